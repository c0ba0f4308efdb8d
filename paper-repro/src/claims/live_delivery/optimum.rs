//! The optimum of a small `bundle` instance by brute force. The exact method will not do here,
//! since it relies on the very bounds that are on trial.

use std::collections::BTreeMap;

use cdnopt_models::Problem;
use cdnopt_models::bundle::Bundle;
use cdnopt_models::sketch::Scope;

use crate::claims::testing::{self, Failure, Finding, Trial};

/// Tries every small instance. `trial` is also given a way to get its optimum.
pub(super) fn exhaust(
    trial: impl FnMut(&Bundle, &mut dyn FnMut() -> u64) -> Trial,
) -> Result<Finding, Failure> {
    exhaust_up_to(7, trial)
}

/// The same, with `most` as the greatest capacity and number of edge servers.
pub(super) fn exhaust_up_to(
    most: u64,
    mut trial: impl FnMut(&Bundle, &mut dyn FnMut() -> u64) -> Trial,
) -> Result<Finding, Failure> {
    let scope = Scope::new().with_size(1..=3).with_k(1..=3).with_max_value(most);
    let extent = format!(
        "up to 3 reflectors, 3 channels and {most} edge servers, and capacities up to {most}"
    );
    let mut optima = Optima::default();
    testing::exhaust(&scope, &extent, |instance| Ok(trial(instance, &mut || optima.of(instance))))
}

/// What is left to deliver with.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    edge_servers: u64,
    channels: u64,
    feeds: u64,
    capacities: Vec<u64>,
}

#[derive(Default)]
struct Optima(BTreeMap<State, u64>);

impl Optima {
    fn of(&mut self, instance: &Bundle) -> u64 {
        self.best(State {
            edge_servers: instance.edge_servers(),
            channels: instance.data().channels,
            feeds: instance.feeds(),
            capacities: instance.capacities().into(),
        })
    }

    /// Tries every number of children for each reflector, and of roots, in the next channel.
    fn best(&mut self, mut state: State) -> u64 {
        if state.channels == 0 {
            return 0;
        }
        state.capacities.sort_unstable();
        if let Some(&known) = self.0.get(&state) {
            return known;
        }
        let mut best = 0;
        for children in choices(&state.capacities) {
            let members = children.iter().filter(|&&count| count > 0).count() as u64;
            for roots in 1..=members.min(state.feeds) {
                let leaves = children.iter().sum::<u64>() - (members - roots);
                if leaves <= state.edge_servers {
                    let capacities = state.capacities.iter().zip(&children).map(|(b, f)| b - f);
                    let (channels, feeds) = (state.channels - 1, state.feeds - roots);
                    let rest = State { channels, feeds, capacities: capacities.collect(), ..state };
                    best = best.max(leaves + self.best(rest));
                }
            }
        }
        self.0.insert(state, best);
        best
    }
}

/// Every list whose entries are at most those of `most`.
pub(super) fn choices(most: &[u64]) -> impl Iterator<Item = Vec<u64>> {
    std::iter::successors(Some(vec![0; most.len()]), move |last| {
        let raised = (0..most.len()).find(|&position| last[position] < most[position])?;
        let mut next = last.clone();
        next[..raised].fill(0);
        next[raised] += 1;
        Some(next)
    })
}

#[cfg(test)]
mod tests {
    use cdnopt_corpus::named;

    use super::*;

    #[test]
    fn brute_force_finds_the_reference_optima() {
        for case in named::of::<Bundle>() {
            assert_eq!(Some(Optima::default().of(&case.instance().unwrap()) as f64), case.optimum);
        }
    }
}
