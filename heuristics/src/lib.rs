//! The built-in heuristics of cdnopt: the papers' own, their baselines, and a local search for
//! each problem.
//!
//! Each module lists its heuristics in `ALL`. None is trusted: callers check every answer.

mod heuristic;

pub mod boxes;
pub mod bucket;
pub mod bundle;
pub mod cr_ss_sp;
pub mod maus;
pub mod merging;

pub use heuristic::{Answer, Attempt, Context, Failure, Guarantee, Heuristic, Optimizer};
