//! The experiments of the live delivery paper.

mod evaluation;
mod examples;
mod statements;

use super::{Experiment, Paper};

pub(super) const PAPER: Paper = Paper {
    key: "live",
    title: "Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in CDNs",
    experiments: &[
        Experiment::new("live-fig1", "Fig. 1: the network of a 3-SAT formula", examples::reduction),
        Experiment::new("live-fig2", "Fig. 2: a tree of two reflectors", examples::tree),
        Experiment::new("live-fig3a", "Fig. 3 (a): channels in small networks", evaluation::small),
        Experiment::new("live-fig3b", "Fig. 3 (b): the loss in large networks", evaluation::large),
    ],
    statements: statements::ALL,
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
