//! The Rust reductions and heuristics are those of which proofs/theorems speaks. Each test puts the
//! same questions to both, and skips unless `make -C proofs/theorems` has extracted the Coq ones.

mod extracted;
mod heuristics;
mod reductions;
