//! A search for a good point by rounding up one column after another. It writes no proof, and so
//! costs far less than a plunge that goes as deep.

use cdnopt_models::linear::Model;

use super::relaxation::Relaxation;
use crate::Deadline;
use crate::clp::{LpStatus, Simplex};

const MOST_ROUNDS: usize = 400;

/// The fractional columns of the highest priority, with their values.
pub(super) fn fractional_columns(model: &Model, relaxation: &Relaxation<'_>) -> Vec<(usize, f64)> {
    let (lp, variables) = (&relaxation.lp, model.variables());
    let is_fractional = |&(column, value): &(usize, f64)| {
        let (lower, upper) = lp.column_bounds(column);
        let inside = lower < value && value < upper;
        variables[column].integer && inside && (value - value.round()).abs() > 1e-7
    };
    let mut columns: Vec<_> =
        lp.values().iter().copied().enumerate().filter(is_fractional).collect();
    let highest = columns.iter().map(|(column, _)| variables[*column].priority).max();
    columns.retain(|(column, _)| Some(variables[*column].priority) == highest);
    columns
}

/// From a solved relaxation, the values of a whole point whose objective is below `cutoff`.
/// `grade` rounds an objective up to what a whole point could have. The relaxation is left with its
/// limits and its basis, but unsolved.
pub(super) fn dive(
    model: &Model,
    relaxation: &mut Relaxation<'_>,
    (cutoff, grade): (f64, impl Fn(f64) -> f64),
    deadline: Deadline,
) -> Option<Vec<f64>> {
    let (basis, mut trail, mut found) = (relaxation.lp.basis(), Vec::new(), None);
    let mut objective = relaxation.lp.objective();
    while objective < cutoff && trail.len() < MOST_ROUNDS && !deadline.has_passed() {
        let columns = fractional_columns(model, relaxation).into_iter();
        let rest = |&(_, value): &(usize, f64)| value - value.floor();
        let Some((column, value)) = columns.max_by(|a, b| rest(a).total_cmp(&rest(b))) else {
            found = Some(relaxation.lp.values().to_vec());
            break;
        };
        let (lower, upper) = relaxation.lp.column_bounds(column);
        trail.push((column, lower, upper));
        let mut solve_within = |(from, to): (f64, f64)| {
            relaxation.lp.set_column_bounds(column, from, to);
            match relaxation.solve(Simplex::Dual, deadline) {
                LpStatus::Optimal => relaxation.lp.objective(),
                _ => f64::INFINITY,
            }
        };
        let (up, down) = ((value.ceil(), upper), (lower, value.floor()));
        let raised = solve_within(up);
        objective = match grade(raised) > grade(objective) {
            true => Some(solve_within(down))
                .filter(|&lowered| lowered < raised)
                .unwrap_or_else(|| solve_within(up)),
            false => raised,
        };
    }
    for (column, lower, upper) in trail.into_iter().rev() {
        relaxation.lp.set_column_bounds(column, lower, upper);
    }
    relaxation.lp.set_basis(&basis);
    found
}
