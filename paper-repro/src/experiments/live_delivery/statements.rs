//! The numbers and orderings that the paper's text states.

use super::evaluation::{AGAINST_BOUND, OPTIMUM, PAPERS, PUBLISHED};
use super::examples::{LINKS, NODES, ROOT, TO_EDGE_SERVERS, TO_REFLECTORS, TRUE_CLAUSES, UTILITY};
use crate::experiments::{Evidence, Figures, Measured, Statement, THRESHOLD};

const SIZES: &str = "the sizes of the small networks";

pub(super) const ALL: &[Statement] = &[
    Statement::holds(
        "live-fig1",
        "The network of n variables and m clauses has 1 + 3n + m nodes and 3n + 3m links.",
        "16 nodes and 21 links for the example",
        |all| {
            let figure = all.get("live-fig1")?;
            let (nodes, links) = (figure.fact(NODES)?.mean(), figure.fact(LINKS)?.mean());
            Evidence::exact((nodes, links) == (16.0, 21.0), format!("{nodes} nodes, {links} links"))
        },
    ),
    Statement::holds(
        "live-fig1",
        "Trees that serve every edge server give a satisfying assignment.",
        "the best trees serve all 3 edge servers, and their assignment satisfies all 3 clauses",
        |all| {
            let figure = all.get("live-fig1")?;
            let (served, met) = (figure.fact(UTILITY)?.mean(), figure.fact(TRUE_CLAUSES)?.mean());
            let words = format!("{served} edge servers served, {met} clauses satisfied");
            Evidence::exact((served, met) == (3.0, 3.0), words)
        },
    ),
    Statement::holds(
        "live-fig2",
        "The source feeds u, u feeds v, and each feeds two edge servers.",
        "just that tree",
        |all| {
            let figure = all.get("live-fig2")?;
            let children = |x| {
                Some([figure.at(TO_REFLECTORS, x)?.mean(), figure.at(TO_EDGE_SERVERS, x)?.mean()])
            };
            let (u, v) = (children(0.0)?, children(1.0)?);
            let is_it = figure.fact(ROOT)?.mean() == 0.0 && (u, v) == ([1.0, 2.0], [0.0, 2.0]);
            let words = format!(
                "reflectors fed by u and v: {} and {}; edge servers: {} and {}",
                u[0], v[0], u[1], v[1]
            );
            Evidence::exact(is_it, words)
        },
    ),
    Statement::within(
        "live-fig3a",
        "In small networks the optimum gives an edge server 44 channels on average.",
        (43.5, 44.5),
        "# channels, on average over the sizes",
        |all| Some(Measured::average(all.get("live-fig3a")?.points(OPTIMUM)?.iter().map(|it| &it.1))),
    )
    .resting_on(&[SIZES]),
    Statement::holds(
        "live-fig3a",
        "In small networks BUNDLE-DELIVERY is slightly below the optimum.",
        "below it at every size, and by at most 5%",
        |all| {
            let pairs = all.get("live-fig3a")?.pairs(PAPERS, OPTIMUM)?;
            let losses = || pairs.iter().map(|(_, delivered, best)| -delivered.excess(best).mean());
            let (least, most) = (losses().reduce(f64::min)?, losses().reduce(f64::max)?);
            Evidence::exact(least > 0.0 && most <= 5.0, format!("{least:.2}% to {most:.2}% below"))
        },
    )
    .resting_on(&[SIZES, THRESHOLD]),
    Statement::holds(
        "live-fig3b",
        "In large networks the ratio is 1 − 10⁻³: at least 0.999056 at 1,000 edge servers, and above 0.999906 from 10,000 on.",
        "those ratios, against the paper's bound",
        reaches_the_published_ratios,
    )
    .remark("We lose twice the published share. Other readings of 1 Gbps give a node more than our 85 bundles, and lose more."),
];

fn reaches_the_published_ratios(all: &Figures) -> Option<Evidence> {
    let figure = all.get("live-fig3b")?;
    let ratios = figure.points(AGAINST_BOUND)?;
    let (mut cases, mut words) = (Vec::new(), Vec::new());
    for (size, published) in PUBLISHED {
        let from_there = ratios.iter().filter(|(x, _)| *x >= size);
        cases.extend(from_there.map(|(_, ratio)| ratio.within(published..=1.0)));
        words.push(format!("{:.6} at {size}", figure.at(AGAINST_BOUND, size)?.mean()));
    }
    Evidence::of(cases, format!("a ratio of {} edge servers", words.join(" and ")))
}
