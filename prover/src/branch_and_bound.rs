//! The walk through one tree.

use std::io;
use std::time::Instant;

use cdnopt_models::Rational;

use crate::conflicts::Conflicts;
use crate::frontier::Frontier;
use crate::node::NodeResult;
use crate::presolve::{Presolved, Reduction};
use crate::propagation::Propagator;
use crate::relaxation::Relaxation;
use crate::root::Root;
use crate::run::{Effort, Run};
use crate::safe_bound::Combination;
use crate::tree::{Node, Tree};
use crate::writer::Derived;
use crate::{Parameters, Statistics, lattice};

pub(crate) struct BranchAndBound<'a, 'r> {
    pub(crate) run: &'a mut Run<'r>,
    pub(crate) parameters: &'a Parameters,
    pub(crate) presolved: &'a Presolved<'a>,
    pub(crate) relaxation: Relaxation<'a>,
    pub(crate) propagator: Propagator<'a>,
    /// The row that asks for no worse than the best point.
    pub(crate) cutoff: Option<usize>,
    pub(crate) root: Root,
    /// Those of earlier trees.
    pub(crate) earlier_nodes: u64,
    pub(crate) next_dive: u64,
    pub(crate) conflicts: Conflicts,
    started: Instant,
    last_logged: Instant,
}

pub(crate) enum TreeResult {
    Closed(Derived),
    NoFiniteBound,
    /// The relaxation has this ray.
    Unbounded(Vec<Rational>),
    /// With another model, or with cuts on the same one.
    Restart(Option<Reduction>),
}

impl<'a, 'r> BranchAndBound<'a, 'r> {
    pub(crate) fn new(run: &'a mut Run<'r>, presolved: &'a Presolved<'a>) -> Self {
        let parameters = run.parameters;
        let mut relaxation = Relaxation::new(presolved, parameters);
        if run.ray.is_some() {
            relaxation.drop_costs();
        }
        run.pseudo_costs.enter(&presolved.columns, relaxation.cost_scale.to_f64());
        let model = relaxation.model;
        Self {
            earlier_nodes: run.counted.nodes,
            run,
            parameters,
            presolved,
            propagator: Propagator::new(model, &relaxation.rows[..model.rows().len()], parameters),
            relaxation,
            cutoff: None,
            root: Root::default(),
            next_dive: 0,
            conflicts: Conflicts::default(),
            started: Instant::now(),
            last_logged: Instant::now(),
        }
    }

    pub(crate) fn walk(mut self) -> io::Result<TreeResult> {
        let result = self.visit_nodes()?;
        self.run.counted.lp_iterations += self.relaxation.iterations();
        result.map_or_else(|| self.restart().map(TreeResult::Restart), Ok)
    }

    pub(crate) fn statistics(&self) -> Statistics {
        Statistics {
            lp_iterations: self.run.counted.lp_iterations + self.relaxation.iterations(),
            proof_bytes: self.run.writer.bytes(),
            ..self.run.counted
        }
    }

    fn write_bound(&mut self, mut combination: Combination) -> io::Result<Derived> {
        // With the cutoff it is a Farkas proof, which spares the checker the original objective.
        self.update_cutoff()?;
        let cutoff = self.cutoff.map(|row| &self.relaxation.rows[row]);
        if let Some(cutoff) = cutoff.filter(|cutoff| combination.rhs > cutoff.exact.rhs) {
            combination.weaken(&cutoff.exact.rhs, &self.relaxation.domain);
            combination.rows.push(cutoff.times((-1).into()));
            combination.rhs -= &cutoff.exact.rhs;
            return self.refute(combination);
        }
        if let Some(target) = self.run.incumbent.target() {
            combination.weaken(target, &self.relaxation.domain);
        }
        let bound = self.run.incumbent.shorten(combination.rhs.clone());
        self.run.writer.bound(bound, combination, &self.relaxation.rows)
    }

    /// `None` if it is time to restart.
    fn visit_nodes(&mut self) -> io::Result<Option<TreeResult>> {
        let mut tree = Tree::default();
        let mut frontier =
            Frontier::new(self.relaxation.width() + self.relaxation.rows.len(), self.parameters);
        let mut node = None;
        let mut result = self.visit(None, 0)?;
        self.root.mark = self.relaxation.domain.mark();
        self.root.iterations = self.relaxation.iterations();
        self.run.writer.need_nothing();
        let of_root = self.root.bound.iter().flat_map(|bound| &bound.rows);
        of_root.for_each(|(row, _)| self.run.writer.need(*row));
        loop {
            let leaf = match result {
                _ if self.run.cut_short && !self.run.wants_bound => {
                    return Ok(Some(TreeResult::NoFiniteBound));
                }
                NodeResult::Bounded(Some(combination)) if self.run.ray.is_none() => {
                    Some(self.write_bound(combination)?)
                }
                NodeResult::Bounded(_) => return Ok(Some(TreeResult::NoFiniteBound)),
                NodeResult::Unbounded(ray) => return Ok(Some(TreeResult::Unbounded(ray))),
                NodeResult::Restart => return Ok(None),
                NodeResult::Infeasible(mut farkas_proof) => {
                    farkas_proof.weaken(&Rational::ZERO, &self.relaxation.domain);
                    Some(self.refute(farkas_proof)?)
                }
                NodeResult::Branch { column, below, first, parent } => {
                    let domain = &self.relaxation.domain;
                    let sides = tree.split(node, column, below, domain, &mut self.run.writer)?;
                    frontier.add(sides, first, parent);
                    None
                }
            };
            leaf.iter().for_each(|leaf| self.run.writer.need(leaf.row));
            let plunging = leaf.is_none();
            if let Some(leaf) = leaf
                && let Some(root) = tree.close(node, leaf, &mut self.run.writer)?
            {
                return Ok(Some(TreeResult::Closed(root)));
            }
            let effort = self.effort_of_restart(&tree, &frontier);
            self.run.effort = effort.unwrap_or(self.run.effort);
            if effort.is_some() || self.should_restart() {
                return Ok(None);
            }
            self.report(&frontier);
            self.run.stream()?;
            let next = match node.is_some_and(|node| self.should_leave_plunge(node)) {
                true => frontier.oldest(),
                false => frontier.next(self.target(), plunging),
            };
            let (next, parent) = next.expect("a node is open until the root is closed");
            self.run.cut_short |= self.is_at_a_limit(next, frontier.len());
            if let Some(point) = self.point_from_elsewhere() {
                self.run.consider(point);
            }
            let mark = tree.enter(next, &mut self.relaxation.domain);
            node = Some(next);
            result = self.visit(Some((&parent, next.side)), mark)?;
        }
    }

    /// The effort to restart with, if the tree has outgrown the present one, or gets nowhere.
    fn effort_of_restart(&self, tree: &Tree, frontier: &Frontier<'_>) -> Option<Effort> {
        let Self { run, parameters, .. } = self;
        let nodes = run.counted.nodes - self.earlier_nodes;
        // As a share of what a first try may take. Slow nodes count by their iterations.
        let iterations = self.relaxation.iterations() - self.root.iterations;
        let size = (nodes as f64 / parameters.max_quick_nodes as f64)
            .max(iterations as f64 / parameters.max_quick_iterations as f64);
        let is_stuck = || frontier.least_objective().is_some_and(|it| self.is_stuck_at(it));
        // A restart gives up the tree's bound, so there must be time to get it back.
        let may_cut_more = || {
            let left = run.goal.deadline.remaining();
            parameters.separates
                && run.ray.is_none()
                && left.is_none_or(|it| it > self.started.elapsed())
        };
        match run.effort {
            _ if run.cut_short || run.counted.nodes >= run.max_nodes => None,
            Effort::Plain if nodes >= parameters.max_plain_nodes => {
                (parameters.separates || run.presolves).then_some(Effort::Quick)
            }
            Effort::Quick if size >= 1.0 => {
                let is_far = tree.closed_share() < parameters.min_quick_progress * size.sqrt();
                ((is_far || is_stuck()) && may_cut_more()).then_some(Effort::Patient(1))
            }
            Effort::Patient(factor) if size >= factor as f64 => {
                // Without presolve the cuts would not outlive the restart.
                let may_grow = run.presolves && factor < parameters.max_patience;
                (may_grow && is_stuck() && may_cut_more()).then_some(Effort::Patient(2 * factor))
            }
            _ => None,
        }
    }

    fn point_from_elsewhere(&mut self) -> Option<Vec<Rational>> {
        // The nearest point of an equation in integers may be millions of branchings away.
        let is_stuck = self.run.ray.is_some()
            && self.run.incumbent.point().is_none()
            && (self.run.cut_short
                || self.run.counted.nodes >= self.parameters.nodes_before_point_search);
        if is_stuck && !std::mem::replace(&mut self.run.has_sought_any_point, true) {
            let point = lattice::find_point(
                self.relaxation.model,
                self.parameters,
                self.run.goal.deadline.share(0.5),
            );
            return point.or_else(|| self.run.callbacks.find_any_point());
        }
        if self.run.cut_short { None } else { self.run.callbacks.poll() }
    }

    /// Down an unbounded range, a plunge may never end.
    fn should_leave_plunge(&self, node: Node) -> bool {
        node.depth > self.parameters.deep_plunge_depth + 2 * self.relaxation.model.variables().len()
            && self.run.counted.nodes.is_multiple_of(self.parameters.deep_plunge_interval)
    }

    /// Whether the tree is too deep, or its proof too long to store or to check in time.
    fn is_at_a_limit(&self, next: Node, open_nodes: usize) -> bool {
        let is_too_late = || {
            // Each open node takes a row like the root's, which is made and then checked.
            let terms = self.root.bound.as_ref().map_or(0, |it| it.rows.len() + it.bounds.len());
            let closing = (open_nodes * terms * self.parameters.bytes_per_multiplier) as u64;
            let needed =
                self.parameters.checking_time(self.run.writer.needed_bytes() + 2 * closing);
            self.run.goal.deadline.less(needed + self.run.backlog()).has_passed()
        };
        next.depth > self.relaxation.model.variables().len() + self.parameters.max_extra_depth
            || self.run.writer.bytes() > self.run.goal.max_bytes && !self.run.writer.is_streaming()
            || self.run.goal.leaves_time_to_check && is_too_late()
    }

    fn report(&mut self, frontier: &Frontier<'_>) {
        let statistics = self.statistics();
        self.run.callbacks.progress(statistics);
        if self.last_logged.elapsed().as_secs_f64() >= self.parameters.log_interval
            && let Some(least) = frontier.least_objective()
        {
            self.last_logged = Instant::now();
            let open = frontier.len();
            let bound = self.relaxation.unscaled(least);
            self.run
                .callbacks
                .log(format_args!("LP bound {bound} on {open} open nodes; {statistics}"));
        }
    }
}
