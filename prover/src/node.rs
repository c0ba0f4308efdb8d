//! What is done at each node: propagate, solve the LP, perhaps dive, and then prune or branch.

use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::exact::Solved;

use crate::branch_and_bound::BranchAndBound;
use crate::dive::dive;
use crate::frontier::Parent;
use crate::lp::{LpStatus, Simplex};
use crate::propagation::conflict_proof;
use crate::rows::Multipliers;
use crate::safe_bound::Combination;

pub(crate) enum NodeResult {
    /// `None` if no finite bound is known.
    Bounded(Option<Combination>),
    Infeasible(Combination),
    /// The relaxation has this ray.
    Unbounded(Vec<Rational>),
    /// The root has fixed so much that presolve should run again.
    Restart,
    /// Side 0 has `column ≤ below`, and side 1 the rest. The side `first` is taken first.
    Branch {
        column: usize,
        below: Rational,
        first: usize,
        parent: Parent,
    },
}

impl BranchAndBound<'_, '_> {
    /// The objective of the LP at which a node can be pruned.
    pub(crate) fn target(&self) -> Option<f64> {
        self.run.incumbent.target().map(|target| self.relaxation.scaled(target))
    }

    fn prunes(&self, combination: &Combination) -> bool {
        self.run.incumbent.is_reached_by(&combination.rhs)
    }

    /// The bound of some duals, if their objective suggests that it prunes the node, and it does.
    fn pruning_bound(&self, objective: f64, duals: &Multipliers) -> Option<Combination> {
        let excess =
            (objective - self.target().filter(|_| self.is_near_target(objective))?).max(0.0);
        self.relaxation.bound_from(duals, excess / 2.0).filter(|bound| self.prunes(bound))
    }

    fn is_near_target(&self, objective: f64) -> bool {
        let tolerance = self.parameters.pruning_tolerance;
        self.target()
            .is_some_and(|target| target - objective <= tolerance * (1.0 + objective.abs()))
    }

    pub(crate) fn will_branch(&self) -> bool {
        !self.is_near_target(self.relaxation.lp.objective())
            && !self.relaxation.fractional_columns().is_empty()
    }

    /// Closes a node with the bound that it has.
    fn give_up(&self, duals: &Multipliers) -> NodeResult {
        let bounds =
            self.relaxation.bound_from(duals, 0.0).into_iter().chain(self.root.bound.clone());
        NodeResult::Bounded(bounds.max_by(|a, b| a.rhs.cmp(&b.rhs)))
    }

    /// Visits the node whose bounds the domain has. Those since `mark` are new.
    pub(crate) fn visit(
        &mut self,
        origin: Option<(&Parent, usize)>,
        mark: usize,
    ) -> io::Result<NodeResult> {
        let no_duals = Multipliers::new();
        let inherited = origin.map_or(&no_duals, |(parent, _)| &parent.duals);
        if self.run.incumbent.meets_threshold()
            || self.run.ray.is_some() && self.run.incumbent.point().is_some()
        {
            return Ok(self.give_up(&no_duals));
        }
        if let Some(bound) =
            origin.and_then(|(parent, _)| self.pruning_bound(parent.objective, inherited))
        {
            return Ok(NodeResult::Bounded(Some(bound)));
        }
        self.run.counted.nodes += 1;
        let deadline = self.run.goal.deadline;
        self.run.cut_short |= self.run.counted.nodes > self.run.max_nodes || deadline.has_passed();
        if self.run.cut_short {
            return Ok(self.give_up(inherited));
        }
        let conflict = self.propagate(origin.is_none(), mark)?;
        if let Some((Parent { fractional: Some((column, _)), .. }, side)) = origin {
            let implied = self.relaxation.domain.mark() - mark - 1;
            self.run.pseudo_costs.observe_inferences(*column, side, implied);
        }
        if let Some(farkas_proof) = conflict {
            self.observe(origin, f64::INFINITY);
            return Ok(NodeResult::Infeasible(farkas_proof));
        }
        origin.iter().for_each(|(parent, _)| self.relaxation.lp.set_basis(&parent.basis));
        let cutoff = origin.and(self.target()).unwrap_or(f64::INFINITY);
        let mut status = self.relaxation.solve_below(cutoff, deadline);
        if status == LpStatus::CutOff {
            let objective = self.relaxation.lp.objective();
            if let Some(bound) = self.pruning_bound(objective, &self.relaxation.duals()) {
                self.observe(origin, objective);
                return Ok(NodeResult::Bounded(Some(bound)));
            }
            status = self.relaxation.solve(Simplex::Dual, deadline);
        }
        if status == LpStatus::Optimal
            && self.run.counted.nodes >= self.next_dive
            && self.will_branch()
        {
            status = match origin {
                Some(_) => self.look_for_a_point(),
                None => match self.work_on_the_root()? {
                    Ok(status) => status,
                    Err(result) => return Ok(result),
                },
            };
        }
        if status == LpStatus::Optimal && origin.is_some() && self.will_branch() {
            self.search_neighbourhood()?;
        }
        if status == LpStatus::Infeasible
            && let Some(farkas_proof) = self.relaxation.prove_infeasible(deadline)
        {
            self.observe(origin, f64::INFINITY);
            return Ok(NodeResult::Infeasible(farkas_proof));
        }
        if matches!(status, LpStatus::Infeasible | LpStatus::Failed) {
            status = self.relaxation.solve(Simplex::Primal, deadline);
        }
        Ok(match status {
            LpStatus::Optimal => self.prune_or_branch(origin),
            LpStatus::Stopped => {
                self.run.cut_short = true;
                // The dual method's duals give a bound at any time.
                self.give_up(&origin.map_or_else(|| self.relaxation.duals(), |_| inherited.clone()))
            }
            _ => self
                .solve_exactly(origin.map_or(f64::MIN, |(it, _)| it.objective), inherited.clone()),
        })
    }

    /// Tightens the bounds and hands them to the LP. Returns a Farkas proof if they cannot hold.
    fn propagate(&mut self, is_root: bool, mark: usize) -> io::Result<Option<Combination>> {
        self.update_cutoff()?;
        let relaxation = &mut self.relaxation;
        let unvisited = if is_root { relaxation.model.rows().len() } else { 0 };
        let first = (0..unvisited).chain(self.cutoff);
        let run = || self.propagator.run(&relaxation.rows, &mut relaxation.domain, first, mark);
        let conflict = self.parameters.propagates.then(run).flatten();
        relaxation.apply_bounds();
        Ok(conflict.and_then(|side| conflict_proof(&relaxation.rows, side, &relaxation.domain)))
    }

    pub(crate) fn update_cutoff(&mut self) -> io::Result<()> {
        let known = self.cutoff.map(|row| &self.relaxation.rows[row].exact.rhs);
        if let Some(cutoff) = self.run.incumbent.cutoff().filter(|cutoff| Some(cutoff) != known) {
            self.cutoff = Some(self.relaxation.rows.len());
            self.relaxation.rows.push(self.run.writer.cut_off(cutoff)?);
        }
        Ok(())
    }

    /// Tells the pseudo-costs what the last branching gained.
    fn observe(&mut self, origin: Option<(&Parent, usize)>, objective: f64) {
        if let Some((parent, side)) = origin
            && let Some((column, value)) = parent.fractional
        {
            let is_pruned =
                self.target().map_or(objective.is_infinite(), |target| objective >= target);
            self.run.pseudo_costs.observe_pruning(column, side, is_pruned);
            if objective.is_finite() {
                self.run.pseudo_costs.observe(column, value, side, objective - parent.objective);
            }
        }
    }

    /// Goes on from a solved relaxation.
    fn prune_or_branch(&mut self, origin: Option<(&Parent, usize)>) -> NodeResult {
        let objective = self.relaxation.lp.objective();
        let duals = self.relaxation.duals();
        self.observe(origin, objective);
        let fractional = self.relaxation.fractional_columns();
        // Without a unit, a tie with the incumbent is most likely the incumbent itself.
        let margin = match self.run.incumbent.unit {
            Some(_) => self.parameters.incumbent_tolerance,
            None => -self.parameters.pruning_tolerance,
        };
        let is_better = |target: f64| objective < target + margin * (1.0 + target.abs());
        if fractional.is_empty() && self.target().is_none_or(is_better) {
            self.offer_solution();
        }
        let exact = || self.is_near_target(objective).then(|| self.relaxation.exact_bound())?;
        if let Some(bound) =
            self.pruning_bound(objective, &duals).or_else(exact).filter(|it| self.prunes(it))
        {
            return NodeResult::Bounded(Some(bound));
        }
        let gap = self.target().map_or(1.0 + objective.abs(), |target| target - objective);
        let lp = &mut *self.relaxation.lp;
        let basis = lp.basis();
        let Some((column, value, first)) = self.run.pseudo_costs.choose(lp, fractional, gap) else {
            return self.solve_exactly(objective, duals);
        };
        let below = Rational::from_f64(value.floor()).unwrap_or_default();
        let parent = Parent { fractional: Some((column, value)), objective, basis, duals };
        NodeResult::Branch { column, below, first, parent }
    }

    /// Says whether the point, perhaps mended, is feasible.
    pub(crate) fn offer(&mut self, point: &[Rational]) -> bool {
        let point = self.presolved.restore(point);
        let point = self.run.callbacks.mend(&point).unwrap_or(point);
        self.run.consider(point)
    }

    /// Offers the solution of the LP, which is whole where it must be.
    fn offer_solution(&mut self) {
        if let Some(point) = self.relaxation.rounded_point()
            && !self.offer(&point)
            && let Some(point) = self.relaxation.completed(&point, self.run.goal.deadline)
        {
            self.offer(&point);
        }
    }

    /// Dives from a solved relaxation, and solves it again.
    pub(crate) fn look_for_a_point(&mut self) -> LpStatus {
        let nodes = self.run.counted.nodes;
        self.next_dive =
            nodes + nodes / self.parameters.dive_backoff + self.parameters.dive_interval;
        let share = self.parameters.dive_share * self.statistics().lp_iterations as f64;
        if self.run.incumbent.point().is_some() && self.run.dive_iterations as f64 > share {
            return LpStatus::Optimal;
        }
        let unit = self.run.incumbent.unit.as_ref().map(|unit| self.relaxation.scaled(unit));
        let cutoff = self.target().unwrap_or(f64::MAX);
        let deadline = self.run.goal.deadline;
        let basis = self.relaxation.lp.basis();
        let mark = self.relaxation.domain.mark();
        let before = self.relaxation.iterations();
        let earned = match self.run.incumbent.point() {
            Some(_) => share as u64,
            None => self.statistics().lp_iterations,
        };
        let iterations = self.parameters.free_dive_iterations + earned;
        if dive(&mut self.relaxation, &mut self.propagator, cutoff, unit, iterations, deadline) {
            self.offer_solution();
        }
        self.run.dive_iterations += self.relaxation.iterations() - before;
        self.relaxation.domain.undo(mark);
        self.relaxation.apply_bounds();
        self.relaxation.lp.set_basis(&basis);
        self.relaxation.solve(Simplex::Dual, deadline)
    }

    /// Where floating point gives no guidance, solves the node in rational arithmetic.
    fn solve_exactly(&mut self, objective: f64, duals: Multipliers) -> NodeResult {
        let (point, exact) = match self.relaxation.solve_exactly(self.run.goal.deadline) {
            Some(Solved::Optimal(point, exact)) => (point, exact),
            Some(Solved::Infeasible(ray)) => {
                return self
                    .relaxation
                    .farkas_proof(ray)
                    .map_or(NodeResult::Bounded(None), NodeResult::Infeasible);
            }
            Some(Solved::Unbounded(ray)) => return NodeResult::Unbounded(ray),
            None => {
                self.run.cut_short = true;
                return self.give_up(&duals);
            }
        };
        let is_fractional =
            |&at: &usize| self.relaxation.model.variables()[at].integer && !point[at].is_integer();
        let bound = self.relaxation.bound_from_exact(exact);
        match (0..point.len()).find(is_fractional) {
            Some(_) if bound.as_ref().is_some_and(|bound| self.prunes(bound)) => {
                NodeResult::Bounded(bound)
            }
            Some(column) => {
                let parent = Parent {
                    fractional: None,
                    objective,
                    basis: self.relaxation.lp.basis(),
                    duals,
                };
                NodeResult::Branch { column, below: point[column].floor(), first: 0, parent }
            }
            None => {
                self.offer(&point);
                NodeResult::Bounded(bound)
            }
        }
    }
}
