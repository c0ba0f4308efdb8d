//! The linear relaxation at the current node, in floating point.

use std::borrow::Cow;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Relation};

use super::domain::Domain;
use super::engine::Engine;
use super::lines::{Hint, Line};
use super::tableau::Tableau;
use crate::Deadline;
use crate::clp::{Column, Lp, LpStatus, Row, Simplex};
use crate::floats::{cost_scale, float_columns};

/// With such coefficients, Clp's scaling only costs time.
const WELL_SCALED: std::ops::RangeInclusive<f64> = 0.02..=50.0;
/// Up to so many rows times columns, the dense simplex method is the quicker.
const DENSE_CELLS: usize = 200_000;

pub(crate) fn is_small(model: &Model) -> bool {
    model.rows().len() * model.variables().len() <= DENSE_CELLS
}

/// Always a minimisation.
pub(super) struct Relaxation<'a> {
    pub(super) model: &'a Model,
    /// The model's rows come first.
    pub(super) lines: Vec<Line<'a>>,
    pub(super) domain: Domain,
    pub(super) costs: Vec<Rational>,
    /// The objective of `lp` is the exact one times this.
    pub(super) cost_scale: Rational,
    columns: Vec<Column>,
    pub(super) lp: Box<dyn Engine>,
    is_dense: bool,
    /// The line of each row of `lp`.
    pub(super) held: Vec<usize>,
    /// Lines that stay out of `lp` until a solution violates them.
    pooled: Vec<usize>,
    /// The relaxation with a penalty on each row's violation, for when Clp gives no usable ray.
    elastic: Option<(Lp, Vec<usize>)>,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let (cost_scale, sign) = (cost_scale(model), Rational::from(model.sense().sign()));
        let mut costs = vec![Rational::ZERO; model.variables().len()];
        model.objective().iter().for_each(|(var, cost)| costs[*var] = cost * &sign);
        let columns = float_columns(model, &(&cost_scale * sign));
        let rows = model.rows().iter().zip(model.bounds().count()..);
        let lines: Vec<_> = rows.map(|(row, index)| Line::new(Cow::Borrowed(row), index)).collect();
        let (held, is_dense): (Vec<_>, _) = ((0..lines.len()).collect(), is_small(model));
        let lp: Box<dyn Engine> = match is_dense {
            true => Box::new(Tableau::new(&columns, &float_rows(&lines, &held))),
            false => Box::new(clp(&columns, &float_rows(&lines, &held))),
        };
        let (domain, pooled, elastic) = (Domain::new(model), Vec::new(), None);
        Self {
            model,
            lines,
            domain,
            costs,
            cost_scale,
            columns,
            lp,
            is_dense,
            held,
            pooled,
            elastic,
        }
    }

    /// An exact value of the objective as the LP would have it.
    pub(super) fn scaled(&self, value: &Rational) -> f64 {
        (value * &self.cost_scale).to_f64()
    }

    /// Hands the LP the limits of integer variables. Those of the others would only make it
    /// degenerate.
    pub(super) fn apply_limits(&mut self) {
        let is_integer = |&column: &usize| self.model.variables()[column].integer;
        for column in self.domain.changed.drain(..).filter(is_integer) {
            let [lower, upper] = self.domain.floats[column];
            self.lp.set_column_bounds(column, lower, upper);
        }
    }

    fn current_columns(&self) -> Vec<Column> {
        let current = |(at, column): (usize, &Column)| {
            let (lower, upper) = self.lp.column_bounds(at);
            Column::new(column.cost, lower, upper)
        };
        self.columns.iter().enumerate().map(current).collect()
    }

    fn hand_over_to_clp(&mut self) {
        self.lp = Box::new(clp(&self.current_columns(), &float_rows(&self.lines, &self.held)));
        self.is_dense = false;
    }

    /// Makes every point as good as any other.
    pub(super) fn drop_costs(&mut self) {
        self.costs.fill(Rational::ZERO);
        self.columns.iter_mut().for_each(|column| column.cost = 0.0);
        self.hand_over_to_clp();
    }

    /// Solves, taking in pooled rows until none is violated.
    pub(super) fn solve(&mut self, simplex: Simplex, deadline: Deadline) -> LpStatus {
        let mut status = self.lp.solve(simplex, deadline);
        while status == LpStatus::Optimal && self.take_violated_rows() {
            status = self.lp.solve(Simplex::Dual, deadline);
        }
        if status == LpStatus::Failed && self.is_dense && simplex == Simplex::Primal {
            self.hand_over_to_clp();
            return self.solve(simplex, deadline);
        }
        status
    }

    fn take_violated_rows(&mut self) -> bool {
        let values = self.lp.values();
        let is_violated = |line: &mut usize| self.lines[*line].slack(values) < -1e-9;
        let violated: Vec<usize> = self.pooled.extract_if(.., is_violated).collect();
        self.hold(&violated);
        !violated.is_empty()
    }

    /// Adds lines to the LP.
    pub(super) fn hold(&mut self, lines: &[usize]) {
        if !lines.is_empty() {
            self.lp.add_rows(&float_rows(&self.lines, lines));
            self.held.extend(lines);
        }
    }

    /// Takes from the LP the lines that `leaves` picks, given whether the solution rests on each.
    /// Bases from before are then of no use.
    pub(super) fn release(&mut self, leaves: impl Fn(usize, bool) -> bool) -> Vec<usize> {
        let (basis, columns) = (self.lp.basis(), self.costs.len());
        let stays = |(at, &line): (usize, &usize)| !leaves(line, !basis.contains(columns + at));
        let keep: Vec<bool> = self.held.iter().enumerate().map(stays).collect();
        if keep.contains(&false) {
            self.lp.retain_rows(&keep);
        }
        let mut flags = keep.iter();
        self.held.extract_if(.., |_| flags.next() == Some(&false)).collect()
    }

    /// Moves the model's inequalities that the current solution does not rest on to the pool.
    pub(super) fn pool_idle_rows(&mut self) {
        let rows = self.model.rows();
        let is_inequality =
            |line: usize| rows.get(line).is_some_and(|row| row.relation != Relation::Equal);
        let idle = self.release(|line, is_tight| !is_tight && is_inequality(line));
        self.pooled.extend(idle);
    }

    pub(super) fn hint(&self, by_position: &[f64]) -> Hint {
        without_noise(&self.held, by_position)
    }

    pub(super) fn duals(&self) -> Hint {
        self.hint(&self.lp.duals())
    }

    /// A Farkas ray from the least total violation of the rows, where Clp's own is of no use.
    pub(super) fn elastic_ray(&mut self, deadline: Deadline) -> Option<Hint> {
        if self.is_dense {
            return None;
        }
        let (elastic, lines) = self.elastic.get_or_insert_with(|| {
            let lines = [&self.held[..], &self.pooled].concat();
            (elastic_relaxation(&self.columns, &float_rows(&self.lines, &lines)), lines)
        });
        for column in 0..self.costs.len() {
            let (lower, upper) = self.lp.column_bounds(column);
            elastic.set_column_bounds(column, lower, upper);
        }
        elastic.solve(Simplex::Dual, deadline);
        Some(without_noise(lines, elastic.duals()))
    }
}

fn float_rows(lines: &[Line<'_>], which: &[usize]) -> Vec<Row> {
    which.iter().map(|&line| lines[line].float.clone()).collect()
}

fn clp(columns: &[Column], rows: &[Row]) -> Lp {
    let mut lp = Lp::new();
    lp.add_columns(columns);
    lp.add_rows(rows);
    if rows.iter().flat_map(|row| &row.entries).all(|(_, by)| WELL_SCALED.contains(&by.abs())) {
        lp.disable_scaling();
    }
    lp
}

fn without_noise(lines: &[usize], multipliers: &[f64]) -> Hint {
    let noise = 1e-12 * multipliers.iter().fold(0.0, |greatest: f64, y| greatest.max(y.abs()));
    lines
        .iter()
        .copied()
        .zip(multipliers.iter().copied())
        .filter(|(_, y)| y.abs() > noise)
        .collect()
}

fn elastic_relaxation(columns: &[Column], rows: &[Row]) -> Lp {
    let mut lp = clp(columns, rows);
    (0..columns.len()).for_each(|column| lp.set_cost(column, 0.0));
    let slack = |row, sign| Column::new(1.0, 0.0, f64::INFINITY).with_entries(vec![(row, sign)]);
    let slacks: Vec<_> =
        (0..rows.len()).flat_map(|row| [slack(row, 1.0), slack(row, -1.0)]).collect();
    lp.add_columns(&slacks);
    lp
}
