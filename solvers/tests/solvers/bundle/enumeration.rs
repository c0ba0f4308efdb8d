//! Solutions by brute force, with no knowledge of groups.

use std::collections::BTreeMap;

use cdnopt_models::bundle::{Bundle, Relay, Trees};
use cdnopt_models::{Problem, Rational};

use crate::common::tuples;

fn is_feasible(instance: &Bundle, channels: &[Vec<Relay>]) -> bool {
    instance.evaluate(&Trees { channels: channels.into() }, &Rational::ZERO).is_ok()
}

/// Every feasible way to deliver one channel.
fn channels(instance: &Bundle) -> Vec<Vec<Relay>> {
    let count = instance.capacities().len();
    let ways = |reflector: usize| -> Vec<Option<Relay>> {
        let parents = (0..count).map(|other| (other != reflector).then_some(other));
        let most = instance.capacities()[reflector].min(instance.edge_servers());
        let relay = move |parent, edge_servers| Some(Relay { reflector, parent, edge_servers });
        parents.flat_map(|parent| (0..=most).map(move |n| relay(parent, n))).chain([None]).collect()
    };
    let ways: Vec<_> = (0..count).map(ways).collect();
    let sizes: Vec<_> = ways.iter().map(Vec::len).collect();
    let relays = |picks: Vec<usize>| (0..count).filter_map(|r| ways[r][picks[r]]).collect();
    let all = tuples(&sizes).map(relays);
    all.filter(|relays: &Vec<_>| is_feasible(instance, std::slice::from_ref(relays))).collect()
}

fn combine(instance: &Bundle, ways: &[Vec<Relay>]) -> Vec<Trees> {
    let mut partial = vec![Vec::new()];
    for _ in 0..instance.data().channels {
        let extended = partial.iter().flat_map(|earlier: &Vec<Vec<Relay>>| {
            ways.iter().map(|way| earlier.iter().chain([way]).cloned().collect::<Vec<_>>())
        });
        partial = extended.filter(|channels| is_feasible(instance, channels)).collect();
    }
    partial.into_iter().map(|channels| Trees { channels }).collect()
}

/// Every feasible solution.
pub(crate) fn solutions(instance: &Bundle) -> Vec<Trees> {
    combine(instance, &channels(instance))
}

/// The optimum. Of the ways that load each node alike, only the best is tried.
pub(crate) fn optimum(instance: &Bundle) -> Rational {
    let mut ways = channels(instance);
    ways.sort_by_key(|relays| relays.iter().map(|relay| relay.edge_servers).sum::<u64>());
    let loads = |relays: &[Relay]| {
        let mut loads: BTreeMap<Option<usize>, u64> = BTreeMap::new();
        for relay in relays {
            *loads.entry(relay.parent).or_default() += 1;
            *loads.entry(Some(relay.reflector)).or_default() += relay.edge_servers;
        }
        loads.retain(|_, load| *load > 0);
        loads
    };
    let best: BTreeMap<_, _> = ways.into_iter().map(|way| (loads(&way), way)).collect();
    let candidates = combine(instance, &best.into_values().collect::<Vec<_>>());
    candidates.iter().map(Trees::deliveries).max().unwrap_or(0).into()
}
