use super::figures::{BITMAP, CHANGES, REPLACEMENT, downloads_of};
use crate::experiments::{Figures, Statement};

const OURS: &str = "cr-ss-sp";
const RANDOM: &str = "random";
const POPULAR: &str = "most-popular-first";
const LRU: &str = "lru";
const GREEDY: &str = "local-greedy";
const OTHERS: [&str; 4] = [RANDOM, POPULAR, LRU, GREEDY];
const FIVE: [&str; 5] = [OURS, RANDOM, POPULAR, LRU, GREEDY];

const FIG_2: &str = "cr-ss-sp-fig2";
const FIG_3: &str = "cr-ss-sp-fig3";
const FIG_4: &str = "cr-ss-sp-fig4";
const FIG_5: &str = "cr-ss-sp-fig5";
const FIG_6: &str = "cr-ss-sp-fig6";
const FIG_7: &str = "cr-ss-sp-fig7";
const FIG_8: &str = "cr-ss-sp-fig8";
const FIG_9: &str = "cr-ss-sp-fig9";
const FIG_10: &str = "cr-ss-sp-fig10";
const FIG_12: &str = "cr-ss-sp-fig12";
const FIG_13: &str = "cr-ss-sp-fig13";
const OVERHEAD: &str = "cr-ss-sp-overhead";

const LOWEST: &str = "its mean is no higher than any other scheme's, at every point";
const RISES: &str = "for each scheme the last mean is above the first";
const FALLS: &str = "for each of them the last mean is below the first";
const EVERYWHERE: &str = "a mean no higher at every point";
const REBUILT: &str = "Our Local Greedy knows the popularities, and so seldom replaces.";

type Evidence = Option<(bool, String)>;

pub(super) const ALL: &[Statement] = &[
    Statement::within(FIG_2, "CR-SS-SP often cuts the user delay by more than 70% (share of all comparisons in Figs. 2 and 5 to 8).", 0.25, f64::INFINITY, deep_cuts)
        .remark("We read \"often\" as a quarter. The share depends on how far each axis runs into congestion."),
    Statement::incomparable(FIG_2, "It cuts the use of bandwidth as much.", "The paper defines no such metric, and none of its figures shows one."),
    Statement::holds(FIG_2, "User delay rises with the request rate.", RISES, |all| ends(all, FIG_2, &FIVE, 1.0)),
    Statement::holds(FIG_2, "CR-SS-SP has the lowest user delay at every request rate.", LOWEST, |all| lowest(all, FIG_2)),
    Statement::holds(FIG_2, "LRU and Local Greedy replace more than CR-SS-SP.", "more downloads a minute at Table 2's rate", |all| {
        let [ours, lru, greedy] = [OURS, LRU, GREEDY].map(|name| all.get(FIG_2)?.fact(&downloads_of(name)));
        let (ours, lru, greedy) = (ours?, lru?, greedy?);
        Some((lru.min(greedy) > ours, format!("{lru:.1} and {greedy:.1}, against {ours:.1}")))
    }).remark(REBUILT),
    Statement::holds(FIG_3, "CR-SS-SP has the lowest miss delay.", LOWEST, |all| lowest(all, FIG_3)),
    Statement::within(FIG_4, "Most requests wait less than 2 s (least share under any scheme).", 0.5, 1.0, |all| {
        let shares = FIVE.iter().map(|name| all.get(FIG_4)?.at(name, 2.0));
        shares.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)
    }),
    Statement::holds(FIG_4, "CR-SS-SP has the best distribution of delay.", "at every delay its share is no lower than any other scheme's", |all| no_higher(all, FIG_4, &OTHERS, &[OURS])),
    Statement::holds(FIG_5, "User delay rises with the bitrate.", RISES, |all| ends(all, FIG_5, &FIVE, 1.0)),
    Statement::holds(FIG_5, "CR-SS-SP has the lowest user delay at every bitrate.", LOWEST, |all| lowest(all, FIG_5)),
    Statement::holds(FIG_5, "MPF and Random do better than LRU and Local Greedy.", EVERYWHERE, |all| no_higher(all, FIG_5, &[POPULAR, RANDOM], &[LRU, GREEDY])).remark(REBUILT),
    Statement::within(FIG_6, "The delay of MPF hardly depends on the neighbours (spread, %).", 0.0, 5.0, |all| {
        let series = all.get(FIG_6)?.series(POPULAR)?;
        Some(100.0 * (series.highest()?.y / series.lowest()?.y - 1.0))
    }),
    Statement::holds(FIG_6, "For the other schemes, delay falls with more neighbours.", FALLS, |all| ends(all, FIG_6, &[OURS, RANDOM, LRU, GREEDY], -1.0)),
    Statement::holds(FIG_6, "CR-SS-SP has the lowest user delay with any number of neighbours.", LOWEST, |all| lowest(all, FIG_6)),
    Statement::holds(FIG_7, "User delay falls with the skew, for the schemes that heed popularity.", FALLS, |all| ends(all, FIG_7, &[OURS, POPULAR, LRU, GREEDY], -1.0)),
    Statement::holds(FIG_7, "CR-SS-SP has the lowest user delay at every skew.", LOWEST, |all| lowest(all, FIG_7)),
    Statement::near(FIG_7, "At a large skew, CR-SS-SP is similar to MPF (ratio of delays at 1).", 1.0, 0.15, |all| {
        Some(all.get(FIG_7)?.at(OURS, 1.0)? / all.get(FIG_7)?.at(POPULAR, 1.0)?)
    }),
    Statement::holds(FIG_7, "LRU and Local Greedy do better than Random.", EVERYWHERE, |all| no_higher(all, FIG_7, &[LRU, GREEDY], &[RANDOM])),
    Statement::holds(FIG_8, "User delay rises with the number of servers.", RISES, |all| ends(all, FIG_8, &FIVE, 1.0)),
    Statement::holds(FIG_8, "CR-SS-SP has the lowest user delay with any number of servers.", LOWEST, |all| lowest(all, FIG_8)),
    Statement::holds(FIG_9, "The wait probability rises with the request rate.", RISES, |all| ends(all, FIG_9, &FIVE, 1.0)),
    Statement::holds(FIG_9, "CR-SS-SP has the lowest wait probability.", LOWEST, |all| lowest(all, FIG_9)),
    Statement::holds(FIG_10, "The reneging rate rises with the request rate.", RISES, |all| ends(all, FIG_10, &FIVE, 1.0)),
    Statement::holds(FIG_10, "CR-SS-SP has the lowest reneging rate.", LOWEST, |all| lowest(all, FIG_10)),
    Statement::holds(FIG_12, "On the ISP too, user delay rises with the bitrate.", RISES, |all| ends(all, FIG_12, &FIVE, 1.0)),
    Statement::holds(FIG_12, "On the ISP too, CR-SS-SP has the lowest delay at every bitrate.", LOWEST, |all| lowest(all, FIG_12)),
    Statement::holds(FIG_13, "On the ISP too, user delay falls with the skew, for the schemes that heed popularity.", FALLS, |all| ends(all, FIG_13, &[OURS, POPULAR, LRU, GREEDY], -1.0)),
    Statement::holds(FIG_13, "On the ISP too, CR-SS-SP has the lowest delay at every skew.", LOWEST, |all| lowest(all, FIG_13)),
    Statement::near(OVERHEAD, "A bitmap of 1,200 segments takes about 150 bytes.", 150.0, 15.0, |all| all.get(OVERHEAD)?.fact(BITMAP)),
    Statement::near(OVERHEAD, "Their delay changes take about 5,000 bytes.", 5000.0, 500.0, |all| all.get(OVERHEAD)?.fact(CHANGES)),
    Statement::near(OVERHEAD, "The exchange takes about 1,000 bit/s.", 1000.0, 100.0, |all| all.get(OVERHEAD)?.at(REPLACEMENT, 1200.0))
        .remark("As in the paper, this leaves out storage trading."),
];

fn count(cases: &[bool]) -> (bool, String) {
    let met = cases.iter().filter(|&&met| met).count();
    (met == cases.len(), format!("in {met} of {} cases", cases.len()))
}

/// The means of each of `first` beside those of each of `second`.
fn pairs(all: &Figures, id: &str, first: &[&str], second: &[&str]) -> Option<Vec<(f64, f64, f64)>> {
    let figure = all.get(id)?;
    let each = first.iter().flat_map(|a| second.iter().map(move |b| figure.pairs(a, b)));
    Some(each.collect::<Option<Vec<_>>>()?.concat())
}

fn no_higher(all: &Figures, id: &str, lower: &[&str], higher: &[&str]) -> Evidence {
    Some(count(&Vec::from_iter(pairs(all, id, lower, higher)?.iter().map(|(_, a, b)| a <= b))))
}

fn lowest(all: &Figures, id: &str) -> Evidence {
    no_higher(all, id, &[OURS], &OTHERS)
}

/// Whether each scheme ends above (a `direction` of 1) or below (-1) where it starts.
fn ends(all: &Figures, id: &str, schemes: &[&str], direction: f64) -> Evidence {
    let moves = |name: &&str| {
        let points = &all.get(id)?.series(name)?.points;
        Some((points.last()?.y - points.first()?.y) * direction > 0.0)
    };
    Some(count(&schemes.iter().map(moves).collect::<Option<Vec<_>>>()?))
}

fn deep_cuts(all: &Figures) -> Option<f64> {
    let figures = [FIG_2, FIG_5, FIG_6, FIG_7, FIG_8].map(|id| pairs(all, id, &[OURS], &OTHERS));
    let pairs = figures.into_iter().collect::<Option<Vec<_>>>()?.concat();
    Some(
        pairs.iter().filter(|(_, ours, other)| *ours < 0.3 * other).count() as f64
            / pairs.len() as f64,
    )
}
