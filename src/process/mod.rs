//! Child processes. Solvers run in one, because only that makes a deadline hard, contains a
//! crash, and lets several CBC runs go at once. So does a user's heuristic.

mod answer;
pub(crate) mod bridge;
mod command;
mod evidence;
pub(crate) mod function;
mod group;
mod host;
mod protocol;
mod resident;
pub(crate) mod server;
mod shell;
pub(crate) mod signals;
mod worker;

pub(crate) use host::Processes;
pub(crate) use worker::{Progress, Solved, Worker};
