//! The experiments of the live delivery paper.

mod evaluation;
mod examples;
mod statements;

use cdnopt_models::Problem;
use cdnopt_models::bundle::Bundle;

use super::{Experiment, Paper};

pub(super) const PAPER: Paper = Paper {
    key: "live",
    title: "Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in CDNs",
    experiments: &[
        Experiment::new(
            "live-fig1",
            "The example of Fig. 1: clauses satisfied and edge servers served",
            examples::reduction,
        )
        .small(),
        Experiment::new(
            "live-fig2",
            "The example of Fig. 2: the children of each reflector",
            examples::tree,
        )
        .small(),
        Experiment::new("live-fig3a", "Fig. 3 (a): channels in small networks", evaluation::small)
            .small()
            .taking(Bundle::NAME),
        Experiment::new("live-fig3b", "Fig. 3 (b): the ratio in large networks", evaluation::large)
            .small()
            .taking(Bundle::NAME),
    ],
    statements: statements::ALL,
    stand_ins: &[],
    choices: &[
        (
            "The bundles that 1 Gbps carries",
            "85: a gigabit is 10⁶ kbps, and the eight representations add up to 11,630 kbps.",
        ),
        (
            "The number of reflectors that supplies 90% of the bandwidth",
            "⌊0.9 × 50 channels × the edge servers ÷ 85⌋, which is 529 for 1,000 edge servers.",
        ),
        (
            "The sizes of the small and the large networks",
            "From 10 to 100 edge servers in steps of 10, and from 100 to 100,000.",
        ),
        ("The reading of BUNDLE-DELIVERY", "The corrected one; on these networks both agree."),
    ],
};
