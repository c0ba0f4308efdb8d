use super::figures::{BITMAP, CHANGES, REPLACEMENT, downloads_of};
use crate::experiments::{Evidence, Figures, Measured, Statement, THRESHOLD};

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

const LOWEST: &str = "no higher than under any other scheme, at every point";
const RISES: &str = "for each scheme the last value is above the first";
const FALLS: &str = "for each of them the last value is below the first";
const EVERYWHERE: &str = "no higher at every point";
const SELDOM: &str = "Our Local Greedy knows the popularities, and so seldom replaces.";
const TUNING: &str = "the parameters of CR-SS-SP";
const REBUILT: &str = "Local Greedy";
const BOTH: &[&str] = &[TUNING, REBUILT];
const ANY: f64 = f64::INFINITY;

pub(super) const ALL: &[Statement] = &[
    Statement::within(
        FIG_2,
        "CR-SS-SP often cuts the user delay by more than 70%.",
        (25.0, ANY),
        "in #% of the comparisons in Figs. 2 and 5 to 8",
        deep_cuts,
    )
    .resting_on(&[TUNING, REBUILT, THRESHOLD])
    .remark("The share depends on how far each axis runs into congestion."),
    Statement::incomparable(
        FIG_2,
        "It cuts the use of bandwidth as much.",
        "The paper defines no such metric, and none of its figures shows one.",
    ),
    Statement::holds(FIG_2, "User delay rises with the request rate.", RISES, |all| {
        ends(all, FIG_2, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(
        FIG_2,
        "CR-SS-SP has the lowest user delay at every request rate.",
        LOWEST,
        |all| lowest(all, FIG_2),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_2,
        "LRU and Local Greedy replace more than CR-SS-SP.",
        "more downloads at Table 2's rate",
        |all| {
            let [ours, lru, greedy] =
                [OURS, LRU, GREEDY].map(|name| all.get(FIG_2)?.fact(&downloads_of(name)));
            let (ours, lru, greedy) = (ours?, lru?, greedy?);
            Evidence::of(
                [ours.below(&lru), ours.below(&greedy)],
                format!("downloads a minute: LRU {lru}, Local Greedy {greedy}, CR-SS-SP {ours}"),
            )
        },
    )
    .resting_on(BOTH)
    .remark(SELDOM),
    Statement::holds(FIG_3, "CR-SS-SP has the lowest miss delay.", LOWEST, |all| {
        lowest(all, FIG_3)
    })
    .resting_on(BOTH),
    Statement::within(
        FIG_4,
        "Most requests wait less than 2 s.",
        (50.0, ANY),
        "#% of the served requests, under the worst scheme",
        |all| {
            let shares: Vec<_> =
                FIVE.iter().map(|name| all.get(FIG_4)?.at(name, 2.0)).collect::<Option<_>>()?;
            Some(Measured::across(&shares, |shares| {
                100.0 * shares.iter().copied().fold(1.0, f64::min)
            }))
        },
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_4,
        "CR-SS-SP has the best distribution of delay.",
        "at every delay its share is no lower than any other scheme's",
        |all| no_higher(all, FIG_4, &OTHERS, &[OURS]),
    )
    .resting_on(BOTH),
    Statement::holds(FIG_5, "User delay rises with the bitrate.", RISES, |all| {
        ends(all, FIG_5, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(
        FIG_5,
        "CR-SS-SP has the lowest user delay at every bitrate.",
        LOWEST,
        |all| lowest(all, FIG_5),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_5,
        "Most Popular First and Random do better than LRU and Local Greedy.",
        EVERYWHERE,
        |all| no_higher(all, FIG_5, &[POPULAR, RANDOM], &[LRU, GREEDY]),
    )
    .resting_on(&[REBUILT])
    .remark(SELDOM),
    Statement::within(
        FIG_6,
        "The delay of Most Popular First hardly depends on the neighbours.",
        (-ANY, 5.0),
        "the greatest is #% above the least",
        |all| all.get(FIG_6)?.spread(POPULAR),
    )
    .resting_on(&[THRESHOLD]),
    Statement::holds(
        FIG_6,
        "For the other schemes, delay falls with more neighbours.",
        FALLS,
        |all| ends(all, FIG_6, &[OURS, RANDOM, LRU, GREEDY], -1.0),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_6,
        "CR-SS-SP has the lowest user delay with any number of neighbours.",
        LOWEST,
        |all| lowest(all, FIG_6),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_7,
        "User delay falls with the skew, for the schemes that heed popularity.",
        FALLS,
        |all| ends(all, FIG_7, &[OURS, POPULAR, LRU, GREEDY], -1.0),
    )
    .resting_on(BOTH),
    Statement::holds(FIG_7, "CR-SS-SP has the lowest user delay at every skew.", LOWEST, |all| {
        lowest(all, FIG_7)
    })
    .resting_on(BOTH),
    Statement::within(
        FIG_7,
        "At a large skew, CR-SS-SP is similar to Most Popular First.",
        (0.85, 1.15),
        "# times its delay, at a skew of 1",
        |all| Some(all.get(FIG_7)?.at(OURS, 1.0)?.over(&all.get(FIG_7)?.at(POPULAR, 1.0)?)),
    )
    .resting_on(&[TUNING, THRESHOLD]),
    Statement::holds(FIG_7, "LRU and Local Greedy do better than Random.", EVERYWHERE, |all| {
        no_higher(all, FIG_7, &[LRU, GREEDY], &[RANDOM])
    })
    .resting_on(&[REBUILT]),
    Statement::holds(FIG_8, "User delay rises with the number of servers.", RISES, |all| {
        ends(all, FIG_8, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(
        FIG_8,
        "CR-SS-SP has the lowest user delay with any number of servers.",
        LOWEST,
        |all| lowest(all, FIG_8),
    )
    .resting_on(BOTH),
    Statement::holds(FIG_9, "The wait probability rises with the request rate.", RISES, |all| {
        ends(all, FIG_9, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(FIG_9, "CR-SS-SP has the lowest wait probability.", LOWEST, |all| {
        lowest(all, FIG_9)
    })
    .resting_on(BOTH),
    Statement::holds(FIG_10, "The reneging rate rises with the request rate.", RISES, |all| {
        ends(all, FIG_10, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(FIG_10, "CR-SS-SP has the lowest reneging rate.", LOWEST, |all| {
        lowest(all, FIG_10)
    })
    .resting_on(BOTH),
    Statement::holds(FIG_12, "On the ISP too, user delay rises with the bitrate.", RISES, |all| {
        ends(all, FIG_12, &FIVE, 1.0)
    })
    .resting_on(BOTH),
    Statement::holds(
        FIG_12,
        "On the ISP too, CR-SS-SP has the lowest delay at every bitrate.",
        LOWEST,
        |all| lowest(all, FIG_12),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_13,
        "On the ISP too, user delay falls with the skew, for the schemes that heed popularity.",
        FALLS,
        |all| ends(all, FIG_13, &[OURS, POPULAR, LRU, GREEDY], -1.0),
    )
    .resting_on(BOTH),
    Statement::holds(
        FIG_13,
        "On the ISP too, CR-SS-SP has the lowest delay at every skew.",
        LOWEST,
        |all| lowest(all, FIG_13),
    )
    .resting_on(BOTH),
    Statement::within(
        OVERHEAD,
        "A bitmap of 1,200 segments takes about 150 bytes.",
        (135.0, 165.0),
        "# bytes",
        |all| all.get(OVERHEAD)?.fact(BITMAP),
    )
    .in_any_setting(),
    Statement::within(
        OVERHEAD,
        "Their delay changes take about 5,000 bytes.",
        (4500.0, 5500.0),
        "# bytes",
        |all| all.get(OVERHEAD)?.fact(CHANGES),
    )
    .in_any_setting(),
    Statement::within(
        OVERHEAD,
        "The exchange takes about 1,000 bit/s.",
        (900.0, 1100.0),
        "# bit/s",
        |all| all.get(OVERHEAD)?.at(REPLACEMENT, 1200.0),
    )
    .in_any_setting()
    .remark("As in the paper, this leaves out storage trading."),
];

type Pair = (f64, Measured, Measured);

/// The values of each of `first` beside those of each of `second`.
fn pairs(all: &Figures, id: &str, first: &[&str], second: &[&str]) -> Option<Vec<Pair>> {
    let figure = all.get(id)?;
    let each = first.iter().flat_map(|a| second.iter().map(move |b| figure.pairs(a, b)));
    Some(each.collect::<Option<Vec<_>>>()?.concat())
}

fn no_higher(all: &Figures, id: &str, lower: &[&str], higher: &[&str]) -> Option<Evidence> {
    let pairs = pairs(all, id, lower, higher)?;
    Evidence::counting("comparisons", pairs.iter().map(|(_, a, b)| a.at_most(b)))
}

fn lowest(all: &Figures, id: &str) -> Option<Evidence> {
    no_higher(all, id, &[OURS], &OTHERS)
}

/// Whether each scheme ends above (a `direction` of 1) or below (-1) where it starts.
fn ends(all: &Figures, id: &str, schemes: &[&str], direction: f64) -> Option<Evidence> {
    let moves = |name: &&str| {
        let (first, last) = all.get(id)?.ends(name)?;
        Some(if direction > 0.0 { first.below(last) } else { last.below(first) })
    };
    Evidence::counting("schemes", schemes.iter().map(moves).collect::<Option<Vec<_>>>()?)
}

fn deep_cuts(all: &Figures) -> Option<Measured> {
    let figures = [FIG_2, FIG_5, FIG_6, FIG_7, FIG_8].map(|id| pairs(all, id, &[OURS], &OTHERS));
    let pairs = figures.into_iter().collect::<Option<Vec<_>>>()?.concat();
    let is_deep = |(_, ours, other): &Pair| {
        Measured::across([ours, other], |it| if it[0] < 0.3 * it[1] { 100.0 } else { 0.0 })
    };
    Some(Measured::average(&Vec::from_iter(pairs.iter().map(is_deep))))
}
