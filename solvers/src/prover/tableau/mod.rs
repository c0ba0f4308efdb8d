//! A dense simplex method for small programs. A step costs it about a microsecond where a call
//! costs Clp a hundred, and its rows give Gomory's cuts.

mod dictionary;

use super::engine::{Engine, TRIAL_ITERATIONS};
use crate::Deadline;
use crate::clp::{Basis, Column, LpStatus, Row, Simplex};
use crate::floats::{extremes, power_of_two};
use dictionary::{Dictionary, add_multiple};

/// Pivots after which the table is computed afresh, to be rid of rounding errors.
const LIFETIME: usize = 1_000;

pub(super) struct Tableau {
    state: Dictionary,
    /// For trials.
    spare: Dictionary,
    /// Each variable of the program is that of the dictionary times this.
    scales: Vec<f64>,
    /// The costs and the rows, in the variables of the dictionary.
    costs: Vec<f64>,
    rows: Vec<Vec<(usize, f64)>>,
    values: Vec<f64>,
}

impl Tableau {
    /// There must be a column.
    pub(super) fn new(columns: &[Column], rows: &[Row]) -> Self {
        let mut sizes = vec![(f64::INFINITY, 0.0f64); columns.len()];
        for row in rows {
            let middle = middle(extremes(row.entries.iter().map(|(_, entry)| *entry)));
            for &(column, entry) in &row.entries {
                let ((least, greatest), size) = (sizes[column], entry.abs() / middle);
                sizes[column] = (least.min(size), greatest.max(size));
            }
        }
        let scales: Vec<f64> = sizes.into_iter().map(|sizes| 1.0 / middle(sizes)).collect();
        let scaled = || columns.iter().zip(&scales);
        let costs: Vec<f64> = scaled().map(|(column, scale)| column.cost * scale).collect();
        let state = Dictionary {
            nonbasic: (0..columns.len()).collect(),
            reduced: costs.clone(),
            values: vec![0.0; columns.len()],
            bounds: scaled().map(|(it, scale)| [it.lower / scale, it.upper / scale]).collect(),
            dual_tolerance: 1e-9 + 1e-13 * extremes(costs.iter().copied()).1,
            ..Dictionary::default()
        };
        let (spare, values) = (Dictionary::default(), state.values.clone());
        let mut tableau = Self { state, spare, scales, costs, rows: Vec::new(), values };
        tableau.add_rows(rows);
        tableau
    }

    /// Computes the table of a basis from the rows.
    fn rebuild(&mut self, basis: &Basis) {
        let (state, width) = (&mut self.state, self.costs.len());
        state.table.clear();
        state.table.resize(self.rows.len() * width, 0.0);
        for (line, row) in state.table.chunks_exact_mut(width).zip(&self.rows) {
            row.iter().for_each(|&(column, entry)| line[column] = entry);
        }
        state.nonbasic = (0..width).collect();
        state.basic = (width..width + self.rows.len()).collect();
        self.pivot_to(basis);
        self.state.pivots = 0;
    }

    fn pivot_to(&mut self, basis: &Basis) {
        let state = &mut self.state;
        let mut leaving: Vec<usize> = (0..state.basic.len())
            .filter(|&line| state.basic[line] < basis.len() && !basis.contains(state.basic[line]))
            .collect();
        for place in 0..state.nonbasic.len() {
            let variable = state.nonbasic[place];
            if variable < basis.len() && !basis.contains(variable) {
                continue;
            }
            let size = |at: usize| state.line(leaving[at])[place].abs();
            let largest = (0..leaving.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
            if let Some(at) = largest.filter(|&at| size(at) > 1e-7) {
                state.pivot(leaving.swap_remove(at), place);
            }
        }
        for &variable in &state.nonbasic {
            let bound = state.bounds[variable][usize::from(basis.is_at_upper(variable))];
            state.values[variable] = if bound.is_finite() { bound } else { 0.0 };
        }
        state.recompute(&self.costs);
    }

    /// Multipliers of the rows, from a number for each variable outside the basis.
    fn by_row(&self, by_place: &[f64], factor: f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.rows.len()];
        for (&variable, entry) in self.state.nonbasic.iter().zip(by_place) {
            if let Some(row) = variable.checked_sub(self.costs.len()) {
                multipliers[row] = factor * entry / self.scales[variable];
            }
        }
        multipliers
    }

    fn run(&mut self, deadline: Deadline) -> LpStatus {
        const BATCH: usize = 200;
        for _ in 0..5 + self.scales.len() / 10 {
            if self.state.pivots > LIFETIME {
                self.rebuild(&self.basis());
            }
            match self.state.iterate(BATCH, f64::INFINITY) {
                LpStatus::Stopped if deadline.has_passed() => return LpStatus::Stopped,
                LpStatus::Stopped => {}
                LpStatus::Optimal | LpStatus::Infeasible if self.state.is_blurred => {
                    self.state.recompute(&self.costs);
                    match self.state.iterate(BATCH, f64::INFINITY) {
                        LpStatus::Stopped => {}
                        status => return status,
                    }
                }
                status => return status,
            }
        }
        LpStatus::Failed
    }
}

/// A power of two between the least and the greatest of some sizes.
fn middle((least, greatest): (f64, f64)) -> f64 {
    power_of_two((least * greatest).sqrt())
}

impl Engine for Tableau {
    /// It has the dual method only, so a call for the primal one just starts from a fresh table.
    fn solve(&mut self, simplex: Simplex, deadline: Deadline) -> LpStatus {
        if simplex == Simplex::Primal && self.state.pivots > 0 {
            self.rebuild(&self.basis());
        }
        let status = self.run(deadline);
        for (column, value) in self.values.iter_mut().enumerate() {
            *value = self.state.values[column] * self.scales[column];
        }
        if self.values.iter().all(|value| value.is_finite()) { status } else { LpStatus::Failed }
    }

    fn try_bounds(&mut self, column: usize, (from, to): (f64, f64), enough: f64) -> f64 {
        self.spare.copy_from(&self.state);
        self.spare.bounds[column] = [from, to].map(|bound| bound / self.scales[column]);
        match self.spare.iterate(TRIAL_ITERATIONS, enough) {
            LpStatus::Infeasible => f64::INFINITY,
            _ => self.spare.objective(),
        }
    }

    fn objective(&self) -> f64 {
        self.state.objective()
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn duals(&self) -> Vec<f64> {
        self.by_row(&self.state.reduced, 1.0)
    }

    fn farkas_ray(&self) -> Option<Vec<f64>> {
        let (line, sign) = self.state.stuck;
        let (variable, mut ray) =
            (self.state.basic[line], self.by_row(self.state.line(line), -sign));
        if let Some(row) = variable.checked_sub(self.costs.len()) {
            ray[row] = sign / self.scales[variable];
        }
        Some(ray)
    }

    fn tableau_row(&self, column: usize) -> Option<Vec<f64>> {
        let line = self.state.basic.iter().position(|&variable| variable == column)?;
        Some(self.by_row(self.state.line(line), self.scales[column]))
    }

    fn column_bounds(&self, column: usize) -> (f64, f64) {
        self.state.bounds[column].map(|bound| bound * self.scales[column]).into()
    }

    fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.state.bounds[column] = [lower, upper].map(|bound| bound / self.scales[column]);
    }

    fn add_rows(&mut self, rows: &[Row]) {
        let (state, width) = (&mut self.state, self.costs.len());
        // Each variable's place in `nonbasic`, or past those its line.
        let mut places = vec![0usize; self.scales.len()];
        state.nonbasic.iter().chain(&state.basic).zip(0..).for_each(|(&it, at)| places[it] = at);
        for row in rows {
            let scaled = row.entries.iter().map(|&(column, by)| (column, by * self.scales[column]));
            let scale = power_of_two(extremes(scaled.clone().map(|(_, entry)| entry)).1);
            let entries: Vec<_> = scaled.map(|(column, entry)| (column, entry / scale)).collect();
            let mut line = vec![0.0; width];
            for &(column, entry) in &entries {
                match places[column].checked_sub(width) {
                    None => line[places[column]] += entry,
                    Some(basic) => add_multiple(&mut line, entry, state.line(basic)),
                }
            }
            state.table.extend(line);
            state.basic.push(self.scales.len());
            state.values.push(entries.iter().map(|&(column, by)| by * state.values[column]).sum());
            state.bounds.push([row.lower / scale, row.upper / scale]);
            self.scales.push(scale);
            self.rows.push(entries);
        }
    }

    fn retain_rows(&mut self, keep: &[bool]) {
        let width = self.costs.len();
        let kept = || (0..width + keep.len()).filter(|&at| at < width || keep[at - width]);
        let basis = self.basis();
        let basis = Basis::of(kept().map(|at| (basis.contains(at), basis.is_at_upper(at))));
        self.scales = kept().map(|at| self.scales[at]).collect();
        self.state.values = kept().map(|at| self.state.values[at]).collect();
        self.state.bounds = kept().map(|at| self.state.bounds[at]).collect();
        let mut flags = keep.iter();
        self.rows.retain(|_| flags.next() == Some(&true));
        self.rebuild(&basis);
    }

    fn basis(&self) -> Basis {
        let Dictionary { basic, values, bounds, .. } = &self.state;
        let mut status: Vec<_> =
            values.iter().zip(bounds).map(|(it, ends)| (false, *it == ends[1])).collect();
        basic.iter().for_each(|&variable| status[variable].0 = true);
        Basis::of(status)
    }

    fn set_basis(&mut self, basis: &Basis) {
        let differs = |&variable: &usize| variable >= basis.len() || basis.contains(variable);
        if self.state.nonbasic.iter().any(differs) {
            self.pivot_to(basis);
        }
    }
}
