//! A branch-and-bound that writes its reasoning as a VIPR 1.0 certificate.
//!
//! Clp solves each relaxation in floating point. Its duals, or its Farkas ray, are then only a
//! hint: any multipliers of the right signs give a valid bound once their error is charged to the
//! variables' bounds in rational arithmetic (Neumaier and Shcherbina). Where a bound must meet the
//! optimum exactly, the duals of the final basis are computed exactly.
//!
//! Nodes are taken by least bound, with plunges, and split by reliability branching. Now and then
//! a dive looks for a better point. Rows that the root does not need wait in a pool until they are
//! violated.

mod branching;
mod dive;
mod exact_duals;
mod frontier;
mod incumbent;
mod leaf;
mod relaxation;
mod search;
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
    threshold: Option<Rational>,
}

impl Goal {
    /// The exact optimum, by a deadline.
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline, slack: Rational::ZERO, nodes: usize::MAX, start: None, threshold: None }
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

    /// Is content with a point at least this good, or with a bound that rules one out.
    #[must_use]
    pub fn with_threshold(self, threshold: Option<Rational>) -> Self {
        Self { threshold, ..self }
    }
}

/// Mends a point that is whole where it must be, and nearly feasible, into a feasible one.
pub type Mend<'a> = &'a mut dyn FnMut(&[Rational]) -> Option<Vec<Rational>>;

/// Solves a model and proves the result. At a limit the open nodes are closed with the bounds that
/// they have, so the certificate is always complete, though its bound may be weak.
pub fn prove(model: &Model, goal: Goal, mend: Mend<'_>) -> Result<Vipr, SolveError> {
    Ok(search::Search::new(model, goal, mend).run()?)
}
