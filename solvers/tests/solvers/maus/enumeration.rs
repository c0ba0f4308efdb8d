//! Solutions by brute force: every choice of a parent, or none, for every node and stream.

use std::collections::BTreeMap;

use cdnopt_models::maus::{Maus, Stream, Streams};
use cdnopt_models::{Problem, Rational};

use crate::common::{best_of, tuples};

fn utility(instance: &Maus, streams: &[Stream]) -> Option<Rational> {
    instance.evaluate(&Streams { streams: streams.into() }, &Rational::ZERO).ok()
}

/// For each stream, every feasible way to deliver it alone, by rising utility.
fn ways(instance: &Maus) -> Vec<Vec<Stream>> {
    let (network, channels) = (instance.network(), instance.data().channels);
    let sizes: Vec<_> = (0..network.nodes()).map(|v| network.senders(v).count() + 1).collect();
    let link = |(to, pick): (usize, usize)| {
        Some((network.id(network.senders(to).nth(pick)?).into(), network.id(to).into()))
    };
    let of_stream = |k: usize| {
        let stream = |picks: Vec<usize>| Stream {
            representation: k / channels,
            channel: k % channels,
            links: picks.into_iter().enumerate().filter_map(link).collect(),
        };
        let judged = |way: Stream| utility(instance, std::slice::from_ref(&way)).zip(Some(way));
        let mut feasible: Vec<_> = tuples(&sizes).map(stream).filter_map(judged).collect();
        feasible.sort_by(|a, b| a.0.cmp(&b.0));
        feasible.into_iter().map(|(_, way)| way).collect()
    };
    (0..instance.streams()).map(of_stream).collect()
}

fn combine(instance: &Maus, ways: impl IntoIterator<Item = Vec<Stream>>) -> Vec<Streams> {
    let mut partial = vec![Vec::new()];
    for ways in ways {
        let extended = partial.iter().flat_map(|earlier: &Vec<Stream>| {
            ways.iter().map(|way| earlier.iter().chain([way]).cloned().collect::<Vec<_>>())
        });
        partial = extended.filter(|streams| utility(instance, streams).is_some()).collect();
    }
    partial.into_iter().map(|streams| Streams { streams }).collect()
}

/// Every feasible solution.
pub(crate) fn solutions(instance: &Maus) -> Vec<Streams> {
    combine(instance, ways(instance))
}

/// The optimum. Of the ways that load each node alike, only the best is tried.
pub(crate) fn optimum(instance: &Maus) -> Option<Rational> {
    let senders = |way: &Stream| {
        let mut senders: Vec<String> = way.links.iter().map(|(from, _)| from.clone()).collect();
        senders.sort();
        senders
    };
    let undominated = |ways: Vec<Stream>| {
        let best: BTreeMap<_, _> = ways.into_iter().map(|way| (senders(&way), way)).collect();
        best.into_values().collect()
    };
    best_of(instance, combine(instance, ways(instance).into_iter().map(undominated)))
}
