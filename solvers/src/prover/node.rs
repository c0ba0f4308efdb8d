//! What is done at each node.

use std::borrow::Cow;
use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::exact::Solved;

use super::cuts;
use super::dive::{dive, fractional_columns};
use super::frontier::Parent;
use super::leaf::Combination;
use super::lines::{Hint, Line};
use super::search::Search;
use crate::clp::{LpStatus, Simplex};

/// Nodes between the dive at the root and the next. Later ones come ever more seldom.
const FIRST_DIVE_INTERVAL: usize = 16;

pub(super) enum Step {
    /// `None` if no finite bound is known.
    Bounded(Option<Combination>),
    Infeasible(Combination),
    /// The relaxation has this ray.
    Unbounded(Vec<Rational>),
    /// A column and the whole number up to which side 0 goes, and the side to take first.
    Split((usize, Rational), usize, Parent),
}

impl Search<'_, '_> {
    /// The objective of the LP at which a node can be closed.
    pub(super) fn target(&self) -> Option<f64> {
        self.incumbent.target().map(|target| self.relaxation.scaled(target))
    }

    fn closes(&self, combination: &Combination) -> bool {
        self.incumbent.is_reached_by(&combination.bound)
    }

    /// The bound of some duals, if their objective suggests that it closes the node, and it does.
    fn closing_bound(&self, objective: f64, duals: &Hint) -> Option<Combination> {
        let spare =
            (objective - self.target().filter(|_| self.is_near_target(objective))?).max(0.0);
        self.relaxation.bound_from(duals, spare / 2.0).filter(|bound| self.closes(bound))
    }

    fn is_near_target(&self, objective: f64) -> bool {
        self.target().is_some_and(|target| target - objective <= 1e-8 * (1.0 + objective.abs()))
    }

    fn will_split(&self) -> bool {
        !self.is_near_target(self.relaxation.lp.objective())
            && !fractional_columns(&self.relaxation).is_empty()
    }

    /// Closes a node with the bound that it has.
    fn give_up(&self, duals: &Hint) -> Step {
        Step::Bounded(self.relaxation.bound_from(duals, 0.0).or_else(|| self.root_bound.clone()))
    }

    /// Visits the node whose limits the domain has. Those since `mark` are new.
    pub(super) fn visit(
        &mut self,
        origin: Option<(&Parent, usize)>,
        mark: usize,
    ) -> io::Result<Step> {
        let no_duals = Hint::new();
        let inherited = origin.map_or(&no_duals, |(parent, _)| &parent.duals);
        if self.incumbent.meets_threshold()
            || self.ray.is_some() && self.incumbent.point().is_some()
        {
            return Ok(self.give_up(&no_duals));
        }
        if let Some(bound) =
            origin.and_then(|(parent, _)| self.closing_bound(parent.objective, inherited))
        {
            return Ok(Step::Bounded(Some(bound)));
        }
        self.nodes += 1;
        let deadline = self.goal.deadline;
        self.cut_short |= self.nodes > self.goal.nodes || deadline.has_passed();
        if self.cut_short {
            return Ok(self.give_up(inherited));
        }
        if let Some(absurdity) = self.propagate(origin.is_none(), mark)? {
            return Ok(Step::Infeasible(absurdity));
        }
        origin.iter().for_each(|(parent, _)| self.relaxation.lp.set_basis(&parent.basis));
        let mut status = self.relaxation.solve(Simplex::Dual, deadline);
        if status == LpStatus::Infeasible
            && let Some(absurdity) = self.relaxation.refute(deadline)
        {
            return Ok(Step::Infeasible(absurdity));
        }
        if matches!(status, LpStatus::Infeasible | LpStatus::Failed) {
            status = self.relaxation.solve(Simplex::Primal, deadline);
        }
        if status == LpStatus::Optimal && self.nodes >= self.next_dive && self.will_split() {
            status =
                if origin.is_none() { self.work_on_the_root()? } else { self.look_for_a_point() };
        }
        Ok(match status {
            LpStatus::Optimal => self.bound_or_split(origin),
            LpStatus::Stopped => {
                self.cut_short = true;
                self.give_up(inherited)
            }
            _ => self
                .settle_exactly(origin.map_or(f64::MIN, |(it, _)| it.objective), inherited.clone()),
        })
    }

    /// Tightens the limits, and hands them to the LP unless they are absurd.
    fn propagate(&mut self, is_root: bool, mark: usize) -> io::Result<Option<Combination>> {
        let (relaxation, stated) = (&mut self.relaxation, self.model.rows().len());
        let is_new =
            |best: &&Rational| self.cutoff.as_ref().is_none_or(|(_, known)| known != *best);
        if let Some(best) = self.incumbent.value().filter(is_new) {
            let (row, index) = self.writer.cut_off(best)?;
            self.cutoff = Some((relaxation.lines.len(), best.clone()));
            relaxation.lines.push(Line::new(Cow::Owned(row), index));
        }
        let first =
            (0..if is_root { stated } else { 0 }).chain(self.cutoff.as_ref().map(|it| it.0));
        let run = || self.propagator.run((&relaxation.lines, &mut relaxation.domain), first, mark);
        let conflict = self.goal.may_tighten.then(run).flatten();
        relaxation.apply_limits();
        Ok(conflict
            .and_then(|(line, sign)| relaxation.absurdity(vec![(line, i32::from(-sign).into())])))
    }

    fn work_on_the_root(&mut self) -> io::Result<LpStatus> {
        let (relaxation, deadline) = (&mut self.relaxation, self.goal.deadline);
        self.root_bound =
            relaxation.bound_from(&relaxation.duals(), 0.0).or_else(|| relaxation.exact_bound());
        relaxation.pool_idle_rows();
        let mut status = self.look_for_a_point();
        if status == LpStatus::Optimal && self.uses_cuts && self.will_split() {
            let (target, lines) = (self.target(), self.relaxation.lines.len());
            status = cuts::strengthen(&mut self.relaxation, &mut self.writer, target, deadline)?;
            let has_cuts = self.relaxation.held.iter().any(|&line| line >= lines);
            if status == LpStatus::Optimal && has_cuts && self.will_split() {
                status = self.look_for_a_point();
            }
        }
        Ok(status)
    }

    /// Goes on from a solved relaxation.
    fn bound_or_split(&mut self, origin: Option<(&Parent, usize)>) -> Step {
        let (objective, duals) = (self.relaxation.lp.objective(), self.relaxation.duals());
        if let Some((parent, side)) = origin
            && let Some((column, value)) = parent.fractional
        {
            self.pseudo_costs.observe(column, value, side, objective - parent.objective);
        }
        let fractional = fractional_columns(&self.relaxation);
        if fractional.is_empty()
            && self.target().is_none_or(|target| objective < target + 1e-6 * (1.0 + target.abs()))
        {
            self.offer_solution();
        }
        let exact = || self.is_near_target(objective).then(|| self.relaxation.exact_bound())?;
        if let Some(bound) =
            self.closing_bound(objective, &duals).or_else(exact).filter(|it| self.closes(it))
        {
            return Step::Bounded(Some(bound));
        }
        let room = self.target().map_or(1.0 + objective.abs(), |target| target - objective);
        let (basis, lp) = (self.relaxation.lp.basis(), &mut *self.relaxation.lp);
        let Some((column, value, first)) = self.pseudo_costs.choose(lp, fractional, room.max(1e-5))
        else {
            return self.settle_exactly(objective, duals);
        };
        let below = Rational::from_f64(value.floor()).unwrap_or_default();
        let parent = Parent { fractional: Some((column, value)), objective, basis, duals };
        Step::Split((column, below), first, parent)
    }

    /// Says whether the point, perhaps mended, is feasible.
    fn offer(&mut self, point: &[Rational]) -> bool {
        self.incumbent.consider(self.host.mend(point).unwrap_or_else(|| point.to_vec()))
    }

    /// Offers the solution of the LP, which is whole where it must be.
    fn offer_solution(&mut self) {
        if let Some(point) = self.relaxation.rounded_point()
            && !self.offer(&point)
            && let Some(point) = self.relaxation.completed(&point, self.goal.deadline)
        {
            self.offer(&point);
        }
    }

    /// Dives from a solved relaxation, and solves it again.
    fn look_for_a_point(&mut self) -> LpStatus {
        self.next_dive = self.nodes + self.nodes / 8 + FIRST_DIVE_INTERVAL;
        let unit = self.incumbent.unit.as_ref().map(|unit| self.relaxation.scaled(unit));
        let grade =
            |objective: f64| unit.map_or(objective, |unit| (objective / unit - 1e-6).ceil());
        let (cutoff, deadline) = (self.target().unwrap_or(f64::MAX), self.goal.deadline);
        let (basis, mark) = (self.relaxation.lp.basis(), self.relaxation.domain.mark());
        if dive(&mut self.relaxation, &mut self.propagator, (cutoff, grade), deadline) {
            self.offer_solution();
        }
        self.relaxation.domain.undo(mark);
        self.relaxation.apply_limits();
        self.relaxation.lp.set_basis(&basis);
        self.relaxation.solve(Simplex::Dual, deadline)
    }

    /// Where floating point gives no guidance, solves the node in rational arithmetic.
    fn settle_exactly(&mut self, objective: f64, duals: Hint) -> Step {
        let (point, exact) = match self.relaxation.solve_exactly(self.goal.deadline) {
            Some(Solved::Optimal(point, exact)) => (point, exact),
            Some(Solved::Infeasible(ray)) => {
                return self
                    .relaxation
                    .absurdity(ray)
                    .map_or(Step::Bounded(None), Step::Infeasible);
            }
            Some(Solved::Unbounded(ray)) => return Step::Unbounded(ray),
            None => {
                self.cut_short = true;
                return self.give_up(&duals);
            }
        };
        let is_fractional =
            |&at: &usize| self.model.variables()[at].integer && !point[at].is_integer();
        let bound = self.relaxation.bound_from_exact(exact);
        match (0..point.len()).find(is_fractional) {
            Some(_) if bound.as_ref().is_some_and(|bound| self.closes(bound)) => {
                Step::Bounded(bound)
            }
            Some(column) => {
                let parent = Parent {
                    fractional: None,
                    objective,
                    basis: self.relaxation.lp.basis(),
                    duals,
                };
                Step::Split((column, point[column].floor()), 0, parent)
            }
            None => {
                self.offer(&point);
                Step::Bounded(bound)
            }
        }
    }
}
