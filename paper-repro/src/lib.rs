//! The five papers, put to the test: their claims, their experiments, and the event simulator.

pub mod claims;
pub mod experiments;
pub mod report;
pub mod simulator;
