use cdnopt_report::Point;

use super::setting::{GREEDY, HEURISTICS, NEAREST, RAINBOW, RANDOM};
use crate::experiments::{Figure, Figures, Statement};

const STAND_IN: &str = "A generated network stands in for the nec map.";
const RECONSTRUCTED: &str = "Our k-PUFLP algorithm is a reconstruction.";
const ONLINE: [&str; 2] = [RAINBOW, NEAREST];
const SWEEPS: [&str; 4] = ["boxes-fig3", "boxes-fig4", "boxes-fig5", "boxes-fig6"];

type Evidence = Option<(bool, String)>;

pub(super) const ALL: &[Statement] = &[
    Statement::holds("boxes-fig1", "From 2 hops on, the further apart two boxes are, the less likely a client chooses both.", "the mean falls at every step",
        |all| trend(&all.get("boxes-fig1")?.plot.series[0].points, 2.0, -1.0)).remark(STAND_IN),
    Statement::within("boxes-fig1", "Boxes 7 hops apart have very few chances to be chosen together.", 0.0, 0.1,
        |all| all.get("boxes-fig1")?.plot.series[0].at(7.0)).remark(STAND_IN),
    Statement::within("boxes-fig2", "With random labels, a share of over 0.5 of the clients goes at least to its 23rd nearest box.", 0.5, f64::INFINITY,
        |all| Some(1.0 - all.get("boxes-fig2")?.at(RANDOM, 22.0)?)),
    Statement::holds("boxes-fig2", "By rank, the k-PUFLP algorithm is the best of the four.", "its mean rank is the least",
        |all| ranks_rise(all, &[GREEDY], &[RAINBOW, NEAREST, RANDOM])).remark(RECONSTRUCTED),
    Statement::holds("boxes-fig2", "By rank, random labels are the worst of the four.", "their mean rank is the greatest",
        |all| ranks_rise(all, &[GREEDY, RAINBOW, NEAREST], &[RANDOM])),
    Statement::holds("boxes-fig2", "By rank, rainbow colouring is slightly better than k-nearest.", "its mean rank is the lesser",
        |all| ranks_rise(all, &[RAINBOW], &[NEAREST])),
    Statement::holds("boxes-fig3", "In Figs. 3 to 6, both heuristics always beat random labels.", "a lesser mean distance at every point where labels matter", always_beat_random),
    Statement::within("boxes-fig3", "In Figs. 3 to 6, both heuristics are comparable to the k-PUFLP algorithm (greatest excess in distance, %).", f64::NEG_INFINITY, 2.0,
        |all| online_pairs(all, GREEDY)?.iter().map(|(online, greedy)| 100.0 * (online / greedy - 1.0)).reduce(f64::max)).remark(RECONSTRUCTED),
    Statement::within("boxes-fig3", "In Figs. 3 to 6, the gain is usually under half a router (median, in hops).", 0.0, 0.5, median_gain).remark(STAND_IN),
    Statement::incomparable("boxes-fig3", "The average distance is about 11 routers.", "That is a property of the nec map, which is not at hand."),
    Statement::within("boxes-fig3", "The distance is stable as clients are added (spread for rainbow colouring, %).", 0.0, 5.0, |all| {
        let series = all.get("boxes-fig3")?.series(RAINBOW)?;
        Some(100.0 * (series.highest()?.y / series.lowest()?.y - 1.0))
    }),
    Statement::holds("boxes-fig4", "The distance falls as boxes are added.", "the mean of rainbow colouring falls at every step", |all| trend(rainbow(all, "boxes-fig4")?, 0.0, -1.0)),
    Statement::near("boxes-fig4", "With as many boxes as substreams, all algorithms are equal (spread, in hops).", 0.0, 1e-9, |all| {
        spread(all.get("boxes-fig4")?, rainbow(all, "boxes-fig4")?.first()?.x)
    }),
    Statement::within("boxes-fig4", "The curve is steepest between 25 and 40 boxes.", 25.0, 40.0, |all| steepest(rainbow(all, "boxes-fig4")?)).remark(STAND_IN),
    Statement::near("boxes-fig4-gain", "The gain is greatest at about 3 boxes a substream.", 3.0, 0.75, |all| {
        let figure = all.get("boxes-fig4-gain")?;
        Some(figure.series(RAINBOW)?.highest()?.x / figure.fact("Substreams")?)
    }).remark(STAND_IN),
    Statement::holds("boxes-fig5", "The distance rises with the substreams.", "the mean of rainbow colouring rises at every step", |all| trend(rainbow(all, "boxes-fig5")?, 0.0, 1.0)),
    Statement::near("boxes-fig5", "With one substream, or one for each box, all algorithms are equal (spread, in hops).", 0.0, 1e-9, |all| {
        let (figure, most) = (all.get("boxes-fig5")?, rainbow(all, "boxes-fig5")?.last()?.x);
        Some(spread(figure, 1.0)?.max(spread(figure, most)?))
    }),
    Statement::within("boxes-fig5", "The curve is steepest between 10 and 17 substreams.", 10.0, 17.0, |all| steepest(rainbow(all, "boxes-fig5")?)).remark(STAND_IN),
    Statement::within("boxes-fig5-gain", "The gain is greatest at 2 to 3 boxes a substream.", 2.0, 3.0, |all| {
        let figure = all.get("boxes-fig5-gain")?;
        Some(figure.fact("Boxes")? / figure.series(RAINBOW)?.highest()?.x)
    }).remark(STAND_IN),
    Statement::holds("boxes-fig6", "The distance falls as clusters grow.", "for rainbow colouring, it is less with the largest clusters than with the smallest", |all| {
        let points = rainbow(all, "boxes-fig6")?;
        Some(from_to(points.first()?.y, points.last()?.y, -1.0))
    }),
    Statement::holds("boxes-fig6", "The gain rises slowly as clusters grow.", "for rainbow colouring, it is greater with the largest clusters than with the smallest", |all| {
        let gains: Vec<f64> = all.get("boxes-fig6")?.pairs(RANDOM, RAINBOW)?.iter().map(|(_, a, b)| a - b).collect();
        Some(from_to(*gains.first()?, *gains.last()?, 1.0))
    }),
    Statement::holds("boxes-fig7", "On every topology, both heuristics have a higher hit ratio than random labels.", "a greater mean for each heuristic and topology", |all| {
        let leads = hit_differences(all, RANDOM)?;
        Some(count(leads.iter().map(|&lead| lead > 0.0)))
    }),
    Statement::within("boxes-fig7", "The hit ratios of the two heuristics are almost the same (greatest difference).", 0.0, 0.05, |all| greatest_hit_difference(all, RAINBOW)),
    Statement::within("boxes-fig7", "Both are very close to the k-PUFLP algorithm (greatest difference in hit ratio).", 0.0, 0.05, |all| greatest_hit_difference(all, GREEDY)).remark(RECONSTRUCTED),
];

fn rainbow<'a>(all: &'a Figures, id: &str) -> Option<&'a [Point]> {
    Some(&all.get(id)?.series(RAINBOW)?.points)
}

fn count(cases: impl Iterator<Item = bool> + Clone) -> (bool, String) {
    let (met, all) = (cases.clone().filter(|&met| met).count(), cases.count());
    (met == all, format!("in {met} of {all} cases"))
}

/// Whether every step from `start` on goes up (a `direction` of 1) or down (-1).
fn trend(points: &[Point], start: f64, direction: f64) -> Evidence {
    let steps = points.windows(2).filter(|pair| pair[0].x >= start);
    steps.clone().next()?;
    Some(count(steps.map(|pair| (pair[1].y - pair[0].y) * direction > 0.0)))
}

fn from_to(first: f64, last: f64, direction: f64) -> (bool, String) {
    ((last - first) * direction > 0.0, format!("from {first:.2} to {last:.2} hops"))
}

/// The middle of the steepest step.
fn steepest(points: &[Point]) -> Option<f64> {
    let slope = |pair: &&[Point]| ((pair[1].y - pair[0].y) / (pair[1].x - pair[0].x)).abs();
    let pair = points.windows(2).max_by(|a, b| slope(a).total_cmp(&slope(b)))?;
    Some(f64::midpoint(pair[0].x, pair[1].x))
}

fn spread(figure: &Figure, x: f64) -> Option<f64> {
    let values = HEURISTICS.iter().filter_map(|name| figure.at(name, x));
    Some(values.clone().reduce(f64::max)? - values.reduce(f64::min)?)
}

/// Whether each of `better` has a lesser mean rank than each of `worse`.
fn ranks_rise(all: &Figures, better: &[&str], worse: &[&str]) -> Evidence {
    let mean = |name: &&str| {
        let points = &all.get("boxes-fig2")?.series(name)?.points;
        Some(points.first()?.x + points.iter().map(|point| 1.0 - point.y).sum::<f64>())
    };
    let means: Vec<f64> = better.iter().chain(worse).map(mean).collect::<Option<_>>()?;
    let (low, high) = means.split_at(better.len());
    let shown =
        better.iter().chain(worse).zip(&means).map(|(name, mean)| format!("{name} {mean:.2}"));
    Some((low.iter().all(|a| high.iter().all(|b| a < b)), shown.collect::<Vec<_>>().join(", ")))
}

/// The mean distance of an online heuristic and of `other`, at each point of Figs. 3 to 6 where
/// the algorithms are not all equal.
fn online_pairs(all: &Figures, other: &str) -> Option<Vec<(f64, f64)>> {
    let mut found = Vec::new();
    for (id, name) in SWEEPS.iter().flat_map(|id| ONLINE.map(|name| (id, name))) {
        let figure = all.get(id)?;
        let pairs = figure.pairs(name, other)?.into_iter();
        found.extend(
            pairs.filter(|&(x, ..)| spread(figure, x) > Some(1e-9)).map(|(_, a, b)| (a, b)),
        );
    }
    Some(found).filter(|found| !found.is_empty())
}

fn always_beat_random(all: &Figures) -> Evidence {
    Some(count(online_pairs(all, RANDOM)?.iter().map(|(online, random)| online < random)))
}

fn median_gain(all: &Figures) -> Option<f64> {
    let mut gains: Vec<f64> =
        online_pairs(all, RANDOM)?.iter().map(|(online, random)| random - online).collect();
    gains.sort_by(f64::total_cmp);
    Some(gains[gains.len() / 2])
}

/// The hit ratio of each online heuristic less that of `other`, on each topology.
fn hit_differences(all: &Figures, other: &str) -> Option<Vec<f64>> {
    let figure = all.get("boxes-fig7")?;
    let pairs = [figure.pairs(RAINBOW, other)?, figure.pairs(NEAREST, other)?].concat();
    Some(pairs.into_iter().map(|(_, online, other)| online - other).collect())
}

fn greatest_hit_difference(all: &Figures, other: &str) -> Option<f64> {
    hit_differences(all, other)?.into_iter().map(f64::abs).reduce(f64::max)
}
