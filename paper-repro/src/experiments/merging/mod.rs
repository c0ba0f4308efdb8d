//! The experiments of the stream merging paper.

mod figures;
mod statements;
mod sweep;

use cdnopt_models::Problem;
use cdnopt_models::merging::Merging;
use cdnopt_models::merging::Scheme::{Gleaning, Mpatch, Patching};

use super::{Experiment, Paper};

pub(super) const PAPER: Paper = Paper {
    key: "merging",
    title: "Movie Placement in a Hierarchical CDN With Stream Merging Mechanisms",
    experiments: &[
        Experiment::new("merging-fig5", "Fig. 5: the optimal placement for patching", |run| {
            figures::placement(run, Patching)
        }),
        Experiment::new("merging-fig6", "Fig. 6: the optimal placement for gleaning", |run| {
            figures::placement(run, Gleaning)
        }),
        Experiment::new("merging-fig7", "Fig. 7: the optimal placement for MPatch", |run| {
            figures::placement(run, Mpatch)
        }),
        Experiment::new("merging-fig8", "Fig. 8: the total cost of each scheme", figures::totals),
        Experiment::new("merging-fig9", "Fig. 9: what keeping order costs under patching", |run| {
            figures::excess(run, Patching)
        })
        .taking(Merging::NAME),
        Experiment::new(
            "merging-fig10",
            "Fig. 10: what keeping order costs under gleaning",
            |run| figures::excess(run, Gleaning),
        )
        .taking(Merging::NAME),
        Experiment::new("merging-fig11", "Fig. 11: what keeping order costs under MPatch", |run| {
            figures::excess(run, Mpatch)
        })
        .taking(Merging::NAME),
    ],
    statements: statements::ALL,
    stand_ins: &["the prices", "the depth of the tree", "our reading of the equations"],
    choices: &[
        ("The cost of a stream at a server, S", "0.1."),
        ("The cost of installing a server, K", "10."),
        (
            "The link costs",
            "The same at every level, from 0.001 to 1 in equal ratios. Storage costs 1.",
        ),
        ("The penalty", "0.01 for each request and link."),
        ("The number of levels", "6, the highest that the text mentions."),
        (
            "Equations that are garbled or contradict the text",
            "As the manual's page on the problem states.",
        ),
    ],
};
