//! What the prover needs of a floating-point simplex method.

use crate::Deadline;
use crate::clp::{Basis, Lp, LpStatus, Row, Simplex};

/// A linear program to minimise, with the conventions of [`Lp`].
pub(super) trait Engine {
    fn solve(&mut self, simplex: Simplex, deadline: Deadline) -> LpStatus;

    /// From an optimum, the objective after a few steps with other bounds on one column: infinite
    /// if that is infeasible, and perhaps no more than `enough`. The basis stays as it was.
    fn try_bounds(&mut self, column: usize, bounds: (f64, f64), enough: f64) -> f64;

    fn objective(&self) -> f64;
    fn values(&self) -> &[f64];
    fn duals(&self) -> Vec<f64>;
    fn farkas_ray(&self) -> Option<Vec<f64>>;

    /// The multipliers of the rows whose sum has 1 in this basic column and 0 in the others.
    fn tableau_row(&self, column: usize) -> Option<Vec<f64>>;

    fn column_bounds(&self, column: usize) -> (f64, f64);
    fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64);
    fn add_rows(&mut self, rows: &[Row]);
    fn retain_rows(&mut self, keep: &[bool]);
    fn basis(&self) -> Basis;
    fn set_basis(&mut self, basis: &Basis);
}

/// Steps of the simplex method in [`Engine::try_bounds`].
pub(super) const TRIAL_ITERATIONS: usize = 30;

impl Engine for Lp {
    fn solve(&mut self, simplex: Simplex, deadline: Deadline) -> LpStatus {
        self.solve(simplex, deadline)
    }

    fn try_bounds(&mut self, column: usize, (from, to): (f64, f64), _: f64) -> f64 {
        let (basis, (lower, upper)) = (self.basis(), self.column_bounds(column));
        self.set_column_bounds(column, from, to);
        let objective = match self.iterate(Simplex::Dual, TRIAL_ITERATIONS) {
            LpStatus::Infeasible => f64::INFINITY,
            _ => self.objective(),
        };
        self.set_basis(&basis);
        self.set_column_bounds(column, lower, upper);
        objective
    }

    fn objective(&self) -> f64 {
        self.objective()
    }

    fn values(&self) -> &[f64] {
        self.values()
    }

    fn duals(&self) -> Vec<f64> {
        self.duals().to_vec()
    }

    fn farkas_ray(&self) -> Option<Vec<f64>> {
        self.farkas_ray()
    }

    // Clp's C interface does not give it.
    fn tableau_row(&self, _: usize) -> Option<Vec<f64>> {
        None
    }

    fn column_bounds(&self, column: usize) -> (f64, f64) {
        self.column_bounds(column)
    }

    fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.set_column_bounds(column, lower, upper);
    }

    fn add_rows(&mut self, rows: &[Row]) {
        self.add_rows(rows);
    }

    fn retain_rows(&mut self, keep: &[bool]) {
        self.retain_rows(|row| keep[row]);
    }

    fn basis(&self) -> Basis {
        self.basis()
    }

    fn set_basis(&mut self, basis: &Basis) {
        self.set_basis(basis);
    }
}
