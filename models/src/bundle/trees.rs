//! Solutions, and trees of least height.

use std::cmp::Reverse;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::maus::{Link, forest};

/// A solution: the delivery trees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Trees {
    /// For each channel its reflectors. Channels past the end of the list are not delivered.
    pub channels: Vec<Vec<Relay>>,
}

/// A reflector in the trees of one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Relay {
    /// A position in `reflector_capacities`.
    pub reflector: usize,
    /// The reflector that feeds it; `null` for the source.
    pub parent: Option<usize>,
    /// How many edge servers it feeds.
    pub edge_servers: u64,
}

impl Trees {
    /// The deliveries of a feasible solution.
    pub fn deliveries(&self) -> u64 {
        self.channels.iter().flatten().map(|relay| relay.edge_servers).sum()
    }

    /// How many bundles the source sends.
    pub fn feeds(&self) -> u64 {
        self.channels.iter().flatten().filter(|relay| relay.parent.is_none()).count() as u64
    }
}

/// The links that the source reaches, with the source as node 0 and reflector r as node r + 1.
pub(super) fn fed_links(relays: &[Relay]) -> Vec<Link> {
    let link = |relay: &Relay| (relay.parent.map_or(0, |r| r + 1), relay.reflector + 1);
    forest::grow(&(0..1), relays.iter().map(link))
}

/// Arranges reflectors, each given with its number of children (1 or more), into trees of least
/// height under `feeds` roots (1 or more): those with most children come nearest to the source, and
/// edge servers take the places that are left. It takes O(n log n) time.
///
/// ```
/// use cdnopt_models::bundle::{Relay, lowest_trees};
///
/// // The paper's Fig. 2.
/// let root = Relay { reflector: 1, parent: None, edge_servers: 2 };
/// let child = Relay { reflector: 0, parent: Some(1), edge_servers: 2 };
/// assert_eq!(lowest_trees(vec![(0, 2), (1, 3)], 1), [root, child]);
/// ```
///
/// # Panics
/// If a reflector finds no place, which takes a 0 among the numbers.
pub fn lowest_trees(mut degrees: Vec<(usize, u64)>, feeds: usize) -> Vec<Relay> {
    degrees.sort_by_key(|&(_, children)| Reverse(children));
    let unplaced = |(reflector, edge_servers)| Relay { reflector, parent: None, edge_servers };
    let mut relays: Vec<Relay> = degrees.into_iter().map(unplaced).collect();
    let mut parent = 0;
    for child in feeds..relays.len() {
        parent += usize::from(relays[parent].edge_servers == 0);
        assert!(parent < child && relays[parent].edge_servers > 0, "a reflector has no place");
        relays[parent].edge_servers -= 1;
        relays[child].parent = Some(relays[parent].reflector);
    }
    relays
}
