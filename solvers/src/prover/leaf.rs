//! Safe bounds from approximate multipliers.

use cdnopt_models::Rational;
use cdnopt_models::linear::exact::Duals;
use cdnopt_models::linear::{Model, Relation};

/// A bound of a variable at the current node, and the row of the certificate that states it.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub(super) value: Rational,
    pub(super) row: usize,
}

/// The lower and the upper limit of each variable.
pub(super) type Domain = Vec<[Option<Limit>; 2]>;

/// Multipliers of the certificate's rows, which add up to `costs · x ≥ bound`.
pub(super) struct Combination {
    pub(super) bound: Rational,
    pub(super) multipliers: Vec<(usize, Rational)>,
}

/// Rounds to ten digits, on a grid that has the small fractions on it. The duals of combinatorial
/// models then come out exact, and their reduced costs stay sparse.
pub(super) fn snap(value: f64) -> Option<Rational> {
    const SMALL_DENOMINATORS: f64 = 5040.0;
    let shift = 10 - (value.abs() * SMALL_DENOMINATORS).log10().ceil().clamp(-250.0, 250.0) as i32;
    let steps = Rational::from_f64((value * SMALL_DENOMINATORS * 10f64.powi(shift)).round())?;
    Some(steps * Rational::power_of_ten(-shift) / Rational::from(SMALL_DENOMINATORS as u32))
}

/// Completes any duals to a valid combination: those of the wrong sign are dropped, and what is
/// left of each cost is charged to the variable's bound, if it has that one.
pub(super) fn combine(
    model: &Model,
    costs: &[Rational],
    domain: &Domain,
    duals: &Duals,
) -> Option<Combination> {
    let first_row = model.bounds().count();
    let (mut reduced, mut bound, mut multipliers) = (costs.to_vec(), Rational::ZERO, Vec::new());
    for (index, dual) in duals {
        let row = &model.rows()[*index];
        let usable = match row.relation {
            Relation::AtMost => dual.is_negative(),
            Relation::Equal => !dual.is_zero(),
            Relation::AtLeast => dual.is_positive(),
        };
        if usable {
            row.terms.iter().for_each(|(var, value)| reduced[*var] -= dual * value);
            bound += dual * &row.rhs;
            multipliers.push((first_row + index, dual.clone()));
        }
    }
    for (cost, limits) in reduced.into_iter().zip(domain).filter(|(cost, _)| !cost.is_zero()) {
        let limit = limits[usize::from(cost.is_negative())].as_ref()?;
        bound += &cost * &limit.value;
        multipliers.push((limit.row, cost));
    }
    Some(Combination { bound, multipliers })
}
