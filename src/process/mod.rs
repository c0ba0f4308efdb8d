//! Child processes. Solvers run in one, because only that makes a deadline hard, contains a
//! crash, and lets several CBC runs go at once. So does a user's heuristic.

mod command;
mod evidence;
mod group;
mod host;
mod protocol;
pub(crate) mod server;
pub(crate) mod signals;
mod worker;

pub(crate) use host::Processes;
pub(crate) use worker::{Progress, Solved, Worker};
