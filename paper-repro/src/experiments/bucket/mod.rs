//! The experiments of the bucket-filling paper.

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    key: "bucket",
    title: "Bucket-Filling: An Asymptotically Optimal Video-on-Demand Network With Source Coding",
    experiments: &[],
    statements: &[],
    choices: &[],
};
