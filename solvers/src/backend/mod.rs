//! General solvers for a linear model, a file each.

mod cbc;
mod z3;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;
use cdnopt_verify::Assurance;

pub use self::cbc::Cbc;
pub use self::z3::Z3;
use crate::{Deadline, SolveError};

/// A solver for any [`Model`].
pub trait ModelSolver {
    /// Its name in messages.
    fn name(&self) -> &'static str;

    /// What its bounds rest on.
    fn assurance(&self) -> Assurance;

    /// Solves a model. Each improving point goes to `found`: whole where it must be and within
    /// its bounds, but from a floating-point solver only nearly feasible.
    fn solve(
        &self,
        model: &Model,
        request: &Request<'_>,
        found: &mut dyn FnMut(&[Rational]),
    ) -> Result<Report, SolveError>;
}

/// The limits of one run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// When to stop.
    pub deadline: Deadline,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// A feasible point to improve on.
    pub start: Option<&'a [Rational]>,
    /// Whether any feasible point will do.
    pub any_point: bool,
}

impl Request<'_> {
    /// A request for the optimum.
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline, gap: 0.0, start: None, any_point: false }
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    /// No point is better than the best one.
    Optimal,
    /// There is no point.
    Infeasible,
    /// It stopped before it knew either.
    Stopped,
}

/// What a solver says after a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub finish: Finish,
    /// No point is better than this.
    pub bound: Option<Rational>,
    /// How far rounding may have moved the bound.
    pub accuracy: Rational,
    /// Whether any two distinct costs differ by more than the accuracy.
    pub tells_costs_apart: bool,
}

impl Report {
    fn exact(finish: Finish, bound: Option<Rational>) -> Self {
        Self { finish, bound, accuracy: Rational::ZERO, tells_costs_apart: true }
    }
}
