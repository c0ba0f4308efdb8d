//! The experiments of the stream merging paper.

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    key: "merging",
    title: "Movie Placement in a Hierarchical CDN With Stream Merging Mechanisms",
    experiments: &[],
    statements: &[],
    choices: &[],
};
