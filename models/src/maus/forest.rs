//! Delivery trees as lists of links.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// A sender and a receiver, by their numbers in a [`super::Network`].
pub type Link = (usize, usize);

/// The forest that a breadth-first search from the `roots` finds among `links`. A node's link
/// comes before those of its children.
pub(crate) fn grow(roots: &Range<usize>, links: impl IntoIterator<Item = Link>) -> Vec<Link> {
    let mut links: Vec<Link> = links.into_iter().collect();
    links.sort_unstable();
    let leaving = |senders: &Range<usize>| {
        let position = |node: usize| links.partition_point(|link| link.0 < node);
        &links[position(senders.start)..position(senders.end)]
    };
    let (mut forest, mut reached) = (Vec::new(), HashSet::new());
    let mut senders = roots.clone();
    for next in 0.. {
        let is_new = |link: &&Link| !roots.contains(&link.1) && reached.insert(link.1);
        forest.extend(leaving(&senders).iter().filter(is_new));
        let Some(&(_, node)) = forest.get(next) else { break };
        senders = node..node + 1;
    }
    forest
}

/// A grown forest without the branches that end in none of the nodes that `is_wanted` accepts.
pub(crate) fn prune(mut forest: Vec<Link>, is_wanted: impl Fn(usize) -> bool) -> Vec<Link> {
    let mut needed = HashSet::new();
    forest.reverse();
    forest.retain(|&(from, to)| {
        let keep = is_wanted(to) || needed.contains(&to);
        needed.extend(keep.then_some(from));
        keep
    });
    forest.reverse();
    forest
}

/// For each receiver in a grown forest, its root and its distance from it.
pub(crate) fn ancestry(forest: &[Link]) -> HashMap<usize, (usize, usize)> {
    let mut places = HashMap::new();
    for &(from, to) in forest {
        let (root, depth) = places.get(&from).copied().unwrap_or((from, 0));
        places.insert(to, (root, depth + 1));
    }
    places
}

/// The greatest distance from a root in a grown forest.
pub(crate) fn height(forest: &[Link]) -> usize {
    ancestry(forest).into_values().map(|(_, depth)| depth).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_drops_second_parents_and_unfed_cycles() {
        let links = [(3, 4), (4, 3), (1, 2), (0, 1), (0, 2), (2, 5), (2, 0)];
        assert_eq!(grow(&(0..1), links), [(0, 1), (0, 2), (2, 5)]);
    }

    #[test]
    fn pruning_keeps_the_paths_to_wanted_nodes() {
        let forest = prune(vec![(0, 1), (0, 2), (1, 3), (2, 4), (4, 5)], |node| node == 5);
        assert_eq!(forest, [(0, 2), (2, 4), (4, 5)]);
        assert_eq!(height(&forest), 3);
    }
}
