//! Domatic partition to rainbow cost, from Theorem 1 of Chen, Han, Leblet, Simon and Straub,
//! *Network-Friendly Box-Powered Video Delivery System*.
//!
//! The n nodes become boxes, with k labels. A box is at distance 1 from itself and its neighbours,
//! and k n + 1 from all others. The threshold is k n.
//!
//! Each of the k n terms of the cost is at least 1. So the threshold is met just if every box has
//! every label on itself or a neighbour, that is, if the boxes of each label dominate the graph.

use cdnopt_models::boxes::{Labels, Rainbow, RainbowData};
use cdnopt_models::{InputError, Problem, Rational, validate};

use crate::{Decision, Domatic, Partition, Reduction};

/// With it, the matrix is a file within the limits on input.
const MOST_NODES: u64 = 2_000;

/// The reduction from domatic partition to `rainbow`.
#[derive(Clone, Copy, Debug)]
pub struct DomaticToRainbow;

impl Reduction for DomaticToRainbow {
    type Source = Domatic;
    type Target = Rainbow;

    fn instance(question: &Domatic) -> Result<Decision<Rainbow>, InputError> {
        let question = question.in_range();
        let (graph, k) = (question.graph(), question.k());
        validate::count("nodes", graph.nodes() as u64, 1, MOST_NODES)?;
        let threshold = k * graph.nodes();
        let distances = |node: usize| {
            let mut row = vec![Rational::from(threshold + 1); graph.nodes()];
            graph.neighbours(node).iter().chain([&node]).for_each(|&v| row[v] = Rational::ONE);
            row
        };
        let data = RainbowData::new(k, (0..graph.nodes()).map(distances).collect());
        Ok(Decision { instance: Rainbow::new(data)?, threshold: threshold.into() })
    }

    fn forward(question: &Domatic, _: &Rainbow, partition: &Partition) -> Labels {
        question.labels(partition).into_iter().collect()
    }

    fn back(question: &Domatic, _: &Rainbow, solution: &Labels) -> Partition {
        question.partition(solution.labels.iter().copied())
    }
}
