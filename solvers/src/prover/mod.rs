//! A branch-and-bound that writes its reasoning as a VIPR 1.0 certificate.
//!
//! Each relaxation is solved in floating point. Its duals, or its Farkas ray, are then only a hint:
//! any multipliers of the right signs give a valid bound once their error is charged to the
//! variables' limits in rational arithmetic (Neumaier and Shcherbina). Where a limit is missing, or
//! a bound must meet the optimum exactly, the duals of the final basis are computed exactly; and
//! where that basis is wrong, a rational simplex method goes on from it.
//!
//! The root gets rounding cuts, and each node bound propagation. Nodes are taken by least bound,
//! with plunges, and split by reliability branching. Now and then a dive looks for a better point.
//! Rows that the root does not need wait in a pool until they are violated.

mod branching;
mod cuts;
mod dive;
mod domain;
mod engine;
mod exactly;
mod frontier;
mod incumbent;
mod leaf;
mod lines;
mod node;
mod propagation;
mod relaxation;
mod search;
mod tableau;
mod tree;
mod writer;

use std::time::Duration;

use cdnopt_models::linear::Model;
use cdnopt_models::linear::exact::Solved;
use cdnopt_models::{Rational, limits};

pub(crate) use relaxation::is_small;
pub use writer::Vipr;

use crate::clp::Simplex;
use crate::{Deadline, SolveError};

/// How much to prove, and at what cost.
#[derive(Clone, Debug)]
pub struct Goal {
    deadline: Deadline,
    slack: Rational,
    /// Whether the certificate must be checked by the deadline too.
    is_checked: bool,
    may_tighten: bool,
    nodes: usize,
    bytes: u64,
    start: Option<Vec<Rational>>,
    threshold: Option<Rational>,
}

impl Goal {
    /// The exact optimum, by a deadline.
    pub fn new(deadline: Deadline) -> Self {
        Self {
            deadline,
            slack: Rational::ZERO,
            is_checked: false,
            may_tighten: true,
            nodes: usize::MAX,
            bytes: limits::PROOF_BYTES,
            start: None,
            threshold: None,
        }
    }

    /// Stops in time for the certificate, as it has grown, to be checked by the deadline.
    pub(crate) fn leaving_time_to_check(self) -> Self {
        Self { is_checked: true, ..self }
    }

    /// Neither cuts nor propagates. With few rows and many columns, each such step has a long proof.
    pub(crate) fn branching_only(self) -> Self {
        Self { may_tighten: false, ..self }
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

    /// Stops branching once the derived rows take so many bytes, in place of [`limits::PROOF_BYTES`].
    #[must_use]
    pub fn with_bytes(self, bytes: u64) -> Self {
        Self { bytes, ..self }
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

/// For whom the prover works.
pub(crate) trait Host {
    /// See [`Mend`].
    fn mend(&mut self, point: &[Rational]) -> Option<Vec<Rational>>;

    /// A point that was found elsewhere since the last node.
    fn news(&mut self) -> Option<Vec<Rational>> {
        None
    }
}

struct Mending<'a>(Mend<'a>);

impl Host for Mending<'_> {
    fn mend(&mut self, point: &[Rational]) -> Option<Vec<Rational>> {
        (self.0)(point)
    }
}

/// About how long it takes to pass on and check so many bytes of a certificate, on a slow machine.
pub(crate) fn checking_time(bytes: u64) -> Duration {
    Duration::from_secs_f64(bytes as f64 / 6e6)
}

/// What the prover comes to.
#[derive(Debug)]
pub enum Ending {
    /// A bound, or infeasibility.
    Proof(Vipr),
    /// There is no best point.
    Unbounded {
        /// A feasible point.
        point: Vec<Rational>,
        /// A direction in which it improves without end.
        ray: Vec<Rational>,
    },
    /// A limit came before any finite bound.
    Open,
}

impl Ending {
    /// The certificate, if there is one. A model whose variables are all bounded always has one.
    pub fn proof(self) -> Option<Vipr> {
        if let Self::Proof(proof) = self { Some(proof) } else { None }
    }
}

/// Solves a model and proves the result. At a limit the open nodes are closed with the bounds that
/// they have, so a certificate is always complete, though its bound may be weak.
pub fn prove(model: &Model, goal: Goal, mend: Mend<'_>) -> Result<Ending, SolveError> {
    prove_for(model, goal, &mut Mending(mend))
}

/// [`prove`], for a host that may also find points of its own.
pub(crate) fn prove_for(
    model: &Model,
    goal: Goal,
    host: &mut dyn Host,
) -> Result<Ending, SolveError> {
    Ok(search::Search::new(model, goal, host).run()?)
}

/// Whether the relaxation is unbounded, or the deadline comes before that is known.
pub(crate) fn may_be_unbounded(model: &Model, deadline: Deadline) -> bool {
    model.ideal().is_none() && {
        let mut relaxation = relaxation::Relaxation::new(model);
        relaxation.solve(Simplex::Primal, deadline);
        matches!(relaxation.solve_exactly(deadline), None | Some(Solved::Unbounded(_)))
    }
}
