//! The tree of splits, and how its closed nodes join into one bound.

use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::Relation;

use super::leaf::Limit;
use super::relaxation::Relaxation;
use super::writer::{Derived, Writer};

/// One side of a split: `≤ below` (0) or `≥ below + 1` (1).
#[derive(Clone, Copy)]
pub(super) struct Node {
    split: usize,
    pub(super) side: usize,
}

struct Split {
    /// `None` is the root.
    parent: Option<Node>,
    column: usize,
    /// The assumption of each side.
    limits: [Limit; 2],
    /// What the side that was closed first showed.
    first_closed: Option<Derived>,
}

/// Nodes may be visited and closed in any order.
#[derive(Default)]
pub(super) struct Tree {
    splits: Vec<Split>,
    /// The column, the end and the earlier value of each limit that the current node replaced.
    trail: Vec<(usize, usize, Option<Limit>)>,
}

impl Tree {
    pub(super) fn split(
        &mut self,
        parent: Option<Node>,
        (column, below): (usize, Rational),
        writer: &mut Writer<'_>,
    ) -> io::Result<[Node; 2]> {
        let mut assume = |relation, value: Rational| {
            writer.assume(column, relation, &value).map(|row| Limit { value, row })
        };
        let above = &below + Rational::ONE;
        let limits = [assume(Relation::AtMost, below)?, assume(Relation::AtLeast, above)?];
        self.splits.push(Split { parent, column, limits, first_closed: None });
        Ok([0, 1].map(|side| Node { split: self.splits.len() - 1, side }))
    }

    /// Gives the relaxation the limits of a node.
    pub(super) fn enter(&mut self, node: Node, relaxation: &mut Relaxation<'_>) {
        for (column, end, earlier) in self.trail.drain(..).rev() {
            relaxation.replace_limit(column, end, earlier);
        }
        let ancestors = std::iter::successors(Some(node), |node| self.splits[node.split].parent);
        for Node { split, side } in ancestors.collect::<Vec<_>>().into_iter().rev() {
            let Split { column, limits, .. } = &self.splits[split];
            let earlier = relaxation.replace_limit(*column, 1 - side, Some(limits[side].clone()));
            self.trail.push((*column, 1 - side, earlier));
        }
    }

    /// Closes a node, and each split of which it was the last. Once that closes the root, it gives
    /// the root's bound.
    pub(super) fn close(
        &mut self,
        mut node: Option<Node>,
        mut derived: Derived,
        writer: &mut Writer<'_>,
    ) -> io::Result<Option<Derived>> {
        while let Some(Node { split, side }) = node {
            let Split { parent, limits, first_closed, .. } = &mut self.splits[split];
            let Some(other) = first_closed.take() else {
                *first_closed = Some(derived);
                return Ok(None);
            };
            derived =
                writer.unsplit([(other, limits[1 - side].row), (derived, limits[side].row)])?;
            node = *parent;
        }
        Ok(Some(derived))
    }
}
