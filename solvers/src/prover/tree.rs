//! The depth-first search. Objectives are in the direction of minimisation throughout.

use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Relation};

use super::branching::PseudoCosts;
use super::exact_duals::exact_duals;
use super::leaf::{self, Combination, Domain, Duals, Limit};
use super::writer::{Derived, Vipr, Writer};
use super::{Goal, Mend};
use crate::clp::{Basis, Column, Lp, LpStatus, Simplex};
use crate::floats::{Floats, rational_point};

/// A split of a column into `≤ below` (side 0) and `≥ below + 1` (side 1), one side of which is
/// being searched.
struct Branch {
    column: usize,
    below: Rational,
    side: usize,
    /// The limit that the current side's assumption replaced.
    replaced: Option<Limit>,
    /// What the first side showed, and the row of its assumption.
    finished: Option<(Derived, usize)>,
    value: f64,
    objective: f64,
    basis: Basis,
    /// The duals at the split, which bound both sides if there is no time for more.
    duals: Vec<f64>,
}

enum Step {
    Closed(Derived),
    Split(Box<Branch>),
}

pub(super) struct Tree<'a, 'm> {
    model: &'a Model,
    goal: Goal,
    mend: Mend<'m>,
    floats: Floats,
    lp: Lp,
    /// The relaxation with a penalty on each row's violation, for when Clp gives no usable ray.
    elastic: Option<Lp>,
    costs: Vec<Rational>,
    unit: Option<Rational>,
    domain: Domain,
    pseudo_costs: PseudoCosts,
    writer: Writer<'a>,
    best: Option<(Rational, Vec<Rational>)>,
    /// A node is closed once its bound reaches this.
    target: Option<Rational>,
    nodes: usize,
    cut_short: bool,
}

impl<'a, 'm> Tree<'a, 'm> {
    pub(super) fn new(model: &'a Model, goal: Goal, mend: Mend<'m>) -> Self {
        let floats = Floats::of(model);
        let mut costs = vec![Rational::ZERO; model.variables().len()];
        let sign = Rational::from(model.sense().sign());
        model.objective().iter().for_each(|(var, cost)| costs[*var] = cost * &sign);
        let domain = model.variables().iter().enumerate().map(|(index, variable)| {
            let limit =
                |value: &Rational, side| Limit { value: value.clone(), row: 2 * index + side };
            [limit(&variable.lower, 0), limit(&variable.upper, 1)]
        });
        Self {
            model,
            goal,
            mend,
            lp: floats.relaxation(),
            floats,
            elastic: None,
            unit: model.objective_unit(),
            domain: domain.collect(),
            pseudo_costs: PseudoCosts::new(costs.len()),
            costs,
            writer: Writer::new(model),
            best: None,
            target: None,
            nodes: 0,
            cut_short: false,
        }
    }

    pub(super) fn run(mut self) -> io::Result<Vipr> {
        if let Some(start) = self.goal.start.take() {
            self.consider(start);
        }
        let mut path: Vec<Branch> = Vec::new();
        loop {
            let mut derived = match self.visit(path.last())? {
                Step::Closed(derived) => derived,
                Step::Split(mut branch) => {
                    self.enter(&mut branch)?;
                    path.push(*branch);
                    continue;
                }
            };
            loop {
                let Some(mut branch) = path.pop() else { return self.finish(derived) };
                let assumption = self.leave(&mut branch);
                if let Some(first) = branch.finished.take() {
                    derived = self.writer.unsplit([first, (derived, assumption)])?;
                } else {
                    (branch.finished, branch.side) = (Some((derived, assumption)), 1 - branch.side);
                    self.enter(&mut branch)?;
                    path.push(branch);
                    break;
                }
            }
        }
    }

    fn finish(mut self, mut root: Derived) -> io::Result<Vipr> {
        if let Some(unit) = &self.unit {
            root = self.writer.round(root, unit)?;
        }
        let best = self.best.as_ref().map(|(_, point)| &point[..]);
        self.writer.finish(&root, best, self.cut_short)
    }

    fn enter(&mut self, branch: &mut Branch) -> io::Result<()> {
        let relation = [Relation::AtMost, Relation::AtLeast][branch.side];
        let value = &branch.below + Rational::from(branch.side);
        let row = self.writer.assume(branch.column, relation, &value)?;
        branch.replaced = Some(self.replace_limit(branch, Limit { value, row }));
        self.lp.set_basis(&branch.basis);
        Ok(())
    }

    /// Undoes the current side's assumption, and gives its row.
    fn leave(&mut self, branch: &mut Branch) -> usize {
        let earlier = branch.replaced.take().expect("a branch on the path has been entered");
        self.replace_limit(branch, earlier).row
    }

    fn replace_limit(&mut self, branch: &Branch, limit: Limit) -> Limit {
        let limits = &mut self.domain[branch.column];
        let replaced = std::mem::replace(&mut limits[1 - branch.side], limit);
        self.lp.set_column_bounds(
            branch.column,
            limits[0].value.to_f64(),
            limits[1].value.to_f64(),
        );
        replaced
    }

    /// Keeps a point if it is feasible and the best so far.
    fn consider(&mut self, point: Vec<Rational>) {
        let value = self.model.value_at(&point) * Rational::from(self.model.sense().sign());
        let better = self.best.as_ref().is_none_or(|(best, _)| value < *best);
        if better && self.model.violated_by(&point).is_none() {
            let mut target = &value - value.abs() * &self.goal.slack;
            if let Some(unit) = &self.unit {
                // Anything above the multiple below is rounded up at the root.
                target = ((target / unit).ceil() - Rational::new(1023, 1024)) * unit;
            }
            (self.target, self.best) = (Some(target), Some((value, point)));
        }
    }

    fn visit(&mut self, parent: Option<&Branch>) -> io::Result<Step> {
        self.nodes += 1;
        self.cut_short |= self.nodes > self.goal.nodes || self.goal.deadline.has_passed();
        let inherited = parent.map_or(&[][..], |parent| &parent.duals);
        if self.cut_short {
            return self.close(self.bound_from(inherited));
        }
        let mut status = self.lp.solve(Simplex::Dual, self.goal.deadline);
        if status == LpStatus::Infeasible
            && let Some(derived) = self.refute()?
        {
            return Ok(Step::Closed(derived));
        }
        if matches!(status, LpStatus::Infeasible | LpStatus::Failed) {
            status = self.lp.solve(Simplex::Primal, self.goal.deadline);
        }
        if status == LpStatus::Stopped {
            self.cut_short = true;
            return self.close(self.bound_from(inherited));
        }
        if status != LpStatus::Optimal {
            return self.split_blindly(inherited.to_vec());
        }
        if let Some(parent) = parent {
            let rise = self.lp.objective() - parent.objective;
            self.pseudo_costs.observe(parent.column, parent.value, parent.side, rise);
        }
        self.bound_or_split()
    }

    /// Goes on from a solved relaxation.
    fn bound_or_split(&mut self) -> io::Result<Step> {
        let fractional = self.fractional_columns();
        if fractional.is_empty()
            && let Some(point) = rational_point(self.model, self.lp.values())
        {
            let mended = (self.mend)(&point);
            self.consider(mended.unwrap_or(point));
        }
        let (objective, duals) = (self.lp.objective(), self.lp.duals().to_vec());
        let scale = self.floats.cost_scale.abs();
        let room = self.target.as_ref().map(|target| (target * scale).to_f64() - objective);
        if room.is_some_and(|room| room <= 1e-8 * (1.0 + objective.abs())) {
            let mut combination = self.bound_from(&duals);
            if !self.reaches_target(&combination) {
                combination = self.exact_bound();
            }
            if self.reaches_target(&combination) {
                return self.close(combination);
            }
        }
        let basis = self.lp.basis();
        let room = room.unwrap_or(1.0 + objective.abs()).max(1e-5);
        match self.pseudo_costs.choose(&mut self.lp, fractional, room) {
            Some((column, value, side)) => {
                let below = Rational::from_f64(value.floor()).unwrap_or_default();
                let (replaced, finished) = (None, None);
                let branch = Branch {
                    column,
                    below,
                    side,
                    replaced,
                    finished,
                    value,
                    objective,
                    basis,
                    duals,
                };
                Ok(Step::Split(Box::new(branch)))
            }
            None => self.split_blindly(duals),
        }
    }

    fn fractional_columns(&self) -> Vec<(usize, f64)> {
        let is_fractional = |&(column, value): &(usize, f64)| {
            let (lower, upper) = self.lp.column_bounds(column);
            let inside = lower < value && value < upper;
            self.model.variables()[column].integer && inside && (value - value.round()).abs() > 1e-7
        };
        let mut columns: Vec<_> =
            self.lp.values().iter().copied().enumerate().filter(is_fractional).collect();
        let priority = |(column, _): &(usize, f64)| self.model.variables()[*column].priority;
        let highest = columns.iter().map(priority).max();
        columns.retain(|column| Some(priority(column)) == highest);
        columns
    }

    /// Where floating point gives no guidance, halves the range of an integer variable. With all
    /// of them fixed, the node keeps the best bound that it has.
    fn split_blindly(&mut self, duals: Vec<f64>) -> io::Result<Step> {
        let inherited = self.bound_from(&duals);
        if self.reaches_target(&inherited) {
            return self.close(inherited);
        }
        if let Some(derived) = self.refute_by_one_row()? {
            return Ok(Step::Closed(derived));
        }
        let is_open = |&column: &usize| {
            let [lower, upper] = &self.domain[column];
            self.model.variables()[column].integer && lower.value < upper.value
        };
        let Some(column) = (0..self.costs.len()).find(is_open) else {
            self.consider(self.domain.iter().map(|[lower, _]| lower.value.clone()).collect());
            let candidates = [self.exact_bound(), self.bound_from(&[])];
            let better = |a: Combination, b: Combination| if b.bound > a.bound { b } else { a };
            return self.close(candidates.into_iter().fold(inherited, better));
        };
        let [lower, upper] = &self.domain[column];
        let below = ((&lower.value + &upper.value) / Rational::from(2)).floor();
        let (value, objective, basis) = (below.to_f64() + 0.5, f64::INFINITY, self.lp.basis());
        let (side, replaced, finished) = (0, None, None);
        Ok(Step::Split(Box::new(Branch {
            column,
            below,
            side,
            replaced,
            finished,
            value,
            objective,
            basis,
            duals,
        })))
    }

    fn reaches_target(&self, combination: &Combination) -> bool {
        self.target.as_ref().is_some_and(|target| combination.bound >= *target)
    }

    /// Writes a leaf, with the short target in place of a long bound beyond it.
    fn close(&mut self, Combination { bound, multipliers }: Combination) -> io::Result<Step> {
        let enough = self.best.as_ref().map(|(best, _)| best).filter(|best| bound >= **best);
        let target = self.target.as_ref().filter(|target| self.unit.is_some() && bound >= **target);
        let stated = enough.or(target).cloned().unwrap_or(bound);
        self.writer.combine(Some(stated), &multipliers).map(Step::Closed)
    }

    /// Float multipliers as rationals for the unscaled rows, without their noise.
    fn rationalize(&self, multipliers: &[f64], scale: f64) -> Duals {
        let noise = 1e-12 * multipliers.iter().fold(0.0, |greatest: f64, y| greatest.max(y.abs()));
        let significant = multipliers.iter().enumerate().filter(|(_, y)| y.abs() > noise);
        let exact = |(row, y): (usize, &f64)| {
            Some((row, leaf::snap(y * self.floats.row_scales[row] / scale)?))
        };
        significant.filter_map(exact).collect()
    }

    fn bound_from(&self, duals: &[f64]) -> Combination {
        let duals = self.rationalize(duals, self.floats.cost_scale.abs().to_f64());
        leaf::combine(self.model, &self.costs, &self.domain, &duals)
    }

    fn exact_bound(&self) -> Combination {
        let duals = exact_duals(self.model, &self.costs, &self.lp.basis());
        leaf::combine(self.model, &self.costs, &self.domain, &duals)
    }

    /// Derives the absurdity for a node whose relaxation Clp calls infeasible.
    fn refute(&mut self) -> io::Result<Option<Derived>> {
        let ray = self.lp.farkas_ray().unwrap_or_default();
        if let Some(derived) = self.absurdity(&self.rationalize(&ray, 1.0))? {
            return Ok(Some(derived));
        }
        let mut elastic = self.elastic.take().unwrap_or_else(|| elastic_relaxation(&self.floats));
        for column in 0..self.costs.len() {
            let (lower, upper) = self.lp.column_bounds(column);
            elastic.set_column_bounds(column, lower, upper);
        }
        elastic.solve(Simplex::Dual, self.goal.deadline);
        let duals = self.rationalize(elastic.duals(), 1.0);
        self.elastic = Some(elastic);
        self.absurdity(&duals)
    }

    /// Finds a row that the bounds violate by less than Clp can see.
    fn refute_by_one_row(&mut self) -> io::Result<Option<Derived>> {
        let extreme = |row: &cdnopt_models::linear::Row, side: bool| -> Rational {
            let limit = |(var, value): &(cdnopt_models::linear::Var, Rational)| {
                value * &self.domain[var.index()][usize::from(value.is_positive() == side)].value
            };
            row.terms.iter().map(limit).sum()
        };
        let violated = self.model.rows().iter().enumerate().find_map(|(index, row)| {
            let short = row.relation != Relation::AtMost && extreme(row, true) < row.rhs;
            let over = row.relation != Relation::AtLeast && extreme(row, false) > row.rhs;
            (short || over).then(|| (index, Rational::from(if short { 1 } else { -1 })))
        });
        self.absurdity(&violated.into_iter().collect())
    }

    fn absurdity(&mut self, duals: &Duals) -> io::Result<Option<Derived>> {
        let no_costs = vec![Rational::ZERO; self.costs.len()];
        let Combination { bound, multipliers } =
            leaf::combine(self.model, &no_costs, &self.domain, duals);
        bound.is_positive().then(|| self.writer.combine(None, &multipliers)).transpose()
    }
}

/// Minimises the total violation of the rows. Its duals are a Farkas ray of the relaxation.
fn elastic_relaxation(floats: &Floats) -> Lp {
    let mut lp = floats.relaxation();
    (0..floats.columns.len()).for_each(|column| lp.set_cost(column, 0.0));
    let slack = |row, sign| Column::new(1.0, 0.0, f64::INFINITY).with_entries(vec![(row, sign)]);
    let slacks: Vec<_> =
        (0..floats.rows.len()).flat_map(|row| [slack(row, 1.0), slack(row, -1.0)]).collect();
    lp.add_columns(&slacks);
    lp
}
