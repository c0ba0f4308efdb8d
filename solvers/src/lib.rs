//! The exact solvers of cdnopt: CBC, HiGHS and Z3 on a problem's formulation, methods that use its
//! structure, and the [`prover`].
//!
//! Nothing here is trusted. A [`Search`] passes each solution and each certificate to `verify`,
//! which alone says what is optimal.

mod error;
mod growing;
#[cfg(feature = "highs")]
mod highs_search;
mod improver;
mod linear_model;
mod method;
mod options;
mod outcome;
mod parallel;
mod proving;
mod search;
mod searcher;
mod solve;

pub mod backend;
pub mod methods;
pub mod smt;

pub use cdnopt_prover::{self as prover, Deadline, Statistics};
pub use error::SolveError;
pub use growing::{GrowingCheck, Part};
pub use method::Method;
pub use options::{Backend, Options, ProofKind};
pub use outcome::{Certificate, Outcome};
pub use search::{Event, Search};
