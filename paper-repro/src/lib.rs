//! The five papers, put to the test: their claims, their experiments, the event simulator and the
//! erasure code.

pub mod claims;
pub mod code;
pub mod experiments;
pub mod report;
pub mod simulator;
