//! The linear models of `bundle`. Both choose [groups](super::groups), and count reflectors of equal
//! capacity instead of naming them.

mod assignment;
mod levels;

use super::{Bundle, Trees};
use crate::Formulation;

/// The name of the tighter model, whose size grows with the number of edge servers.
pub const LEVELS: &str = "levels";

pub(super) fn entries(instance: &Bundle, name: &str) -> u64 {
    let kinds = Kinds::of(instance).0.len() as u64;
    match name {
        LEVELS => (12 * kinds + 4).saturating_mul(instance.edge_servers() + 2),
        _ => (3 * kinds + 16) * assignment::most_groups(instance) as u64,
    }
}

pub(super) fn formulate<'a>(instance: &'a Bundle, name: &str) -> Formulation<'a, Trees> {
    match name {
        LEVELS => levels::formulate(instance),
        _ => assignment::formulate(instance),
    }
}

/// The reflectors of one capacity.
#[derive(Clone)]
struct Kind {
    capacity: u64,
    reflectors: Vec<usize>,
}

/// The kinds of reflector that can send anything, by falling capacity.
#[derive(Clone)]
struct Kinds(Vec<Kind>);

impl Kinds {
    fn of(instance: &Bundle) -> Self {
        let (capacities, order) = (instance.capacities(), instance.largest_first());
        let kind = |same: &[usize]| Kind { capacity: capacities[same[0]], reflectors: same.into() };
        Self(order.chunk_by(|&a, &b| capacities[a] == capacities[b]).map(kind).collect())
    }

    fn position(&self, capacity: u64) -> usize {
        self.0.partition_point(|kind| kind.capacity > capacity)
    }

    /// Removes a reflector of a kind, to hand it out.
    fn take(&mut self, kind: usize) -> Option<usize> {
        self.0[kind].reflectors.pop()
    }
}
