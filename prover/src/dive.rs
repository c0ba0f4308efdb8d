//! Fractional diving: a search for a good point that rounds one column after another, and solves
//! the LP again after each. It writes no proof, and so costs far less than a plunge as deep.

use cdnopt_models::Rational;

use crate::Deadline;
use crate::domain::{Bound, LOWER, UPPER};
use crate::lp::LpStatus;
use crate::propagation::Propagator;
use crate::relaxation::Relaxation;

/// Takes a solved relaxation to a whole solution whose objective is below `cutoff`, if it can in
/// about so many iterations. That of a whole point is a multiple of `unit`. The bounds that it imposes have no proof, and must be
/// undone.
pub(crate) fn dive(
    relaxation: &mut Relaxation<'_>,
    propagator: &mut Propagator<'_>,
    cutoff: f64,
    unit: Option<f64>,
    iterations: u64,
    deadline: Deadline,
) -> bool {
    let parameters = relaxation.parameters;
    let rounded_up = |objective: f64| {
        unit.map_or(objective, |unit| {
            (objective / unit - parameters.dive_objective_tolerance).ceil()
        })
    };
    let mut objective = relaxation.lp.objective();
    let last_iteration = relaxation.iterations().saturating_add(iterations);
    for _ in 0..parameters.max_dive_depth {
        if objective >= cutoff || relaxation.iterations() > last_iteration || deadline.has_passed()
        {
            break;
        }
        let columns = relaxation.fractional_columns().into_iter();
        let fraction = |&(_, value): &(usize, f64)| value - value.floor();
        let Some((column, value)) = columns.max_by(|a, b| fraction(a).total_cmp(&fraction(b)))
        else {
            return true;
        };
        let mark = relaxation.domain.mark();
        let mut solve_within = |end: usize, bound: f64| {
            let Relaxation { domain, rows, .. } = relaxation;
            let bound = Rational::from_f64(bound).unwrap_or_default();
            domain.undo(mark);
            domain.impose(Bound::stated(column, end, bound, 0));
            if propagator.run(rows, domain, 0..0, mark).is_some() {
                return f64::INFINITY;
            }
            relaxation.apply_bounds();
            match relaxation.solve_below(cutoff, deadline) {
                LpStatus::Optimal => relaxation.lp.objective(),
                _ => f64::INFINITY,
            }
        };
        // It rounds up, unless that costs something and rounding down costs less.
        let up = solve_within(LOWER, value.ceil());
        objective = if rounded_up(up) > rounded_up(objective) {
            let down = solve_within(UPPER, value.floor());
            if down < up { down } else { solve_within(LOWER, value.ceil()) }
        } else {
            up
        };
    }
    false
}
