//! The experiments of the CR-SS-SP paper.

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    key: "cr-ss-sp",
    title: "Distributed Joint Optimization for Large-Scale Video-on-Demand",
    experiments: &[],
    statements: &[],
    choices: &[],
};
