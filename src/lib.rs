//! Exact optima, checked proofs and counterexamples for video CDN heuristics.

mod error;
mod files;
mod process;
mod registry;

#[doc(hidden)]
pub mod cli;

pub use error::Error;
pub use registry::Builtin;
