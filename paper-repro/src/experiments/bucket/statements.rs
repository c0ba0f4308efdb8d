use cdnopt_report::{Point, number};

use super::changes::CHANGES;
use super::figures::{COMPONENTS, QS, TOP_SHARE, USUAL_RATE, at_q};
use super::groups::{K_MEANS, UNIFORM};
use super::network::{BASELINES, BOUND, FILLING, GREEDY, POPULAR, Q, RANDOM};
use crate::experiments::{Figures, Statement};

const NO_LP_SR: &str = "LP-SR is not described well enough to rebuild.";
const REBUILT: &str = "Local Greedy is built from this paper's description of it.";
const OVERLOAD: &str = "The baselines overload the repository, where we extend the streaming cost.";
const UNDER: f64 = f64::NEG_INFINITY;
const OVER: f64 = f64::INFINITY;

type Evidence = Option<(bool, String)>;

pub(super) const ALL: &[Statement] = &[
    Statement::within("bucket-fig4", "At q = 30, the cost is under 6% above the linear program's (at the baseline, %).", UNDER, 6.0, |all| {
        let figure = all.get("bucket-fig4")?;
        let rate = figure.fact(USUAL_RATE)?;
        Some(excess(figure.at(&at_q(Q), rate)?, figure.at(BOUND, rate)?))
    }),
    Statement::within("bucket-fig4", "At q = 30, the cost is under 6% above the linear program's (the worst request rate, %).", UNDER, 6.0,
        |all| excesses(all, "bucket-fig4", &at_q(Q), BOUND)?.into_iter().reduce(f64::max)).remark("The paper does not give its range of rates."),
    Statement::holds("bucket-fig4", "The cost rises with the request rate.", "the mean at q = 30 rises at every step", |all| steps(all, "bucket-fig4", &at_q(Q), f64::gt)),
    Statement::holds("bucket-fig4", "The cost approaches the linear program's as q grows.", "each greater q costs less, at every rate", |all| {
        let pairs = QS.windows(2).map(|q| excesses(all, "bucket-fig4", &at_q(q[0]), &at_q(q[1])));
        tally(pairs.collect::<Option<Vec<_>>>()?.concat().iter().map(|&excess| excess > 0.0))
    }),
    Statement::near("bucket-fig5", "The top 30% of the movies draw close to 60% of the requests.", 60.0, 3.0, |all| all.get("bucket-fig5")?.fact(TOP_SHARE)),
    Statement::holds("bucket-fig5", "Less popular movies get fewer symbols.", "the mean never rises from one movie to the next", |all| steps(all, "bucket-fig5", FILLING, f64::le)),
    Statement::holds("bucket-fig5", "Every movie has more than q symbols.", "the mean of each movie is above 30",
        |all| tally(points(all, "bucket-fig5", FILLING)?.iter().map(|point| point.y > f64::from(Q)))),
    Statement::holds("bucket-fig6", "With storage, the total cost first falls and then rises again.", "the least mean is at neither end", |all| {
        let (points, best) = (points(all, "bucket-fig6", FILLING)?, all.get("bucket-fig6")?.series(FILLING)?.lowest()?.x);
        Some((points.first()?.x < best && best < points.last()?.x, format!("least at {best} movies")))
    }),
    Statement::holds("bucket-fig6", "The streaming cost falls as storage grows.", "the mean falls at every step", |all| steps(all, "bucket-fig6", COMPONENTS[1], f64::lt)),
    Statement::holds("bucket-fig6", "The network cost falls as storage grows.", "the mean falls at every step", |all| steps(all, "bucket-fig6", COMPONENTS[2], f64::lt)),
    Statement::holds("bucket-fig6", "With much storage, storage is the major component.", "it is the greatest at the most storage",
        |all| leads(all, "bucket-fig6", &COMPONENTS, |points| Some(-points.last()?.y))),
    Statement::holds("bucket-fig7", "Bucket-filling costs less than Random, MPF and Local Greedy.", "a lesser mean at every rate", |all| below(all, "bucket-fig7", FILLING, &BASELINES)),
    Statement::within("bucket-fig7", "It beats them by multiple times (the least factor at the baseline).", 2.0, OVER, |all| {
        let figure = all.get("bucket-fig7")?;
        let at = |name: &str| figure.at(name, figure.fact(USUAL_RATE)?);
        Some(BASELINES.into_iter().filter_map(at).reduce(f64::min)? / at(FILLING)?)
    }).remark(OVERLOAD),
    Statement::holds("bucket-fig7", "Local Greedy is better than MPF and Random.", "a lesser mean at every rate", |all| below(all, "bucket-fig7", GREEDY, &[POPULAR, RANDOM])).remark(REBUILT),
    Statement::incomparable("bucket-fig7", "Bucket-filling is slightly better than LP-SR.", NO_LP_SR),
    Statement::holds("bucket-fig8", "The computation time rises with the movies.", "it is greater with the most movies than with the fewest", |all| {
        let points = points(all, "bucket-fig8", FILLING)?;
        tally([points.last()?.y > points.first()?.y].into_iter())
    }),
    Statement::incomparable("bucket-fig8", "Bucket-filling is orders of magnitude faster than LP-SR.", NO_LP_SR),
    Statement::holds("bucket-fig9", "The cost of bucket-filling falls with skewness.", "the mean falls at every step", |all| steps(all, "bucket-fig9", FILLING, f64::lt)),
    Statement::holds("bucket-fig9", "Bucket-filling costs least at any skewness.", "a lesser mean than each baseline everywhere", |all| below(all, "bucket-fig9", FILLING, &BASELINES)),
    Statement::holds("bucket-fig9", "Local Greedy is better than MPF.", "a lesser mean everywhere", |all| below(all, "bucket-fig9", GREEDY, &[POPULAR])).remark(REBUILT),
    Statement::holds("bucket-fig9", "The cost of Random rises with skewness.", "the mean rises at every step", |all| steps(all, "bucket-fig9", RANDOM, f64::gt))
        .remark("Its expected traffic does not depend on popularity; only its spread does."),
    Statement::holds("bucket-fig10", "A proxy's cost rises with its storage.", "under bucket-filling, the mean rises at every step",
        |all| tally(points(all, "bucket-fig10", FILLING)?.split_last()?.1.windows(2).map(|pair| pair[1].y > pair[0].y))),
    Statement::holds("bucket-fig10", "The repository costs least under bucket-filling.", "a lesser mean than under each baseline",
        |all| leads(all, "bucket-fig10", &[FILLING, GREEDY, POPULAR, RANDOM], repository)),
    Statement::holds("bucket-fig10", "The proxies cost least under MPF.", "a lesser mean than under the other three",
        |all| leads(all, "bucket-fig10", &[POPULAR, FILLING, GREEDY, RANDOM], proxies)),
    Statement::holds("bucket-fig10", "The proxies cost less under Local Greedy than under Random.", "a lesser mean", |all| leads(all, "bucket-fig10", &[GREEDY, RANDOM], proxies)).remark(REBUILT),
    Statement::holds("bucket-fig10", "The repository costs less under Local Greedy than under Random.", "a lesser mean", |all| leads(all, "bucket-fig10", &[GREEDY, RANDOM], repository)).remark(REBUILT),
    Statement::within("bucket-fig11", "Unpopular movies cost orders of magnitude less under bucket-filling (the least factor, over the last tenth).", 100.0, OVER, |all| {
        let tail = |name: &str| points(all, "bucket-fig11", name).map(|all| mean(&all[all.len() * 9 / 10..]));
        Some(BASELINES.into_iter().filter_map(tail).reduce(f64::min)? / tail(FILLING)?)
    }).remark(OVERLOAD),
    Statement::holds("bucket-fig11", "Random has the most uniform costs.", "the least standard deviation over the mean",
        |all| leads(all, "bucket-fig11", &[RANDOM, FILLING, GREEDY, POPULAR], variation)),
    Statement::holds("bucket-fig12", "With groups, the cost falls with skewness.", "the mean of k-means falls at every step", |all| steps(all, "bucket-fig12", K_MEANS, f64::lt)),
    Statement::holds("bucket-fig12", "k-means gains on uniform groups as skewness grows.", "it is ahead at the greatest skewness, and further than at the least", |all| {
        let leads = excesses(all, "bucket-fig12", UNIFORM, K_MEANS)?;
        let (first, last) = (*leads.first()?, *leads.last()?);
        Some((last > first.max(0.0), format!("ahead by {first:.2}%, then by {last:.2}%")))
    }),
    Statement::within("bucket-fig12", "In some cases k-means slightly beats no grouping (its least excess, %).", UNDER, 0.0,
        |all| excesses(all, "bucket-fig12", K_MEANS, FILLING)?.into_iter().reduce(f64::min)),
    Statement::holds("bucket-fig13", "The cost falls with the number of groups.", "the mean of k-means falls at every step", |all| steps(all, "bucket-fig13", K_MEANS, f64::lt)),
    Statement::near("bucket-fig13", "At 5 groups, k-means is 10% ahead of uniform groups.", 10.0, 3.0, |all| {
        let figure = all.get("bucket-fig13")?;
        Some(-excess(figure.at(K_MEANS, 5.0)?, figure.at(UNIFORM, 5.0)?))
    }),
    Statement::near("bucket-fig13", "With more groups, both groupings converge (their difference at the most groups, %).", 0.0, 2.0,
        |all| excesses(all, "bucket-fig13", UNIFORM, K_MEANS)?.last().copied()),
    Statement::within("bucket-fig14", "With groups, thousands of movies are optimised in seconds (the longest run of k-means).", 0.0, 60.0,
        |all| points(all, "bucket-fig14", K_MEANS)?.iter().map(|point| point.x).reduce(f64::max)),
    Statement::holds("bucket-fig15", "More changes send more symbols.", "the mean of each kind rises at every step", |all| {
        let curves = CHANGES.iter().map(|change| points(all, "bucket-fig15", change.0)).collect::<Option<Vec<_>>>()?;
        tally(curves.iter().flat_map(|points| points.windows(2)).map(|pair| pair[1].y > pair[0].y))
    }),
    Statement::holds("bucket-fig15", "The symbols sent grow less than linearly.", "for each kind, fewer for each movie at the most changes than at the fewest", |all| {
        let curves = CHANGES.iter().map(|change| points(all, "bucket-fig15", change.0));
        let flattens = |points: Option<&[Point]>| Some(points?.last()?.y / points?.last()?.x < points?.first()?.y / points?.first()?.x);
        tally(curves.filter_map(flattens))
    }),
    Statement::holds("bucket-fig15", "Replacement sends fewer symbols than introduction.", "a lesser mean everywhere", |all| below(all, "bucket-fig15", CHANGES[1].0, &[CHANGES[0].0])),
    Statement::holds("bucket-fig15", "Removal sends the fewest symbols.", "a lesser mean everywhere", |all| below(all, "bucket-fig15", CHANGES[2].0, &[CHANGES[0].0, CHANGES[1].0])),
];

fn points<'a>(all: &'a Figures, id: &str, name: &str) -> Option<&'a [Point]> {
    Some(&all.get(id)?.series(name)?.points)
}

/// By how many percent `value` is above `base`.
fn excess(value: f64, base: f64) -> f64 {
    100.0 * (value / base - 1.0)
}

fn excesses(all: &Figures, id: &str, name: &str, base: &str) -> Option<Vec<f64>> {
    Some(all.get(id)?.pairs(name, base)?.into_iter().map(|(_, a, b)| excess(a, b)).collect())
}

/// Whether all cases are met, if there are any.
fn tally(cases: impl Iterator<Item = bool>) -> Evidence {
    let (met, missed): (Vec<bool>, Vec<bool>) = cases.partition(|&met| met);
    let all = met.len() + missed.len();
    (all > 0).then(|| (missed.is_empty(), format!("in {} of {all} cases", met.len())))
}

/// Whether each value of a series stands in `relation` to the one before.
fn steps(all: &Figures, id: &str, name: &str, relation: fn(&f64, &f64) -> bool) -> Evidence {
    tally(points(all, id, name)?.windows(2).map(|pair| relation(&pair[1].y, &pair[0].y)))
}

/// Whether a series is below each of `others` everywhere.
fn below(all: &Figures, id: &str, name: &str, others: &[&str]) -> Evidence {
    let excesses = others.iter().map(|other| excesses(all, id, other, name));
    tally(excesses.collect::<Option<Vec<_>>>()?.concat().into_iter().map(|excess| excess > 0.0))
}

/// Whether the first of some series has the least `measure`.
fn leads(
    all: &Figures,
    id: &str,
    names: &[&str],
    measure: fn(&[Point]) -> Option<f64>,
) -> Evidence {
    let values: Vec<f64> =
        names.iter().map(|name| measure(points(all, id, name)?)).collect::<Option<_>>()?;
    let short = |value: f64| number(format!("{:.2e}", value.abs()).parse().unwrap_or(value));
    let shown: Vec<String> =
        names.iter().zip(&values).map(|(name, &v)| format!("{name} {}", short(v))).collect();
    Some((values[1..].iter().all(|&other| values[0] < other), shown.join(", ")))
}

fn mean(points: &[Point]) -> f64 {
    points.iter().map(|point| point.y).sum::<f64>() / points.len() as f64
}

fn repository(servers: &[Point]) -> Option<f64> {
    Some(servers.last()?.y)
}

fn proxies(servers: &[Point]) -> Option<f64> {
    Some(mean(servers.split_last()?.1))
}

fn variation(points: &[Point]) -> Option<f64> {
    let mean = mean(points);
    let variance = points.iter().map(|p| (p.y - mean).powi(2)).sum::<f64>() / points.len() as f64;
    (mean > 0.0).then(|| variance.sqrt() / mean)
}
