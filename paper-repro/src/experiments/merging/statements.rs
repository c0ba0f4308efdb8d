use cdnopt_report::Series;

use super::figures::{
    AT_ONE, CHANGES, CHEAPER_AND_SORTED, FREE_BELOW_ORIGIN, INVERTED, MOST_FALLS, RETREATS,
    RETURNING, SORTED_BY_PENALTY, USES_MIDDLE,
};
use super::sweep::{ORDER, PENALTY};
use crate::experiments::{Figures, Statement};

const PATCHING: &str = "merging-fig5";
const GLEANING: &str = "merging-fig6";
const MPATCH: &str = "merging-fig7";
const EXCESSES: [&str; 3] = ["merging-fig9", "merging-fig10", "merging-fig11"];
const MANY: f64 = f64::INFINITY;
const FEWER_AT_ONE: &str = "it keeps fewer movies there, on average over the link costs";
const OUR_PRICES: &str = "The paper does not give its prices.";
const OUR_PENALTY: &str = "The paper does not give its penalty.";

pub(super) const ALL: &[Statement] = &[
    Statement::within(PATCHING, "Under patching, popular movies can lie further away than less popular ones (link costs where they do).", 1.0, MANY, |all| fact(all, PATCHING, INVERTED)),
    Statement::within(PATCHING, "Movies move towards the clients as links grow dearer (steps that go against it).", 0.0, 0.0, |all| fact(all, PATCHING, RETREATS)),
    Statement::within(PATCHING, "An extremely popular movie lies nearer to the clients again (link costs where it does).", 1.0, MANY, |all| fact(all, PATCHING, RETURNING)).remark(OUR_PRICES),
    Statement::within(PATCHING, "With free links, patching keeps everything at the origin (movies elsewhere).", 0.0, 0.0, |all| fact(all, PATCHING, FREE_BELOW_ORIGIN)),
    Statement::within(GLEANING, "Inversions appear under gleaning too (link costs with one).", 1.0, MANY, |all| fact(all, GLEANING, INVERTED)),
    Statement::within(GLEANING, "Under gleaning the effect is repeated twice (most falls in one placement).", 2.0, MANY, |all| fact(all, GLEANING, MOST_FALLS)).remark(OUR_PRICES),
    Statement::holds(GLEANING, "Gleaning needs much dearer links than patching to put movies at level 1.", FEWER_AT_ONE, |all| has_fewer_at_one(all, GLEANING, PATCHING)).remark(OUR_PRICES),
    Statement::within(GLEANING, "With free links, gleaning keeps everything at the origin (movies elsewhere).", 0.0, 0.0, |all| fact(all, GLEANING, FREE_BELOW_ORIGIN)).remark(OUR_PRICES),
    Statement::within(MPATCH, "Inversions appear under MPatch too (link costs with one).", 1.0, MANY, |all| fact(all, MPATCH, INVERTED))
        .remark("A movie that is wholly at the proxies costs the same at every level; such a tie is no inversion. Other trees and prices do give one: see the claim merging/sorted-mpatch."),
    Statement::holds(MPATCH, "Gleaning needs dearer links than MPatch to put whole movies at level 1.", FEWER_AT_ONE, |all| has_fewer_at_one(all, GLEANING, MPATCH)).remark(OUR_PRICES),
    Statement::holds(MPATCH, "The placement of MPatch is more erratic than the other two.", "it changes level more often, on average over the link costs", |all| {
        let [mpatch, patching, gleaning] = [MPATCH, PATCHING, GLEANING].map(|id| fact(all, id, CHANGES));
        let (mpatch, patching, gleaning) = (mpatch?, patching?, gleaning?);
        Some((mpatch > patching.max(gleaning), format!("{mpatch:.2} changes; patching {patching:.2}, gleaning {gleaning:.2}")))
    }),
    Statement::within(MPATCH, "With free links, MPatch keeps everything at the origin (movies elsewhere).", 0.0, 0.0, |all| fact(all, MPATCH, FREE_BELOW_ORIGIN)).remark(OUR_PRICES),
    Statement::within("merging-fig8", "Beside the total cost, enforced order always costs little (most, in %).", 0.0, 5.0, |all| greatest(all, ORDER)),
    Statement::within("merging-fig8", "Beside the total cost, the penalty always costs little (most, in %).", 0.0, 5.0, |all| greatest(all, PENALTY)).remark(OUR_PENALTY),
    Statement::holds(EXCESSES[0], "Under every scheme, the penalty does worse with cheap links than with dear ones.", "its excess is greater at the least link cost than at the greatest", |all| {
        let ends = |id: &&str| {
            let points = &excess(all, id, PENALTY)?.points;
            Some((points.first()?.y, points.last()?.y))
        };
        let ends: Vec<_> = EXCESSES.iter().map(ends).collect::<Option<_>>()?;
        let shown: Vec<_> = ends.iter().map(|(cheap, dear)| format!("{cheap:.3}% to {dear:.3}%")).collect();
        Some((ends.iter().all(|(cheap, dear)| cheap > dear), shown.join(", ")))
    }).remark(OUR_PENALTY),
    Statement::within(EXCESSES[0], "The penalty mostly gives the strict order (least share of link costs, over the schemes).", 0.5, 1.0, |all| {
        EXCESSES.iter().try_fold(1.0, |least, id| Some(fact(all, id, SORTED_BY_PENALTY)?.min(least)))
    }).remark(OUR_PENALTY),
    Statement::within(EXCESSES[0], "Where enforced order costs more than the penalty, the penalty leaves an inversion (exceptions).", 0.0, 0.0, |all| fact(all, EXCESSES[0], CHEAPER_AND_SORTED)),
    Statement::holds(EXCESSES[1], "Under gleaning, the penalty does badly beside enforced order.", "a greater mean excess", |all| is_less(mean(all, EXCESSES[1], ORDER)?, mean(all, EXCESSES[1], PENALTY)?)).remark(OUR_PENALTY),
    Statement::within(EXCESSES[1], "Under gleaning, enforced order uses only levels 1 and 6 (link costs where it uses others).", 0.0, 0.0, |all| fact(all, EXCESSES[1], USES_MIDDLE)).remark(OUR_PRICES),
    Statement::holds(EXCESSES[2], "Enforced order costs less under MPatch than under gleaning.", "a lesser mean excess", |all| is_less(mean(all, EXCESSES[2], ORDER)?, mean(all, EXCESSES[1], ORDER)?)),
    Statement::holds(EXCESSES[2], "In all, enforced order gives better results than the penalty.", "a lesser mean excess over the three schemes", |all| {
        let overall = |name| EXCESSES.iter().map(|id| Some(mean(all, id, name)? / 3.0)).sum::<Option<f64>>();
        is_less(overall(ORDER)?, overall(PENALTY)?)
    }).remark(OUR_PENALTY),
];

fn fact(all: &Figures, id: &str, name: &str) -> Option<f64> {
    all.get(id)?.fact(name)
}

fn excess<'a>(all: &'a Figures, id: &str, name: &str) -> Option<&'a Series> {
    all.get(id)?.series(name)
}

fn mean(all: &Figures, id: &str, name: &str) -> Option<f64> {
    let points = &excess(all, id, name)?.points;
    Some(points.iter().map(|point| point.y).sum::<f64>() / points.len() as f64)
}

fn greatest(all: &Figures, name: &str) -> Option<f64> {
    EXCESSES.iter().try_fold(0.0, |most, id| Some(excess(all, id, name)?.highest()?.y.max(most)))
}

fn is_less(first: f64, second: f64) -> Option<(bool, String)> {
    Some((first < second, format!("{first:.3}% against {second:.3}%")))
}

fn has_fewer_at_one(all: &Figures, first: &str, second: &str) -> Option<(bool, String)> {
    let (first, second) = (fact(all, first, AT_ONE)?, fact(all, second, AT_ONE)?);
    Some((first < second, format!("{first:.1} movies against {second:.1}")))
}
