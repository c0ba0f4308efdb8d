//! Serves the demands by falling utility for each unit of bitrate.
//!
//! It runs once sparing the sources and once sparing the reflectors, and keeps the better. It has
//! no guarantee: a demand's density ignores the path that it needs.

use cdnopt_models::maus::Maus;

use super::Scaled;
use super::fill::POLICIES;
use super::plan::Plan;
use crate::{Answer, Heuristic};

/// The greedy heuristic.
pub const GREEDY: Heuristic<Maus> = Heuristic::new(
    "greedy",
    "Serves edge servers by falling utility per bitrate, over the shortest path with room",
    |instance, _| Ok(Answer::new(construct(&Scaled::new(instance)).solution())),
);

pub(super) fn construct<'a>(scaled: &'a Scaled<'a>) -> Plan<'a> {
    let [first, second] = POLICIES.map(|growth| {
        let mut plan = Plan::empty(scaled);
        plan.fill(&scaled.demands, growth);
        plan
    });
    if second.utility() > first.utility() { second } else { first }
}
