use cdnopt_report::number;

use super::figures::BOTH;
use super::setting::{GREEDY, HEURISTICS, NEAREST, RAINBOW, RANDOM};
use crate::experiments::{Evidence, Figure, Figures, Measured, Statement, THRESHOLD};

const RECONSTRUCTED: &str = "the k-PUFLP algorithm";
const TIES: &str = "the rank of boxes at one distance";
const ONLINE: [&str; 2] = [RAINBOW, NEAREST];
const SWEEPS: [&str; 4] = ["boxes-fig3", "boxes-fig4", "boxes-fig5", "boxes-fig6"];
const ANY: f64 = f64::INFINITY;

type Points = [(f64, Measured)];

pub(super) const ALL: &[Statement] = &[
    Statement::holds(
        "boxes-fig1",
        "From 2 hops on, the further apart two boxes are, the less likely a client chooses both.",
        "it falls at every step",
        |all| trend(all.get("boxes-fig1")?.points(BOTH)?, 2.0, -1.0),
    )
    .resting_on(&[TIES]),
    Statement::within(
        "boxes-fig1",
        "Boxes 7 hops apart have very few chances to be chosen together.",
        (-ANY, 0.1),
        "a probability of #",
        |all| all.get("boxes-fig1")?.at(BOTH, 7.0),
    )
    .resting_on(&[TIES, THRESHOLD]),
    Statement::within(
        "boxes-fig2",
        "With random labels, more than half of the clients go at least to their 23rd nearest box.",
        (50.0, ANY),
        "#% of the clients",
        |all| Some(all.get("boxes-fig2")?.at(RANDOM, 22.0)?.map(|share| 100.0 * (1.0 - share))),
    ),
    Statement::holds(
        "boxes-fig2",
        "By rank, the k-PUFLP algorithm is the best of the four.",
        "its mean rank is the least",
        |all| ranks_rise(all, &[GREEDY], &[RAINBOW, NEAREST, RANDOM]),
    )
    .resting_on(&[TIES, RECONSTRUCTED]),
    Statement::holds(
        "boxes-fig2",
        "By rank, random labels are the worst of the four.",
        "their mean rank is the greatest",
        |all| ranks_rise(all, &[GREEDY, RAINBOW, NEAREST], &[RANDOM]),
    )
    .resting_on(&[TIES, RECONSTRUCTED]),
    Statement::holds(
        "boxes-fig2",
        "By rank, rainbow colouring is slightly better than k-nearest.",
        "its mean rank is the lesser",
        |all| ranks_rise(all, &[RAINBOW], &[NEAREST]),
    )
    .resting_on(&[TIES]),
    Statement::holds(
        "boxes-fig3",
        "In Figs. 3 to 6, both heuristics always beat random labels.",
        "a lesser distance at every point where labels matter",
        |all| {
            Evidence::counting(
                "comparisons",
                online_pairs(all, RANDOM)?.iter().map(|(online, random)| online.below(random)),
            )
        },
    ),
    Statement::holds(
        "boxes-fig3",
        "In Figs. 3 to 6, both heuristics are comparable to the k-PUFLP algorithm.",
        "at most 2% more distance at every point",
        |all| {
            let excesses: Vec<_> = online_pairs(all, GREEDY)?
                .iter()
                .map(|(online, greedy)| online.excess(greedy))
                .collect();
            let most = excesses.iter().max_by(|a, b| a.mean().total_cmp(&b.mean()))?;
            Evidence::of(
                excesses.iter().map(|it| it.within(-ANY..=2.0)),
                format!("{most}% more distance at the worst point"),
            )
        },
    )
    .resting_on(&[RECONSTRUCTED, THRESHOLD]),
    Statement::within(
        "boxes-fig3",
        "In Figs. 3 to 6, the gain is usually under half a router.",
        (0.0, 0.5),
        "a median gain of # hops",
        median_gain,
    ),
    Statement::incomparable(
        "boxes-fig3",
        "The average distance is about 11 routers.",
        "That is a property of the nec router map, which is not at hand.",
    ),
    Statement::within(
        "boxes-fig3",
        "The distance is stable as clients are added.",
        (-ANY, 5.0),
        "for rainbow colouring, the greatest is #% above the least",
        |all| all.get("boxes-fig3")?.spread(RAINBOW),
    )
    .resting_on(&[THRESHOLD]),
    Statement::holds(
        "boxes-fig4",
        "The distance falls as boxes are added.",
        "for rainbow colouring, it falls at every step",
        |all| trend(rainbow(all, "boxes-fig4")?, 0.0, -1.0),
    ),
    Statement::within(
        "boxes-fig4",
        "With as many boxes as substreams, all algorithms are equal.",
        (0.0, 1e-9),
        "they are # hops apart",
        |all| spread(all.get("boxes-fig4")?, rainbow(all, "boxes-fig4")?.first()?.0),
    )
    .in_any_setting(),
    Statement::holds(
        "boxes-fig4",
        "The curve is steepest between 25 and 40 boxes.",
        "a step in that range is steeper than each outside it",
        |all| {
            Evidence::peak(&slopes(rainbow(all, "boxes-fig4")?), 25.0..=40.0, |x| {
                format!("steepest around {x} boxes")
            })
        },
    ),
    Statement::holds(
        "boxes-fig4-gain",
        "The gain is greatest at about 3 boxes a substream.",
        "a gain at 2.25 to 3.75 boxes a substream is above each outside that range",
        |all| {
            let k = all.get("boxes-fig4-gain")?.fact("Substreams")?.mean();
            Evidence::peak(
                &rescaled(rainbow(all, "boxes-fig4-gain")?, |boxes| boxes / k),
                2.25..=3.75,
                greatest_at,
            )
        },
    )
    .resting_on(&[THRESHOLD]),
    Statement::holds(
        "boxes-fig5",
        "The distance rises with the substreams.",
        "for rainbow colouring, it rises at every step",
        |all| trend(rainbow(all, "boxes-fig5")?, 0.0, 1.0),
    ),
    Statement::within(
        "boxes-fig5",
        "With one substream, or one for each box, all algorithms are equal.",
        (0.0, 1e-9),
        "they are # hops apart",
        |all| {
            let (figure, most) = (all.get("boxes-fig5")?, rainbow(all, "boxes-fig5")?.last()?.0);
            Some(Measured::across(&[spread(figure, 1.0)?, spread(figure, most)?], |it| {
                it[0].max(it[1])
            }))
        },
    )
    .in_any_setting(),
    Statement::holds(
        "boxes-fig5",
        "The curve is steepest between 10 and 17 substreams.",
        "a step in that range is steeper than each outside it",
        |all| {
            Evidence::peak(&slopes(rainbow(all, "boxes-fig5")?), 10.0..=17.0, |x| {
                format!("steepest around {x} substreams")
            })
        },
    ),
    Statement::holds(
        "boxes-fig5-gain",
        "The gain is greatest at 2 to 3 boxes a substream.",
        "a gain in that range is above each outside it",
        |all| {
            let boxes = all.get("boxes-fig5-gain")?.fact("Boxes")?.mean();
            Evidence::peak(
                &rescaled(rainbow(all, "boxes-fig5-gain")?, |k| boxes / k),
                2.0..=3.0,
                greatest_at,
            )
        },
    ),
    Statement::holds(
        "boxes-fig6",
        "The distance falls as clusters grow.",
        "for rainbow colouring, it is less with the largest clusters than with the smallest",
        |all| {
            let (first, last) = all.get("boxes-fig6")?.ends(RAINBOW)?;
            Evidence::of([last.below(first)], format!("from {first} to {last} hops"))
        },
    ),
    Statement::holds(
        "boxes-fig6",
        "The gain rises slowly as clusters grow.",
        "for rainbow colouring, it is greater with the largest clusters than with the smallest",
        |all| {
            let gains: Vec<_> = all
                .get("boxes-fig6")?
                .pairs(RANDOM, RAINBOW)?
                .iter()
                .map(|(_, a, b)| a.minus(b))
                .collect();
            let (first, last) = (gains.first()?, gains.last()?);
            Evidence::of([first.below(last)], format!("from {first} to {last} hops"))
        },
    ),
    Statement::holds(
        "boxes-fig7",
        "On every topology, both heuristics have a higher hit ratio than random labels.",
        "a higher one for each heuristic and topology",
        |all| {
            Evidence::counting(
                "comparisons",
                hit_pairs(all, &ONLINE, RANDOM)?
                    .iter()
                    .map(|(_, online, random)| random.below(online)),
            )
        },
    )
    .resting_on(&[TIES]),
    Statement::holds(
        "boxes-fig7",
        "The hit ratios of the two heuristics are almost the same.",
        CLOSE,
        |all| hits_are_close(all, &[NEAREST], RAINBOW),
    )
    .resting_on(&[TIES, THRESHOLD]),
    Statement::holds("boxes-fig7", "Both are very close to the k-PUFLP algorithm.", CLOSE, |all| {
        hits_are_close(all, &ONLINE, GREEDY)
    })
    .resting_on(&[TIES, RECONSTRUCTED, THRESHOLD]),
];

const CLOSE: &str = "at most 5 percentage points apart on every topology";

fn rainbow<'a>(all: &'a Figures, id: &str) -> Option<&'a Points> {
    all.get(id)?.points(RAINBOW)
}

/// Whether every step from `start` on goes up (a `direction` of 1) or down (-1).
fn trend(points: &Points, start: f64, direction: f64) -> Option<Evidence> {
    let steps = points.windows(2).filter(|pair| pair[0].0 >= start);
    let signed = |(_, y): &(f64, Measured)| y.map(|y| y * direction);
    Evidence::counting("steps", steps.map(|pair| signed(&pair[0]).below(&signed(&pair[1]))))
}

/// How steep each step is, at its middle.
fn slopes(points: &Points) -> Vec<(f64, Measured)> {
    let slope = |pair: &Points| {
        let rise = pair[1].1.minus(&pair[0].1);
        let run = (pair[1].0 - pair[0].0).copysign(rise.mean());
        (f64::midpoint(pair[0].0, pair[1].0), rise.map(|rise| rise / run))
    };
    points.windows(2).map(slope).collect()
}

fn rescaled(points: &Points, scale: impl Fn(f64) -> f64) -> Vec<(f64, Measured)> {
    points.iter().map(|(x, y)| (scale(*x), y.clone())).collect()
}

fn greatest_at(boxes: f64) -> String {
    format!("greatest at {} boxes a substream", number((100.0 * boxes).round() / 100.0))
}

fn spread(figure: &Figure, x: f64) -> Option<Measured> {
    let values: Vec<_> = HEURISTICS.iter().map(|it| figure.at(it, x)).collect::<Option<_>>()?;
    let end = |values: &[f64], pick| values.iter().copied().fold(values[0], pick);
    Some(Measured::across(&values, |it| end(it, f64::max as fn(_, _) -> _) - end(it, f64::min)))
}

/// Whether each of `better` has a lesser mean rank than each of `worse`.
fn ranks_rise(all: &Figures, better: &[&str], worse: &[&str]) -> Option<Evidence> {
    let mean = |name: &&str| {
        let points = all.get("boxes-fig2")?.points(name)?;
        let rank = |shares: &[f64]| points[0].0 + shares.iter().map(|it| 1.0 - it).sum::<f64>();
        Some(Measured::across(points.iter().map(|(_, share)| share), rank))
    };
    let means: Vec<Measured> = better.iter().chain(worse).map(mean).collect::<Option<_>>()?;
    let (low, high) = means.split_at(better.len());
    let shown = better.iter().chain(worse).zip(&means).map(|(name, it)| format!("{name} {it}"));
    let words = format!("mean ranks: {}", Vec::from_iter(shown).join(", "));
    Evidence::of(low.iter().flat_map(|a| high.iter().map(|b| a.below(b))), words)
}

/// The distance of an online heuristic and of `other`, at each point of Figs. 3 to 6 where the
/// algorithms are not all equal.
fn online_pairs(all: &Figures, other: &str) -> Option<Vec<(Measured, Measured)>> {
    let mut found = Vec::new();
    for (id, name) in SWEEPS.iter().flat_map(|id| ONLINE.map(|name| (id, name))) {
        let figure = all.get(id)?;
        let matters = |x| spread(figure, x).is_some_and(|spread| spread.mean() > 1e-9);
        let pairs = figure.pairs(name, other)?.into_iter();
        found.extend(pairs.filter(|it| matters(it.0)).map(|(_, a, b)| (a, b)));
    }
    Some(found).filter(|found| !found.is_empty())
}

fn median_gain(all: &Figures) -> Option<Measured> {
    let gains: Vec<_> =
        online_pairs(all, RANDOM)?.iter().map(|(online, random)| random.minus(online)).collect();
    Some(Measured::across(&gains, |gains| {
        let mut gains = gains.to_vec();
        gains.sort_by(f64::total_cmp);
        gains[gains.len() / 2]
    }))
}

fn hit_pairs(all: &Figures, names: &[&str], other: &str) -> Option<Vec<(f64, Measured, Measured)>> {
    let pairs = names.iter().map(|name| all.get("boxes-fig7")?.pairs(name, other));
    Some(pairs.collect::<Option<Vec<_>>>()?.concat())
}

fn hits_are_close(all: &Figures, names: &[&str], other: &str) -> Option<Evidence> {
    let gap = |(_, a, b): &(f64, Measured, Measured)| {
        let gap = a.minus(b);
        gap.map(|it| 100.0 * it * gap.mean().signum())
    };
    let gaps: Vec<Measured> = hit_pairs(all, names, other)?.iter().map(gap).collect();
    let most = gaps.iter().max_by(|a, b| a.mean().total_cmp(&b.mean()))?;
    let words = format!("up to {most} percentage points apart");
    Evidence::of(gaps.iter().map(|gap| gap.within(-5.0..=5.0)), words)
}
