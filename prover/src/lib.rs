//! A branch-and-cut for mixed-integer programs that writes its reasoning as a proof in VIPR 1.0
//! (Cheung, Gleixner and Steffy, "Verifying Integer Programming Results", 2017).
//!
//! Each relaxation is solved in floating point. Its duals, or its Farkas ray, are then only a hint,
//! from which a safe bound is computed in rational arithmetic. Where a variable lacks a bound, or a
//! node's bound must meet the optimum exactly, the duals of the final basis are computed exactly;
//! and where that basis is wrong, a rational simplex method goes on from it.
//!
//! The model is presolved, the root gets cuts, and each node bound propagation, also with rows that
//! were learnt from closed nodes. Nodes are taken by least bound, with plunges, and split by
//! reliability branching. Now and then a dive, or a search of a neighbourhood, looks for a better
//! point. Once the root can fix many columns, the search restarts. Rows that the root does not need
//! wait in a pool until they are violated.
//!
//! Nothing here is trusted: a result counts once [`cdnopt_verify::vipr`] has accepted its proof.
//!
//! ```
//! use cdnopt_models::linear::{Model, sum};
//! use cdnopt_models::{Rational, Sense};
//! use cdnopt_prover::{Deadline, Goal, prove};
//!
//! let mut model = Model::new(Sense::Maximize);
//! let [x, y] = ["x", "y"].map(|name| model.binary(name.to_string()));
//! model.require("weight", sum([x * 5, y * 4]).at_most(8));
//! model.set_objective(sum([x * 3, y * 2]));
//!
//! let ending = prove(&model, Goal::new(Deadline::NEVER), &mut |_| None)?;
//! let mut proof = ending.proof().expect("every variable is bounded");
//! let proven = cdnopt_verify::vipr::check_model(&model, proof.reader()?)?;
//! assert_eq!(proven.value(), Some(&Rational::from(3)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branch_and_bound;
mod branching;
mod conflicts;
mod cuts;
mod deadline;
mod dive;
mod domain;
mod dual_bound;
mod exact;
mod frontier;
mod goal;
mod incumbent;
mod lattice;
mod neighbourhood;
mod node;
mod parameters;
mod presolve;
mod propagation;
mod relaxation;
mod root;
mod rows;
mod run;
mod safe_bound;
mod statistics;
mod tree;
mod writer;

pub mod lp;
pub mod symmetry;

use std::{fmt, io};

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;
use cdnopt_models::linear::exact::Solved;

pub use deadline::Deadline;
pub use dual_bound::dual_bound;
pub use goal::Goal;
pub use parameters::Parameters;
pub use statistics::Statistics;
pub use writer::Vipr;

use presolve::Presolved;
use relaxation::Relaxation;
use run::Run;

/// The callbacks of whoever runs the prover.
pub trait Callbacks {
    /// Is shown each candidate for the incumbent, which is whole where it must be but may be only
    /// nearly feasible. It may return a feasible point to take in its place.
    fn mend(&mut self, point: &[Rational]) -> Option<Vec<Rational>>;

    /// Is asked between nodes for a point that was found elsewhere.
    fn poll(&mut self) -> Option<Vec<Rational>> {
        None
    }

    /// Is asked for any feasible point, at most once, if the relaxation is unbounded and the prover
    /// finds none. Any point then shows that the model is unbounded.
    fn find_any_point(&mut self) -> Option<Vec<Rational>> {
        None
    }

    /// Is given a [streamed](Goal::streaming) proof part by part, in the form that can be checked as
    /// it grows. The last part is [the ending's](Vipr::is_streamed).
    fn stream(&mut self, _: Vec<u8>) {}

    /// Is told the work so far: between nodes, and at the end.
    fn progress(&mut self, _: Statistics) {}

    /// Is given each line of the log, whose wording is for people and may change.
    fn log(&mut self, _: fmt::Arguments<'_>) {}
}

/// [`Callbacks::mend`] as a closure.
pub type Mend<'a> = &'a mut dyn FnMut(&[Rational]) -> Option<Vec<Rational>>;

impl Callbacks for Mend<'_> {
    fn mend(&mut self, point: &[Rational]) -> Option<Vec<Rational>> {
        self(point)
    }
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
    /// The proof, if there is one. A model whose variables are all bounded always has one.
    pub fn proof(self) -> Option<Vipr> {
        if let Self::Proof(proof) = self { Some(proof) } else { None }
    }
}

/// Solves a model and proves the result. At a limit the open nodes are closed with the bounds that
/// they have, so a proof is always complete, though its bound may be weak.
///
/// # Errors
///
/// If the temporary file of a long proof fails.
pub fn prove(model: &Model, goal: Goal, mut mend: Mend<'_>) -> io::Result<Ending> {
    prove_with(model, goal, &mut mend)
}

/// [`prove`], with all the callbacks.
pub fn prove_with(model: &Model, goal: Goal, callbacks: &mut dyn Callbacks) -> io::Result<Ending> {
    Run::new(model, &goal, callbacks).solve()
}

/// Whether the relaxation is unbounded, or the deadline comes before that is known.
pub fn may_be_unbounded(model: &Model, deadline: Deadline) -> bool {
    model.ideal().is_none() && {
        let original = Presolved::of(model);
        let mut relaxation = Relaxation::new(&original, &Parameters::DEFAULT);
        relaxation.solve(lp::Simplex::Primal, deadline);
        matches!(relaxation.solve_exactly(deadline), None | Some(Solved::Unbounded(_)))
    }
}
