//! The open nodes, and which to take next.
//!
//! Taking the least bound first keeps the tree small even under a poor incumbent; plunging from
//! there finds better ones, and keeps the basis warm.

use std::rc::Rc;

use super::lines::Hint;
use super::tree::Node;
use crate::clp::Basis;

/// Past this many open nodes the search is depth-first. That bounds its memory, and the work of
/// closing them all at a deadline.
const MOST_OPEN: usize = 1_000;
/// A plunge goes on within this share of the way from the least bound to the target.
const PLUNGE: f64 = 0.3;

/// What a node that was split leaves to its two sides.
pub(super) struct Parent {
    /// The column of the split with its fractional value, if it had one.
    pub(super) fractional: Option<(usize, f64)>,
    pub(super) objective: f64,
    pub(super) basis: Basis,
    /// They bound both sides, if there is no time or need for more.
    pub(super) duals: Hint,
}

/// The newest node is the last.
#[derive(Default)]
pub(super) struct Frontier(Vec<(Node, Rc<Parent>)>);

impl Frontier {
    pub(super) fn add(&mut self, sides: [Node; 2], first: usize, parent: Parent) {
        let parent = Rc::new(parent);
        self.0.extend([1 - first, first].map(|side| (sides[side], Rc::clone(&parent))));
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn oldest(&mut self) -> Option<(Node, Rc<Parent>)> {
        (!self.0.is_empty()).then(|| self.0.remove(0))
    }

    /// The next node, given the objective at which nodes are closed.
    pub(super) fn next(
        &mut self,
        target: Option<f64>,
        plunging: bool,
    ) -> Option<(Node, Rc<Parent>)> {
        let Some(target) = target.filter(|_| self.0.len() <= MOST_OPEN) else {
            return self.0.pop();
        };
        let least = self.0.iter().map(|(_, parent)| parent.objective).reduce(f64::min)?;
        let is_within = |(_, parent): &(Node, Rc<Parent>), share: f64| {
            parent.objective <= least + share * (target - least).max(0.0)
        };
        if plunging && self.0.last().is_some_and(|newest| is_within(newest, PLUNGE)) {
            return self.0.pop();
        }
        let newest_of_the_best = self.0.iter().rposition(|open| is_within(open, 1e-3));
        Some(self.0.remove(newest_of_the_best.unwrap_or(0)))
    }
}
