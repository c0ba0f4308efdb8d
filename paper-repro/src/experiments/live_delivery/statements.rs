//! The numbers and orderings that the paper's text states.

use cdnopt_report::number;

use super::evaluation::{AGAINST_BOUND, OPTIMUM, PAPERS};
use super::examples::{LINKS, NODES, ROOT, TO_EDGE_SERVERS, TO_REFLECTORS, TRUE_CLAUSES, UTILITY};
use crate::experiments::{Figures, Statement};

pub(super) const ALL: &[Statement] = &[
    Statement::holds(
        "live-fig1",
        "The network of n variables and m clauses has 1 + 3n + m nodes and 3n + 3m links.",
        "16 nodes and 21 links for the example",
        |all| {
            let figure = all.get("live-fig1")?;
            let (nodes, links) = (figure.fact(NODES)?, figure.fact(LINKS)?);
            Some(((nodes, links) == (16.0, 21.0), format!("{nodes} nodes, {links} links")))
        },
    ),
    Statement::holds(
        "live-fig1",
        "Trees that serve every edge server give a satisfying assignment.",
        "the best trees have utility 3, and their assignment satisfies 3 clauses",
        |all| {
            let figure = all.get("live-fig1")?;
            let (utility, clauses) = (figure.fact(UTILITY)?, figure.fact(TRUE_CLAUSES)?);
            Some((
                (utility, clauses) == (3.0, 3.0),
                format!("utility {utility}, {clauses} clauses"),
            ))
        },
    ),
    Statement::holds(
        "live-fig2",
        "The source feeds u, u feeds v, and each feeds two edge servers.",
        "just that tree",
        |all| {
            let figure = all.get("live-fig2")?;
            let children = |x| Some([figure.at(TO_REFLECTORS, x)?, figure.at(TO_EDGE_SERVERS, x)?]);
            let (u, v) = (children(0.0)?, children(1.0)?);
            let is_it = figure.fact(ROOT)? == 0.0 && (u, v) == ([1.0, 2.0], [0.0, 2.0]);
            Some((
                is_it,
                format!(
                    "reflectors and edge servers: u {} and {}, v {} and {}",
                    u[0], u[1], v[0], v[1]
                ),
            ))
        },
    ),
    Statement::near(
        "live-fig3a",
        "In small networks the optimum gives an edge server 44 channels on average.",
        44.0,
        0.5,
        |all| {
            let points = &all.get("live-fig3a")?.series(OPTIMUM)?.points;
            Some(points.iter().map(|point| point.y).sum::<f64>() / points.len() as f64)
        },
    )
    .remark("Ours is the mean over the sizes."),
    Statement::holds(
        "live-fig3a",
        "In small networks BUNDLE-DELIVERY is slightly below the optimum.",
        "below it at every size, and by at most 5%",
        |all| {
            let pairs = all.get("live-fig3a")?.pairs(PAPERS, OPTIMUM)?;
            let losses =
                || pairs.iter().map(|(_, delivered, best)| 100.0 * (1.0 - delivered / best));
            let (least, most) = (losses().reduce(f64::min)?, losses().reduce(f64::max)?);
            Some((
                least > 0.0 && most <= 5.0,
                format!("{}% to {}% below", number(least), number(most)),
            ))
        },
    ),
    Statement::holds(
        "live-fig3b",
        "At 1,000 edge servers the ratio is at least 0.999056.",
        "that ratio, against the paper's bound",
        |all| reaches(all, 1e3..=1e3, 0.999_056),
    ),
    Statement::holds(
        "live-fig3b",
        "From 10,000 edge servers on, the ratio is above 0.999906.",
        "that ratio at each of those sizes, against the paper's bound",
        |all| reaches(all, 1e4..=f64::INFINITY, 0.999_906),
    ),
    Statement::holds(
        "live-fig3b",
        "In large networks the ratio is 1 − 10⁻³.",
        "at least that at each size from 1,000 edge servers on, against the paper's bound",
        |all| reaches(all, 1e3..=f64::INFINITY, 0.999),
    ),
];

/// Whether the worst ratio among some sizes is at least the `published` one.
fn reaches(
    all: &Figures,
    sizes: std::ops::RangeInclusive<f64>,
    published: f64,
) -> Option<(bool, String)> {
    let points = all.get("live-fig3b")?.series(AGAINST_BOUND)?.points.iter();
    let worst =
        points.filter(|point| sizes.contains(&point.x)).max_by(|a, b| a.y.total_cmp(&b.y))?;
    let ratio = 1.0 - worst.y;
    Some((ratio >= published, format!("{ratio:.6} at {} edge servers", worst.x)))
}
