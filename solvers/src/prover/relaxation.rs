//! The linear relaxation at the current node, and the exact bounds that its duals give.

use cdnopt_models::Rational;
use cdnopt_models::linear::exact::{self, Duals, Program, Solved};
use cdnopt_models::linear::{Model, Relation};

use super::leaf::{self, Combination, Domain, Limit};
use crate::Deadline;
use crate::clp::{self, Column, Lp, LpStatus, Simplex};
use crate::floats::{Floats, float_bounds};

/// Nonzero float multipliers, each with its row of the model.
pub(super) type Hint = Vec<(usize, f64)>;

/// With such coefficients, Clp's scaling only costs time.
const WELL_SCALED: std::ops::RangeInclusive<f64> = 0.02..=50.0;

/// Always a minimisation.
pub(super) struct Relaxation<'a> {
    model: &'a Model,
    floats: Floats,
    pub(super) lp: Lp,
    /// The model's row for each row of `lp`.
    held: Vec<usize>,
    /// Rows that stay out of `lp` until a solution violates them.
    pooled: Vec<usize>,
    /// The relaxation with a penalty on each row's violation, for when Clp gives no usable ray.
    elastic: Option<Lp>,
    costs: Vec<Rational>,
    domain: Domain,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let floats = Floats::of(model);
        let mut costs = vec![Rational::ZERO; model.variables().len()];
        let sign = Rational::from(model.sense().sign());
        model.objective().iter().for_each(|(var, cost)| costs[*var] = cost * &sign);
        let mut domain = vec![[None, None]; costs.len()];
        for (row, (column, end, value)) in model.bounds().enumerate() {
            domain[column][end] = Some(Limit { value: value.clone(), row });
        }
        let (mut lp, held) = (floats.relaxation(), (0..model.rows().len()).collect());
        let mut entries = floats.rows.iter().flat_map(|row| &row.entries);
        if entries.all(|(_, factor)| WELL_SCALED.contains(&factor.abs())) {
            lp.disable_scaling();
        }
        let (pooled, elastic) = (Vec::new(), None);
        Self { model, floats, lp, held, pooled, elastic, costs, domain }
    }

    /// Sets a column's lower (0) or upper (1) limit, and returns the one that it had.
    pub(super) fn replace_limit(
        &mut self,
        column: usize,
        end: usize,
        limit: Option<Limit>,
    ) -> Option<Limit> {
        let limits = &mut self.domain[column];
        let replaced = std::mem::replace(&mut limits[end], limit);
        let [lower, upper] = float_bounds(limits.each_ref().map(|end| Some(&end.as_ref()?.value)));
        self.lp.set_column_bounds(column, lower, upper);
        replaced
    }

    /// An exact value of the objective as the LP would have it.
    pub(super) fn scaled(&self, value: &Rational) -> f64 {
        (value * self.floats.cost_scale.abs()).to_f64()
    }

    /// Solves, taking in pooled rows until none is violated.
    pub(super) fn solve(&mut self, simplex: Simplex, deadline: Deadline) -> LpStatus {
        let mut status = self.lp.solve(simplex, deadline);
        while status == LpStatus::Optimal && self.take_violated_rows() {
            status = self.lp.solve(Simplex::Dual, deadline);
        }
        status
    }

    fn take_violated_rows(&mut self) -> bool {
        let is_violated =
            |row: &mut usize| violation(&self.floats.rows[*row], self.lp.values()) > 1e-9;
        let violated: Vec<usize> = self.pooled.extract_if(.., is_violated).collect();
        if !violated.is_empty() {
            self.lp.add_rows(
                &violated.iter().map(|&row| self.floats.rows[row].clone()).collect::<Vec<_>>(),
            );
            self.held.extend(&violated);
        }
        !violated.is_empty()
    }

    /// Moves the inequalities that the current solution does not rest on to the pool. Bases from
    /// before are then of no use.
    pub(super) fn pool_idle_rows(&mut self) {
        let (basis, columns) = (self.lp.basis(), self.costs.len());
        let is_idle = |(position, &row): (usize, &usize)| {
            basis.contains(columns + position) && self.model.rows()[row].relation != Relation::Equal
        };
        let idle: Vec<bool> = self.held.iter().enumerate().map(is_idle).collect();
        self.lp.retain_rows(|position| !idle[position]);
        let mut flags = idle.iter();
        self.pooled.extend(self.held.extract_if(.., |_| flags.next() == Some(&true)));
    }

    fn hint(&self, by_position: &[f64]) -> Hint {
        without_noise(self.held.iter().copied(), by_position)
    }

    pub(super) fn duals(&self) -> Hint {
        self.hint(self.lp.duals())
    }

    /// Float multipliers as rationals for the unscaled rows.
    fn rationalize(&self, hint: &Hint, scale: f64) -> Duals {
        let exact = |&(row, y): &(usize, f64)| {
            Some((row, leaf::snap(y * self.floats.row_scales[row] / scale)?))
        };
        hint.iter().filter_map(exact).collect()
    }

    pub(super) fn bound_from(&self, duals: &Hint) -> Option<Combination> {
        let duals = self.rationalize(duals, self.floats.cost_scale.abs().to_f64());
        leaf::combine(self.model, &self.costs, &self.domain, &duals)
    }

    pub(super) fn bound_from_exact(&self, duals: &Duals) -> Option<Combination> {
        leaf::combine(self.model, &self.costs, &self.domain, duals)
    }

    fn exact_basis(&self) -> exact::Basis {
        let (basis, columns) = (self.lp.basis(), self.costs.len());
        let mut tight = vec![false; self.model.rows().len()];
        for (position, &row) in self.held.iter().enumerate() {
            tight[row] = !basis.contains(columns + position);
        }
        exact::Basis { basic: (0..columns).map(|column| basis.contains(column)).collect(), tight }
    }

    /// The bound of the current basis, with no rounding at all.
    pub(super) fn exact_bound(&self) -> Option<Combination> {
        let rows: Vec<_> = self.model.rows().iter().collect();
        self.bound_from_exact(&self.exact_basis().duals(&rows, &self.costs))
    }

    /// Solves in rational arithmetic, from where floating point stopped.
    pub(super) fn solve_exactly(&self, deadline: Deadline) -> Option<Solved> {
        let value = |limit: &Option<Limit>| limit.as_ref().map(|limit| limit.value.clone());
        let bounds: Vec<_> = self.domain.iter().map(|ends| ends.each_ref().map(value)).collect();
        let nearest = |(ends, value): (&[Option<Rational>; 2], &f64)| {
            let distance = |end: &&Rational| (end.to_f64() - value).abs();
            let end = ends.iter().flatten().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            end.cloned().unwrap_or_default()
        };
        let point = bounds.iter().zip(self.lp.values()).map(nearest).collect();
        let program =
            Program { rows: self.model.rows().iter().collect(), bounds, costs: &self.costs };
        program.solve(self.exact_basis(), point, &mut || deadline.has_passed())
    }

    /// Makes every point as good as any other.
    pub(super) fn drop_costs(&mut self) {
        self.costs.fill(Rational::ZERO);
        (0..self.costs.len()).for_each(|column| self.lp.set_cost(column, 0.0));
    }

    /// Derives the absurdity for a node whose relaxation Clp calls infeasible.
    pub(super) fn refute(&mut self, deadline: Deadline) -> Option<Combination> {
        let ray = self.hint(&self.lp.farkas_ray().unwrap_or_default());
        if let Some(absurdity) = self.absurdity(&self.rationalize(&ray, 1.0)) {
            return Some(absurdity);
        }
        let elastic = self.elastic.get_or_insert_with(|| elastic_relaxation(&self.floats));
        for column in 0..self.costs.len() {
            let (lower, upper) = self.lp.column_bounds(column);
            elastic.set_column_bounds(column, lower, upper);
        }
        elastic.solve(Simplex::Dual, deadline);
        let ray = without_noise(0.., elastic.duals());
        self.absurdity(&self.rationalize(&ray, 1.0))
    }

    pub(super) fn absurdity(&self, duals: &Duals) -> Option<Combination> {
        let no_costs = vec![Rational::ZERO; self.costs.len()];
        let combination = leaf::combine(self.model, &no_costs, &self.domain, duals)?;
        combination.bound.is_positive().then_some(combination)
    }
}

fn violation(row: &clp::Row, values: &[f64]) -> f64 {
    let activity: f64 = row.entries.iter().map(|&(column, factor)| factor * values[column]).sum();
    (row.lower - activity).max(activity - row.upper)
}

fn without_noise(rows: impl Iterator<Item = usize>, multipliers: &[f64]) -> Hint {
    let noise = 1e-12 * multipliers.iter().fold(0.0, |greatest: f64, y| greatest.max(y.abs()));
    rows.zip(multipliers.iter().copied()).filter(|(_, y)| y.abs() > noise).collect()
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
