//! What is done at each node. Objectives are in the direction of minimisation throughout.

use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;
use cdnopt_models::linear::exact::Solved;

use super::branching::PseudoCosts;
use super::dive::{dive, fractional_columns};
use super::frontier::{Frontier, Parent};
use super::incumbent::Incumbent;
use super::leaf::Combination;
use super::relaxation::{Hint, Relaxation};
use super::tree::Tree;
use super::writer::Writer;
use super::{Ending, Goal, Mend};
use crate::clp::{LpStatus, Simplex};
use crate::floats::rational_point;

/// Nodes between the dive at the root and the next. Later ones come ever more seldom.
const FIRST_DIVE_INTERVAL: usize = 16;

enum Step {
    /// `None` if no finite bound is known.
    Bounded(Option<Combination>),
    Infeasible(Combination),
    /// A column and the whole number up to which side 0 goes, and the side to take first.
    Split((usize, Rational), usize, Parent),
}

pub(super) struct Search<'a, 'm> {
    model: &'a Model,
    goal: Goal,
    mend: Mend<'m>,
    relaxation: Relaxation<'a>,
    incumbent: Incumbent<'a>,
    pseudo_costs: PseudoCosts,
    nodes: usize,
    next_dive: usize,
    cut_short: bool,
    /// A ray of the relaxation. Any point then shows that the model is unbounded.
    ray: Option<Vec<Rational>>,
}

impl<'a, 'm> Search<'a, 'm> {
    pub(super) fn new(model: &'a Model, goal: Goal, mend: Mend<'m>) -> Self {
        let (relaxation, incumbent) = (Relaxation::new(model), Incumbent::new(model, &goal));
        let pseudo_costs = PseudoCosts::new(model.variables().len());
        Self {
            model,
            goal,
            mend,
            relaxation,
            incumbent,
            pseudo_costs,
            nodes: 0,
            next_dive: 0,
            cut_short: false,
            ray: None,
        }
    }

    pub(super) fn run(mut self) -> io::Result<Ending> {
        let mut writer = Writer::new(self.model);
        let (mut tree, mut frontier) = (Tree::default(), Frontier::default());
        let (mut node, mut step) = (None, self.visit(None));
        let mut root = loop {
            let leaf = match step {
                Step::Bounded(bound) if bound.is_none() || self.ray.is_some() => {
                    let point = self.incumbent.point().map(<[Rational]>::to_vec);
                    let unbounded = |(point, ray)| Ending::Unbounded { point, ray };
                    return Ok(point.zip(self.ray).map_or(Ending::Open, unbounded));
                }
                Step::Bounded(bound) => {
                    let Combination { bound, multipliers } = bound.expect("it is finite");
                    Some(writer.combine(Some(self.incumbent.shorten(bound)), &multipliers)?)
                }
                Step::Infeasible(absurdity) => Some(writer.combine(None, &absurdity.multipliers)?),
                Step::Split(place, first, parent) => {
                    frontier.add(tree.split(node, place, &mut writer)?, first, parent);
                    None
                }
            };
            let plunging = leaf.is_none();
            if let Some(leaf) = leaf
                && let Some(root) = tree.close(node, leaf, &mut writer)?
            {
                break root;
            }
            let next = frontier.next(self.target(), plunging);
            let (next, parent) = next.expect("a node is open until the root is closed");
            tree.enter(next, &mut self.relaxation);
            (node, step) = (Some(next), self.visit(Some((&parent, next.side))));
        };
        if let Some(unit) = &self.incumbent.unit {
            root = writer.round(root, unit)?;
        }
        writer.finish(&root, self.incumbent.point(), self.cut_short).map(Ending::Proof)
    }

    /// The objective of the LP at which a node can be closed.
    fn target(&self) -> Option<f64> {
        self.incumbent.target().map(|target| self.relaxation.scaled(target))
    }

    /// The bound of some duals, if their objective suggests that it closes the node, and it does.
    fn closing_bound(&self, objective: f64, duals: &Hint) -> Option<Combination> {
        let bound = self.is_near_target(objective).then(|| self.relaxation.bound_from(duals))?;
        bound.filter(|combination| self.incumbent.is_reached_by(&combination.bound))
    }

    fn is_near_target(&self, objective: f64) -> bool {
        self.target().is_some_and(|target| target - objective <= 1e-8 * (1.0 + objective.abs()))
    }

    fn will_split(&self) -> bool {
        !self.is_near_target(self.relaxation.lp.objective())
            && !fractional_columns(self.model, &self.relaxation).is_empty()
    }

    fn visit(&mut self, origin: Option<(&Parent, usize)>) -> Step {
        let no_duals = Hint::new();
        let inherited = origin.map_or(&no_duals, |(parent, _)| &parent.duals);
        if self.incumbent.meets_threshold()
            || self.ray.is_some() && self.incumbent.point().is_some()
        {
            return Step::Bounded(self.relaxation.bound_from(&no_duals));
        }
        if let Some((parent, _)) = origin {
            if let Some(bound) = self.closing_bound(parent.objective, inherited) {
                return Step::Bounded(Some(bound));
            }
            self.relaxation.lp.set_basis(&parent.basis);
        }
        self.nodes += 1;
        let deadline = self.goal.deadline;
        self.cut_short |= self.nodes > self.goal.nodes || deadline.has_passed();
        if self.cut_short {
            return Step::Bounded(self.relaxation.bound_from(inherited));
        }
        let mut status = self.relaxation.solve(Simplex::Dual, deadline);
        if status == LpStatus::Infeasible
            && let Some(absurdity) = self.relaxation.refute(deadline)
        {
            return Step::Infeasible(absurdity);
        }
        if matches!(status, LpStatus::Infeasible | LpStatus::Failed) {
            status = self.relaxation.solve(Simplex::Primal, deadline);
        }
        if status == LpStatus::Optimal && self.nodes >= self.next_dive && self.will_split() {
            if origin.is_none() {
                self.relaxation.pool_idle_rows();
            }
            self.next_dive = self.nodes + self.nodes / 8 + FIRST_DIVE_INTERVAL;
            status = self.look_for_a_point();
        }
        match status {
            LpStatus::Optimal => self.bound_or_split(origin),
            LpStatus::Stopped => {
                self.cut_short = true;
                Step::Bounded(self.relaxation.bound_from(inherited))
            }
            _ => {
                let objective = origin.map_or(f64::MIN, |(parent, _)| parent.objective);
                self.settle_exactly(objective, inherited.clone())
            }
        }
    }

    /// Goes on from a solved relaxation.
    fn bound_or_split(&mut self, origin: Option<(&Parent, usize)>) -> Step {
        let (objective, duals) = (self.relaxation.lp.objective(), self.relaxation.duals());
        if let Some((parent, side)) = origin
            && let Some((column, value)) = parent.fractional
        {
            self.pseudo_costs.observe(column, value, side, objective - parent.objective);
        }
        let fractional = fractional_columns(self.model, &self.relaxation);
        if fractional.is_empty() {
            self.offer(rational_point(self.model, self.relaxation.lp.values()));
        }
        let exact = || self.is_near_target(objective).then(|| self.relaxation.exact_bound())?;
        let bound = self.closing_bound(objective, &duals).or_else(exact);
        if let Some(bound) = bound.filter(|bound| self.incumbent.is_reached_by(&bound.bound)) {
            return Step::Bounded(Some(bound));
        }
        let room = self.target().map_or(1.0 + objective.abs(), |target| target - objective);
        let (basis, lp) = (self.relaxation.lp.basis(), &mut self.relaxation.lp);
        match self.pseudo_costs.choose(lp, fractional, room.max(1e-5)) {
            Some((column, value, first)) => {
                let below = Rational::from_f64(value.floor()).unwrap_or_default();
                let parent = Parent { fractional: Some((column, value)), objective, basis, duals };
                Step::Split((column, below), first, parent)
            }
            None => self.settle_exactly(objective, duals),
        }
    }

    fn offer(&mut self, point: Option<Vec<Rational>>) {
        if let Some(point) = point {
            self.incumbent.consider((self.mend)(&point).unwrap_or(point));
        }
    }

    /// Dives from a solved relaxation, and solves it again.
    fn look_for_a_point(&mut self) -> LpStatus {
        let unit = self.incumbent.unit.as_ref().map(|unit| self.relaxation.scaled(unit));
        let grade =
            |objective: f64| unit.map_or(objective, |unit| (objective / unit - 1e-6).ceil());
        let (cutoff, deadline) = (self.target().unwrap_or(f64::MAX), self.goal.deadline);
        let values = dive(self.model, &mut self.relaxation, (cutoff, grade), deadline);
        self.offer(values.and_then(|values| rational_point(self.model, &values)));
        self.relaxation.solve(Simplex::Dual, deadline)
    }

    /// Where floating point gives no guidance, solves the node in rational arithmetic.
    fn settle_exactly(&mut self, objective: f64, duals: Hint) -> Step {
        let (point, exact) = match self.relaxation.solve_exactly(self.goal.deadline) {
            Some(Solved::Optimal(point, exact)) => (point, exact),
            Some(Solved::Infeasible(ray)) => {
                return self
                    .relaxation
                    .absurdity(&ray)
                    .map_or(Step::Bounded(None), Step::Infeasible);
            }
            Some(Solved::Unbounded(ray)) => {
                self.ray = Some(ray);
                self.relaxation.drop_costs();
                self.incumbent.forget_target();
                self.goal.nodes = usize::MAX;
                return self.visit(None);
            }
            None => {
                self.cut_short = true;
                return Step::Bounded(self.relaxation.bound_from(&duals));
            }
        };
        let is_fractional =
            |&at: &usize| self.model.variables()[at].integer && !point[at].is_integer();
        let bound = self.relaxation.bound_from_exact(&exact);
        match (0..point.len()).find(is_fractional) {
            Some(column)
                if !bound.as_ref().is_some_and(|b| self.incumbent.is_reached_by(&b.bound)) =>
            {
                let basis = self.relaxation.lp.basis();
                let parent = Parent { fractional: None, objective, basis, duals };
                Step::Split((column, point[column].floor()), 0, parent)
            }
            Some(_) => Step::Bounded(bound),
            None => {
                self.offer(Some(point));
                Step::Bounded(bound)
            }
        }
    }
}
