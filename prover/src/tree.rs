//! The tree of splits, and how its closed nodes join into one bound.

use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use cdnopt_models::Rational;

use crate::domain::{Bound, Domain};
use crate::writer::{Derived, Writer};

/// One side of a split: `≤ below` (0) or `≥ below + 1` (1).
#[derive(Clone, Copy)]
pub(crate) struct Node {
    split: usize,
    pub(crate) side: usize,
    pub(crate) depth: usize,
}

struct Split {
    /// `None` is the root.
    parent: Option<Node>,
    /// The bounds that the parent has and its own parent has not.
    bounds: Vec<Rc<Bound>>,
    /// The assumption of each side.
    sides: [Rc<Bound>; 2],
    /// What the side that was closed first showed.
    first_closed: Option<Derived>,
}

/// Nodes may be visited and closed in any order.
#[derive(Default)]
pub(crate) struct Tree {
    /// Those that are open, by a number that is never used again.
    splits: HashMap<usize, Split>,
    count: usize,
    closed_share: f64,
    /// The splits above the current node, each with the domain's mark after its bounds.
    path: Vec<(usize, usize)>,
}

impl Tree {
    /// Splits the current node.
    pub(crate) fn split(
        &mut self,
        parent: Option<Node>,
        column: usize,
        below: Rational,
        domain: &Domain,
        writer: &mut Writer<'_>,
    ) -> io::Result<[Node; 2]> {
        let sides = writer.assume_bounds(column, below)?;
        let bounds = domain.since(self.path.last().map_or(0, |(_, mark)| *mark)).cloned().collect();
        self.count += 1;
        self.splits.insert(self.count, Split { parent, bounds, sides, first_closed: None });
        self.path.push((self.count, domain.mark()));
        Ok([0, 1].map(|side| Node { split: self.count, side, depth: self.path.len() }))
    }

    /// Gives the domain the bounds of a node, and returns its mark from before the last.
    pub(crate) fn enter(&mut self, node: Node, domain: &mut Domain) -> usize {
        let is_on_path = |it: &Node| self.path.get(it.depth - 1).is_some_and(|on| on.0 == it.split);
        let ancestors = std::iter::successors(Some(node), |node| self.splits[&node.split].parent);
        let missing: Vec<Node> = ancestors.take_while(|node| !is_on_path(node)).collect();
        self.path.truncate(node.depth - missing.len());
        domain.undo(self.path.last().map_or(0, |(_, mark)| *mark));
        for Node { split, .. } in missing.into_iter().rev() {
            self.splits[&split].bounds.iter().for_each(|bound| domain.impose(Rc::clone(bound)));
            self.path.push((split, domain.mark()));
        }
        domain.impose(Rc::clone(&self.splits[&node.split].sides[node.side]));
        domain.mark() - 1
    }

    /// How much of the tree is closed, if each side of a split is half of it.
    pub(crate) fn closed_share(&self) -> f64 {
        self.closed_share
    }

    /// Closes a node, and each split of which it was the last. Once that closes the root, it gives
    /// the root's bound.
    pub(crate) fn close(
        &mut self,
        mut node: Option<Node>,
        mut derived: Derived,
        writer: &mut Writer<'_>,
    ) -> io::Result<Option<Derived>> {
        self.closed_share += node.map_or(1.0, |node| (-(node.depth as f64)).exp2());
        while let Some(Node { split: number, side, .. }) = node {
            let mut split =
                self.splits.remove(&number).expect("a split is open until both sides close");
            let Some(other) = split.first_closed.take() else {
                self.splits.insert(number, Split { first_closed: Some(derived), ..split });
                return Ok(None);
            };
            derived = writer.unsplit([
                (other, split.sides[1 - side].row()),
                (derived, split.sides[side].row()),
            ])?;
            writer.need(derived.row);
            split.sides.iter().for_each(|side| writer.release(side.row()));
            node = split.parent;
        }
        Ok(Some(derived))
    }
}
