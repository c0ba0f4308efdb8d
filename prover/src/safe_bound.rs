//! Safe bounds from approximate duals (Neumaier and Shcherbina, "Safe bounds in linear and
//! mixed-integer linear programming", 2004).
//!
//! For any multipliers y of the right signs, c·x = y·Ax + (c − yA)·x. The rows bound the first term
//! by y·b, and the bounds of the variables bound the second. So duals need not be feasible: their
//! errors only weaken the bound a little. It takes one pass over the rows, in rational arithmetic.
//! With c = 0, a positive bound is a Farkas proof of infeasibility.

use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::Relation;

use crate::Parameters;
use crate::domain::{Bound, Domain};
use crate::rows::{GlobalRow, Sparse};

/// The grids of multipliers have the small fractions on them. The duals of combinatorial models
/// then come out exact, and their reduced costs stay sparse.
pub(crate) const SMALL_DENOMINATORS: f64 = 5040.0;

/// Multiples of rows of the proof and of bounds, which add up to `costs · x ≥ rhs`.
#[derive(Clone)]
pub(crate) struct Combination {
    pub(crate) rhs: Rational,
    pub(crate) rows: Sparse,
    pub(crate) bounds: Vec<(Rc<Bound>, Rational)>,
}

/// Rounds a multiplier to as few digits as move it by less than `tolerance`, within limits.
pub(crate) fn snap(value: f64, tolerance: f64, parameters: &Parameters) -> Option<Rational> {
    let (finest, coarsest) = parameters.multiplier_rounding.clone().into_inner();
    let step = tolerance.min(value.abs() * coarsest).max(value.abs() * finest) * SMALL_DENOMINATORS;
    let shift = -step.log10().floor().clamp(-250.0, 250.0) as i32;
    let steps = Rational::from_f64((value * SMALL_DENOMINATORS * 10f64.powi(shift)).round())?;
    Some(steps * Rational::power_of_ten(-shift) / Rational::from(SMALL_DENOMINATORS as u32))
}

/// What multiples of rows leave of some costs: `(costs − reduced) · x ≥ rhs`.
pub(crate) struct Remainder {
    pub(crate) reduced: Sparse,
    pub(crate) rhs: Rational,
    /// The multipliers, by row of the proof.
    pub(crate) rows: Sparse,
}

impl Remainder {
    /// Duals of the wrong sign are dropped.
    pub(crate) fn of<'l, 'a: 'l>(
        costs: &[(usize, Rational)],
        duals: impl IntoIterator<Item = (&'l GlobalRow<'a>, Rational)>,
        domain: &Domain,
    ) -> Self {
        let sum = &mut *domain.sum.borrow_mut();
        let right_side = domain.bounds.len();
        let mut rows = Vec::new();
        costs.iter().for_each(|(column, cost)| sum.add(*column, cost, &Rational::ONE));
        for (row, dual) in duals {
            let usable = match row.exact.relation {
                Relation::AtMost => dual.is_negative(),
                Relation::Equal => !dual.is_zero(),
                Relation::AtLeast => dual.is_positive(),
            };
            if usable {
                let negated = -&dual;
                row.exact.terms.iter().for_each(|(var, by)| sum.add(var.index(), &negated, by));
                sum.add(right_side, &dual, &row.exact.rhs);
                rows.push(row.times(dual));
            }
        }
        let mut reduced = sum.take();
        let rhs = reduced.pop_if(|(at, _)| *at == right_side).map(|(_, rhs)| rhs);
        Self { reduced, rhs: rhs.unwrap_or_default(), rows }
    }

    /// Charges each reduced cost to the variable's bound, if it has that one.
    pub(crate) fn bounded(self, domain: &Domain) -> Option<Combination> {
        let charge = |(column, cost)| Some((Rc::clone(domain.least(column, &cost)?), cost));
        let bounds: Vec<_> = self.reduced.into_iter().map(charge).collect::<Option<_>>()?;
        let sum = &mut *domain.sum.borrow_mut();
        for (bound, cost) in bounds.iter().filter(|(bound, _)| !bound.value.is_zero()) {
            sum.add(0, cost, &bound.value);
        }
        let rhs = sum.take().into_iter().fold(self.rhs, |rhs, (_, part)| rhs + part);
        Some(Combination { rhs, rows: self.rows, bounds })
    }
}

/// Completes any duals to a valid combination, unless that needs a bound which is missing.
pub(crate) fn combine<'l, 'a: 'l>(
    costs: &[(usize, Rational)],
    duals: impl IntoIterator<Item = (&'l GlobalRow<'a>, Rational)>,
    domain: &Domain,
) -> Option<Combination> {
    Remainder::of(costs, duals, domain).bounded(domain)
}

impl Combination {
    /// Takes the model's bounds for implied ones that have no row yet, the cheapest first, while
    /// the right side stays above `least`. Their derivations are then never written.
    pub(crate) fn weaken(&mut self, least: &Rational, domain: &Domain) {
        self.weaken_those(least, domain, |bound| bound.index.get().is_none());
    }

    /// The same for any bounds that `may_go`.
    pub(crate) fn weaken_those(
        &mut self,
        least: &Rational,
        domain: &Domain,
        may_go: impl Fn(&Rc<Bound>) -> bool,
    ) {
        let loss = |(at, (bound, by)): (usize, &(Rc<Bound>, Rational))| {
            may_go(bound).then_some(())?;
            let global = domain.global[bound.column][bound.end].as_ref()?;
            Some((by.to_f64() * (bound.value.to_f64() - global.value.to_f64()), at, global))
        };
        let mut losses: Vec<_> = self.bounds.iter().enumerate().filter_map(loss).collect();
        losses.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, at, global) in losses {
            let (bound, by) = &mut self.bounds[at];
            let rhs = &self.rhs + &*by * (&global.value - &bound.value);
            if rhs <= *least {
                break;
            }
            self.rhs = rhs;
            *bound = Rc::clone(global);
        }
    }
}
