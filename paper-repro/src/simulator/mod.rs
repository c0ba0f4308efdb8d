//! The event-driven simulation of *Distributed Joint Optimization for Large-Scale Video-on-Demand*.
//!
//! Requests arrive at each server by a Poisson process. A miss holds the stream's bitrate along a
//! path for the length of a segment, or waits for it and may renege. Servers replace segments
//! periodically, and their downloads share the links. Delays are in seconds.

mod config;
mod copies;
mod engine;
mod links;
mod policy;
mod statistics;

use cdnopt_models::InputError;
use cdnopt_models::cr_ss_sp::CrSsSp;
use rayon::prelude::*;

pub use config::{Config, parameters};
pub use policy::Policy;
pub use statistics::{Distribution, Summary};

use self::engine::Scenario;

/// Simulates a policy once for each seed from `seed` on. The result does not depend on the number
/// of threads.
pub fn simulate(
    instance: &CrSsSp,
    policy: &Policy,
    config: &Config,
    seed: u64,
) -> Result<Summary, InputError> {
    let scenario = Scenario::new(instance, config)?;
    let seeds: Vec<u64> = (0..config.runs as u64).map(|run| seed.wrapping_add(run)).collect();
    let runs = seeds.into_par_iter().map(|seed| scenario.run(policy, seed));
    let tallies = runs.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(Summary::of(policy.name(), &tallies, config))
}
