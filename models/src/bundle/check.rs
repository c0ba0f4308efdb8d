//! The rules of delivery.

use std::collections::HashSet;

use super::{Bundle, Relay, Trees, trees};
use crate::{Problem, Violations};

pub(super) fn violations(instance: &Bundle, solution: &Trees) -> Violations {
    let (listed, channels) = (solution.channels.len(), instance.data().channels);
    if listed as u64 > channels {
        let message = format!("trees for {listed} channels, where there are {channels}");
        return Violations::of("too-many-channels", message);
    }
    let mut violations = unknown_reflectors(instance, solution);
    if violations.iter().next().is_some() {
        return violations;
    }
    for (channel, relays) in solution.channels.iter().enumerate() {
        check_feeding(channel, relays, &mut violations);
        let served: u128 = relays.iter().map(|relay| u128::from(relay.edge_servers)).sum();
        let servers = instance.edge_servers();
        if served > servers.into() {
            let message = format!("channel {channel} goes to {served} of {servers} edge servers");
            violations.add("too-many-deliveries", message);
        }
    }
    check_capacities(instance, solution, &mut violations);
    violations
}

fn unknown_reflectors(instance: &Bundle, solution: &Trees) -> Violations {
    let mut violations = Violations::default();
    let count = instance.capacities().len();
    for (channel, relays) in solution.channels.iter().enumerate() {
        let named =
            relays.iter().flat_map(|relay| relay.parent.into_iter().chain([relay.reflector]));
        for r in named.filter(|&r| r >= count) {
            violations.add(
                "unknown-node",
                format_args!("channel {channel} names reflector {r}; there are {count}, from 0"),
            );
        }
    }
    violations
}

fn check_feeding(channel: usize, relays: &[Relay], violations: &mut Violations) {
    let fed: HashSet<usize> = trees::fed_links(relays).iter().map(|(_, node)| node - 1).collect();
    let mut seen = HashSet::new();
    for &Relay { reflector, .. } in relays {
        if !seen.insert(reflector) {
            let message = format!("in channel {channel}, reflector {reflector} is listed twice");
            violations.add("second-parent", message);
        } else if !fed.contains(&reflector) {
            let message = format!(
                "in channel {channel}, the source does not reach reflector {reflector}: it is on \
                 or below a cycle or a reflector that is not listed"
            );
            violations.add("unfed-node", message);
        }
    }
}

fn check_capacities(instance: &Bundle, solution: &Trees, violations: &mut Violations) {
    let (sent, capacity) = (solution.feeds(), instance.feeds());
    if sent > capacity {
        let message = format!("the source sends {sent} bundles, over its capacity of {capacity}");
        violations.add("overload", message);
    }
    let mut loads = vec![0u128; instance.capacities().len()];
    for relay in solution.channels.iter().flatten() {
        loads[relay.reflector] += u128::from(relay.edge_servers);
        relay.parent.into_iter().for_each(|parent| loads[parent] += 1);
    }
    for (r, (sent, &capacity)) in loads.into_iter().zip(instance.capacities()).enumerate() {
        if sent > capacity.into() {
            violations.add(
                "overload",
                format_args!("reflector {r} sends {sent} bundles, over its capacity of {capacity}"),
            );
        }
    }
}
