//! The tree of splits, and how its closed nodes join into one bound.

use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use cdnopt_models::Rational;

use super::domain::{Domain, Limit};
use super::writer::{Derived, Writer};

/// One side of a split: `≤ below` (0) or `≥ below + 1` (1).
#[derive(Clone, Copy)]
pub(super) struct Node {
    split: usize,
    pub(super) side: usize,
    pub(super) depth: usize,
}

struct Split {
    /// `None` is the root.
    parent: Option<Node>,
    /// The limits that the parent has and its own parent has not.
    limits: Vec<Rc<Limit>>,
    /// The assumption of each side, with its row.
    sides: [(Rc<Limit>, usize); 2],
    /// What the side that was closed first showed.
    first_closed: Option<Derived>,
}

/// Nodes may be visited and closed in any order.
#[derive(Default)]
pub(super) struct Tree {
    /// Those that are open, by a number that is never used again.
    splits: HashMap<usize, Split>,
    count: usize,
    /// The splits above the current node, each with the domain's mark after its limits.
    path: Vec<(usize, usize)>,
}

impl Tree {
    /// Splits the current node.
    pub(super) fn split(
        &mut self,
        parent: Option<Node>,
        (column, below): (usize, Rational),
        domain: &Domain,
        writer: &mut Writer<'_>,
    ) -> io::Result<[Node; 2]> {
        let mut assume = |end, value: Rational| {
            let row = writer.assume_limit(column, end, &value)?;
            io::Result::Ok((Limit::stated(column, end, value, row), row))
        };
        let above = &below + Rational::ONE;
        let sides = [assume(1, below)?, assume(0, above)?];
        let limits = domain.since(self.path.last().map_or(0, |(_, mark)| *mark)).cloned().collect();
        self.count += 1;
        self.splits.insert(self.count, Split { parent, limits, sides, first_closed: None });
        self.path.push((self.count, domain.mark()));
        Ok([0, 1].map(|side| Node { split: self.count, side, depth: self.path.len() }))
    }

    /// Gives the domain the limits of a node, and returns its mark from before the last.
    pub(super) fn enter(&mut self, node: Node, domain: &mut Domain) -> usize {
        let is_on_path = |it: &Node| self.path.get(it.depth - 1).is_some_and(|on| on.0 == it.split);
        let ancestors = std::iter::successors(Some(node), |node| self.splits[&node.split].parent);
        let missing: Vec<Node> = ancestors.take_while(|node| !is_on_path(node)).collect();
        self.path.truncate(node.depth - missing.len());
        domain.undo(self.path.last().map_or(0, |(_, mark)| *mark));
        for Node { split, .. } in missing.into_iter().rev() {
            self.splits[&split].limits.iter().for_each(|limit| domain.impose(Rc::clone(limit)));
            self.path.push((split, domain.mark()));
        }
        domain.impose(Rc::clone(&self.splits[&node.split].sides[node.side].0));
        domain.mark() - 1
    }

    /// Closes a node, and each split of which it was the last. Once that closes the root, it gives
    /// the root's bound.
    pub(super) fn close(
        &mut self,
        mut node: Option<Node>,
        mut derived: Derived,
        writer: &mut Writer<'_>,
    ) -> io::Result<Option<Derived>> {
        while let Some(Node { split: number, side, .. }) = node {
            let mut split =
                self.splits.remove(&number).expect("a split is open until both sides close");
            let Some(other) = split.first_closed.take() else {
                self.splits.insert(number, Split { first_closed: Some(derived), ..split });
                return Ok(None);
            };
            derived = writer
                .unsplit([(other, split.sides[1 - side].1), (derived, split.sides[side].1)])?;
            node = split.parent;
        }
        Ok(Some(derived))
    }
}
