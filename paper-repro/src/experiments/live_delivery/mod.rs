//! The experiments of the live delivery paper.

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    key: "live",
    title: "Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in CDNs",
    experiments: &[],
    statements: &[],
    choices: &[],
};
