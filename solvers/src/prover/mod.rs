//! A branch-and-bound that writes its reasoning as a VIPR 1.0 certificate.
//!
//! Clp solves each relaxation in floating point. Its duals, or its Farkas ray, are then only a
//! hint: any multipliers of the right signs give a valid bound once their error is charged to the
//! variables' bounds in rational arithmetic (Neumaier and Shcherbina). Where a bound must meet the
//! optimum exactly, the duals of the final basis are computed exactly.

mod branching;
mod exact_duals;
mod leaf;
mod tree;
mod writer;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

pub use writer::Vipr;

use crate::{Deadline, SolveError};

/// How much to prove, and at what cost.
#[derive(Clone, Debug)]
pub struct Goal {
    deadline: Deadline,
    slack: Rational,
    nodes: usize,
    start: Option<Vec<Rational>>,
}

impl Goal {
    /// The exact optimum, by a deadline.
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline, slack: Rational::ZERO, nodes: usize::MAX, start: None }
    }

    /// Is content with a bound within this fraction of the best point.
    #[must_use]
    pub fn with_slack(self, slack: Rational) -> Self {
        Self { slack, ..self }
    }

    /// Stops branching after so many nodes.
    #[must_use]
    pub fn with_nodes(self, nodes: usize) -> Self {
        Self { nodes, ..self }
    }

    /// Starts from a feasible point.
    #[must_use]
    pub fn with_start(self, start: Option<Vec<Rational>>) -> Self {
        Self { start, ..self }
    }
}

/// Mends a point that is whole where it must be, and nearly feasible, into a feasible one.
pub type Mend<'a> = &'a mut dyn FnMut(&[Rational]) -> Option<Vec<Rational>>;

/// Solves a model and proves the result. At a limit the open nodes are closed with the bounds that
/// they have, so the certificate is always complete, though its bound may be weak.
pub fn prove(model: &Model, goal: Goal, mend: Mend<'_>) -> Result<Vipr, SolveError> {
    Ok(tree::Tree::new(model, goal, mend).run()?)
}
