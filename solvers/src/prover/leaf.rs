//! Safe bounds from approximate multipliers.

use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::Relation;

use super::domain::{Domain, Limit};
use super::lines::Line;

/// The grids of multipliers have the small fractions on them. The duals of combinatorial models
/// then come out exact, and their reduced costs stay sparse.
pub(super) const SMALL_DENOMINATORS: f64 = 5040.0;

/// Multiples of rows of the certificate and of limits, which add up to `costs · x ≥ bound`.
#[derive(Clone)]
pub(super) struct Combination {
    pub(super) bound: Rational,
    pub(super) rows: Vec<(usize, Rational)>,
    pub(super) limits: Vec<(Rc<Limit>, Rational)>,
}

/// Rounds to ten digits, or to fewer if that moves it by less than `harmless`.
pub(super) fn snap(value: f64, harmless: f64) -> Option<Rational> {
    let step = harmless.min(value.abs() * 1e-3).max(value.abs() * 1e-9) * SMALL_DENOMINATORS;
    let shift = -step.log10().floor().clamp(-250.0, 250.0) as i32;
    let steps = Rational::from_f64((value * SMALL_DENOMINATORS * 10f64.powi(shift)).round())?;
    Some(steps * Rational::power_of_ten(-shift) / Rational::from(SMALL_DENOMINATORS as u32))
}

/// Completes any duals to a valid combination: those of the wrong sign are dropped, and what is
/// left of each cost is charged to the variable's limit, if it has that one.
pub(super) fn combine<'l, 'a: 'l>(
    mut costs: Vec<Rational>,
    duals: impl IntoIterator<Item = (&'l Line<'a>, Rational)>,
    domain: &Domain,
) -> Option<Combination> {
    let (mut bound, mut rows, mut limits) = (Rational::ZERO, Vec::new(), Vec::new());
    for (Line { exact, index, .. }, dual) in duals {
        let usable = match exact.relation {
            Relation::AtMost => dual.is_negative(),
            Relation::Equal => !dual.is_zero(),
            Relation::AtLeast => dual.is_positive(),
        };
        if usable {
            exact.terms.iter().for_each(|(var, value)| costs[*var] -= &dual * value);
            bound += &dual * &exact.rhs;
            rows.push((*index, dual));
        }
    }
    for (cost, ends) in costs.into_iter().zip(&domain.limits).filter(|(cost, _)| !cost.is_zero()) {
        let limit = ends[usize::from(cost.is_negative())].as_ref()?;
        bound += &cost * &limit.value;
        limits.push((Rc::clone(limit), cost));
    }
    Some(Combination { bound, rows, limits })
}
