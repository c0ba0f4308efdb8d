//! A search for a good point by rounding up one column after another. It writes no proof, and so
//! costs far less than a plunge that goes as deep.

use cdnopt_models::Rational;

use super::domain::Limit;
use super::propagation::Propagator;
use super::relaxation::Relaxation;
use crate::Deadline;
use crate::clp::{LpStatus, Simplex};

const MOST_ROUNDS: usize = 400;

/// The fractional columns of the highest priority, with their values.
pub(super) fn fractional_columns(relaxation: &Relaxation<'_>) -> Vec<(usize, f64)> {
    let (lp, variables) = (&relaxation.lp, relaxation.model.variables());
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

/// Takes a solved relaxation to a whole solution whose objective is below `cutoff`, if it can.
/// `grade` rounds an objective up to what a whole point could have. The limits that it imposes have
/// no proof, and must be undone.
pub(super) fn dive(
    relaxation: &mut Relaxation<'_>,
    propagator: &mut Propagator,
    (cutoff, grade): (f64, impl Fn(f64) -> f64),
    deadline: Deadline,
) -> bool {
    let mut objective = relaxation.lp.objective();
    for _ in 0..MOST_ROUNDS {
        if objective >= cutoff || deadline.has_passed() {
            break;
        }
        let columns = fractional_columns(relaxation).into_iter();
        let rest = |&(_, value): &(usize, f64)| value - value.floor();
        let Some((column, value)) = columns.max_by(|a, b| rest(a).total_cmp(&rest(b))) else {
            return true;
        };
        let mark = relaxation.domain.mark();
        let mut solve_within = |(end, limit): (usize, f64)| {
            let Relaxation { domain, lines, .. } = relaxation;
            domain.undo(mark);
            domain.impose(Limit::stated(
                column,
                end,
                Rational::from_f64(limit).unwrap_or_default(),
                0,
            ));
            if propagator.run((lines, domain), 0..0, mark).is_some() {
                return f64::INFINITY;
            }
            relaxation.apply_limits();
            match relaxation.solve(Simplex::Dual, deadline) {
                LpStatus::Optimal => relaxation.lp.objective(),
                _ => f64::INFINITY,
            }
        };
        let (up, down) = ((0, value.ceil()), (1, value.floor()));
        let raised = solve_within(up);
        objective = match grade(raised) > grade(objective) {
            true => Some(solve_within(down))
                .filter(|&lowered| lowered < raised)
                .unwrap_or_else(|| solve_within(up)),
            false => raised,
        };
    }
    false
}
