//! The walk through the tree. Objectives are in the direction of minimisation throughout.

use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

use super::branching::PseudoCosts;
use super::frontier::Frontier;
use super::incumbent::Incumbent;
use super::leaf::Combination;
use super::node::Step;
use super::propagation::Propagator;
use super::relaxation::Relaxation;
use super::tree::Tree;
use super::writer::{Derived, Writer};
use super::{Ending, Goal, Host, checking_time};

/// Up to so many rows times columns, cuts cost more than most whole searches. They are then tried
/// only after [`NODES_WITHOUT_CUTS`], when the search starts again.
const TINY_CELLS: usize = 5_000;
const NODES_WITHOUT_CUTS: usize = 300;
/// Splits on a path, beyond one for each variable. Only an unbounded range takes so many.
const MOST_EXTRA_DEPTH: usize = 2_000;

pub(super) struct Search<'a, 'm> {
    pub(super) model: &'a Model,
    pub(super) goal: Goal,
    pub(super) host: &'m mut dyn Host,
    pub(super) writer: Writer<'a>,
    pub(super) relaxation: Relaxation<'a>,
    pub(super) propagator: Propagator,
    pub(super) incumbent: Incumbent<'a>,
    pub(super) pseudo_costs: PseudoCosts,
    /// The line that asks for no worse than the best point, and that point's value.
    pub(super) cutoff: Option<(usize, Rational)>,
    /// For a node that is cut short, and whose own duals meet a missing limit.
    pub(super) root_bound: Option<Combination>,
    /// A ray of the relaxation. Any point then shows that the model is unbounded.
    pub(super) ray: Option<Vec<Rational>>,
    pub(super) uses_cuts: bool,
    pub(super) nodes: usize,
    pub(super) next_dive: usize,
    pub(super) cut_short: bool,
}

enum Walked {
    Closed(Derived),
    /// There is no finite bound.
    Unlimited,
    /// The search must start again, with cuts or without costs.
    Anew,
}

impl<'a, 'm> Search<'a, 'm> {
    pub(super) fn new(model: &'a Model, goal: Goal, host: &'m mut dyn Host) -> Self {
        let (relaxation, columns) = (Relaxation::new(model), model.variables().len());
        Self {
            model,
            host,
            writer: Writer::new(model),
            propagator: Propagator::new(model, &relaxation.lines),
            relaxation,
            incumbent: Incumbent::new(model, &goal),
            uses_cuts: goal.may_tighten && model.rows().len() * columns > TINY_CELLS,
            goal,
            pseudo_costs: PseudoCosts::new(columns),
            cutoff: None,
            root_bound: None,
            ray: None,
            nodes: 0,
            next_dive: 0,
            cut_short: false,
        }
    }

    pub(super) fn run(mut self) -> io::Result<Ending> {
        let mut root = loop {
            match self.walk()? {
                Walked::Closed(root) => break root,
                Walked::Unlimited => {
                    let found = self.incumbent.point().map(<[Rational]>::to_vec).zip(self.ray);
                    return Ok(
                        found.map_or(Ending::Open, |(point, ray)| Ending::Unbounded { point, ray })
                    );
                }
                Walked::Anew => self.start_again(),
            }
        };
        if let Some(unit) = &self.incumbent.unit {
            root = self.writer.round(root, unit)?;
        }
        // What was derived from the cutoff holds only for points that beat the best one.
        root.bound = root.bound.into_iter().chain(self.incumbent.value().cloned()).min();
        self.writer.finish(&root, self.incumbent.point(), self.cut_short).map(Ending::Proof)
    }

    /// Keeps only the best point and the pseudo-costs.
    fn start_again(&mut self) {
        (self.writer, self.relaxation) = (Writer::new(self.model), Relaxation::new(self.model));
        (self.cutoff, self.root_bound, self.next_dive) = (None, None, 0);
        if self.ray.is_some() {
            self.relaxation.drop_costs();
            self.incumbent.forget_target();
        }
    }

    fn walk(&mut self) -> io::Result<Walked> {
        let (mut tree, mut frontier) = (Tree::default(), Frontier::default());
        let (mut node, mut step) = (None, self.visit(None, 0)?);
        let columns = self.model.variables().len();
        loop {
            let (writer, lines) = (&mut self.writer, &self.relaxation.lines);
            let leaf = match step {
                Step::Bounded(Some(combination)) if self.ray.is_none() => {
                    let bound = self.incumbent.shorten(combination.bound.clone());
                    let multipliers = writer.premises(combination, lines)?;
                    Some(writer.combine(Some(bound), &multipliers)?)
                }
                Step::Bounded(_) => return Ok(Walked::Unlimited),
                Step::Unbounded(ray) => {
                    (self.ray, self.goal.nodes) = (Some(ray), usize::MAX);
                    return Ok(Walked::Anew);
                }
                Step::Infeasible(absurdity) => {
                    let multipliers = writer.premises(absurdity, lines)?;
                    Some(writer.combine(None, &multipliers)?)
                }
                Step::Split(place, first, parent) => {
                    frontier.add(
                        tree.split(node, place, &self.relaxation.domain, writer)?,
                        first,
                        parent,
                    );
                    None
                }
            };
            let plunging = leaf.is_none();
            if let Some(leaf) = leaf
                && let Some(root) = tree.close(node, leaf, writer)?
            {
                return Ok(Walked::Closed(root));
            }
            let lacks_cuts = self.goal.may_tighten && !self.uses_cuts;
            if lacks_cuts && !self.cut_short && self.nodes >= NODES_WITHOUT_CUTS {
                self.uses_cuts = true;
                return Ok(Walked::Anew);
            }
            // Down an unbounded range, a plunge may never end.
            let is_lost = node.is_some_and(|node| node.depth > 50 + 2 * columns)
                && self.nodes.is_multiple_of(16);
            let next =
                if is_lost { frontier.oldest() } else { frontier.next(self.target(), plunging) };
            let (next, parent) = next.expect("a node is open until the root is closed");
            self.cut_short |=
                next.depth > columns + MOST_EXTRA_DEPTH || self.writer.bytes() > self.goal.bytes;
            if self.goal.is_checked {
                // An open node is closed with a row as long as any.
                let bytes = self.writer.bytes() as f64;
                let closing = bytes * frontier.len() as f64 / self.nodes.max(1) as f64;
                let needed = checking_time((bytes + 2.0 * closing) as u64);
                self.cut_short |= self.goal.deadline.less(needed).has_passed();
            }
            if let Some(point) = (!self.cut_short).then(|| self.host.news()).flatten() {
                self.incumbent.consider(point);
            }
            let mark = tree.enter(next, &mut self.relaxation.domain);
            (node, step) = (Some(next), self.visit(Some((&parent, next.side)), mark)?);
        }
    }
}
