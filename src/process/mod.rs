//! Child processes. Solvers run in one, because only that makes a deadline hard, contains a
//! crash, and lets several CBC runs go at once. So does a user's heuristic.

pub(crate) mod cleanup;
pub(crate) mod command;
mod group;
mod protocol;
pub(crate) mod server;
mod worker;

pub(crate) use worker::{Progress, Solved, Worker};
