//! The linear models of `maus`.
//!
//! The default one chooses links on a sparse network, and only counts them on a complete one.

mod budgets;
mod complete;
mod paper;
mod sparse;

use super::{Maus, Streams};
use crate::{Formulation, Rational};

pub(super) const PAPER: &str = "paper";

/// The order of branching. Once it is settled which reflectors carry which streams, and how many
/// links of each bitrate each node sends, little more than a matching is left.
mod priority {
    pub(super) const CARRIER: u8 = 2;
    pub(super) const COUNT: u8 = 1;
}

pub(super) fn entries(instance: &Maus, name: &str) -> u64 {
    let network = instance.network();
    let (links, nodes) = (network.link_count(), network.nodes() as u64);
    let per_stream = match name {
        PAPER => (10 * links + 2 * nodes).saturating_mul(network.sources().len().max(1) as u64),
        _ if network.is_complete() => 10 * nodes,
        _ => 11 * links + 8 * nodes,
    };
    per_stream.saturating_mul(instance.streams() as u64).saturating_add(budgets::entries(instance))
}

pub(super) fn formulate<'a>(instance: &'a Maus, name: &str) -> Formulation<'a, Streams> {
    match name {
        PAPER => paper::formulate(instance),
        _ if instance.network().is_complete() => complete::formulate(instance),
        _ => sparse::formulate(instance),
    }
}

/// The most children that a forwarder can have in one stream.
fn fanout(instance: &Maus, forwarder: usize, stream: usize) -> Rational {
    let affordable = (instance.capacity(forwarder) / instance.bitrate(stream)).floor();
    affordable.min(instance.network().nodes().into())
}
