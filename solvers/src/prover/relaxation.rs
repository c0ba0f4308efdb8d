//! The linear relaxation at the current node, and the exact bounds that its duals give.

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Relation, Row, Var};

use super::exact_duals::exact_duals;
use super::leaf::{self, Combination, Domain, Duals, Limit};
use crate::Deadline;
use crate::clp::{self, Column, Lp, LpStatus, Simplex};
use crate::floats::Floats;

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
        let domain = model.variables().iter().enumerate().map(|(index, variable)| {
            let limit =
                |value: &Rational, side| Limit { value: value.clone(), row: 2 * index + side };
            [limit(&variable.lower, 0), limit(&variable.upper, 1)]
        });
        let (mut lp, held) = (floats.relaxation(), (0..model.rows().len()).collect());
        let mut entries = floats.rows.iter().flat_map(|row| &row.entries);
        if entries.all(|(_, factor)| WELL_SCALED.contains(&factor.abs())) {
            lp.disable_scaling();
        }
        let (pooled, elastic, domain) = (Vec::new(), None, domain.collect());
        Self { model, floats, lp, held, pooled, elastic, costs, domain }
    }

    pub(super) fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Sets a column's lower (0) or upper (1) limit, and returns the one that it had.
    pub(super) fn replace_limit(&mut self, column: usize, end: usize, limit: Limit) -> Limit {
        let limits = &mut self.domain[column];
        let replaced = std::mem::replace(&mut limits[end], limit);
        self.lp.set_column_bounds(column, limits[0].value.to_f64(), limits[1].value.to_f64());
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

    pub(super) fn bound_from(&self, duals: &Hint) -> Combination {
        let duals = self.rationalize(duals, self.floats.cost_scale.abs().to_f64());
        leaf::combine(self.model, &self.costs, &self.domain, &duals)
    }

    /// The bound of the current basis, with no rounding at all.
    pub(super) fn exact_bound(&self) -> Combination {
        let duals = exact_duals(self.model, &self.costs, &self.lp.basis(), &self.held);
        leaf::combine(self.model, &self.costs, &self.domain, &duals)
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

    /// Finds a row that the limits violate by less than Clp can see.
    pub(super) fn refute_by_one_row(&self) -> Option<Combination> {
        let extreme = |row: &Row, side: bool| -> Rational {
            let limit = |(var, value): &(Var, Rational)| {
                value * &self.domain[var.index()][usize::from(value.is_positive() == side)].value
            };
            row.terms.iter().map(limit).sum()
        };
        let violated = self.model.rows().iter().enumerate().find_map(|(index, row)| {
            let short = row.relation != Relation::AtMost && extreme(row, true) < row.rhs;
            let over = row.relation != Relation::AtLeast && extreme(row, false) > row.rhs;
            (short || over).then(|| (index, Rational::from(if short { 1 } else { -1 })))
        })?;
        self.absurdity(&vec![violated])
    }

    fn absurdity(&self, duals: &Duals) -> Option<Combination> {
        let no_costs = vec![Rational::ZERO; self.costs.len()];
        let combination = leaf::combine(self.model, &no_costs, &self.domain, duals);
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
