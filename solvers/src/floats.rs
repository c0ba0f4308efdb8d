//! A model in floating point, scaled so that a solver's absolute tolerances mean something.

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Relation, Variable, clamp};

use crate::clp::{Column, Lp, Row};

/// Scaled costs stay below this, where doubles still resolve the solvers' tolerances.
const GREATEST_COST: f64 = 1e7;

/// Always a minimisation: CBC mishandles a start when it maximises.
pub(crate) struct Floats {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Row>,
    /// The float objective is the exact one times this, which is negative when maximising.
    pub(crate) cost_scale: Rational,
    /// Each float row is the exact one times this power of two.
    pub(crate) row_scales: Vec<f64>,
}

impl Floats {
    pub(crate) fn of(model: &Model) -> Self {
        let cost_scale = cost_scale(model) * Rational::from(model.sense().sign());
        let column = |variable: &Variable| {
            let [lower, upper] = float_bounds(variable.bounds());
            Column::new(0.0, lower, upper)
        };
        let mut columns: Vec<_> = model.variables().iter().map(column).collect();
        for (var, cost) in model.objective() {
            columns[var.index()].cost = (cost * &cost_scale).to_f64();
        }
        let (mut rows, mut row_scales) = (Vec::new(), Vec::new());
        for row in model.rows() {
            let terms = row.terms.iter().map(|(var, value)| (var.index(), value.to_f64()));
            let mut entries: Vec<(usize, f64)> = terms.collect();
            let (least, greatest) = extremes(entries.iter().map(|(_, value)| *value));
            let scale = if least <= 1.0 && greatest >= 1.0 {
                1.0
            } else {
                power_of_two(1.0 / (least.sqrt() * greatest.sqrt()))
            };
            entries.iter_mut().for_each(|(_, value)| *value *= scale);
            let rhs = row.rhs.to_f64() * scale;
            rows.push(match row.relation {
                Relation::AtMost => Row::at_most(entries, rhs),
                Relation::Equal => Row::equal(entries, rhs),
                Relation::AtLeast => Row::at_least(entries, rhs),
            });
            row_scales.push(scale);
        }
        Self { columns, rows, cost_scale, row_scales }
    }

    /// The linear relaxation.
    pub(crate) fn relaxation(&self) -> Lp {
        let mut lp = Lp::new();
        lp.add_columns(&self.columns);
        lp.add_rows(&self.rows);
        lp
    }

    /// Whether a point satisfies the rows as closely as a floating-point solver's would.
    pub(crate) fn nearly_admit(&self, point: &[Rational]) -> bool {
        let values: Vec<f64> = point.iter().map(Rational::to_f64).collect();
        self.rows.iter().all(|row| {
            let terms = row.entries.iter().map(|&(column, factor)| factor * values[column]);
            let slack = 1e-6 * (1.0 + terms.clone().map(f64::abs).sum::<f64>());
            (row.lower - slack..=row.upper + slack).contains(&terms.sum())
        })
    }

    /// The exact objective that a float one stands for.
    pub(crate) fn unscale(&self, value: f64) -> Option<Rational> {
        Some(Rational::from_f64(value)? / &self.cost_scale)
    }
}

/// A missing bound is an infinite one.
pub(crate) fn float_bounds([lower, upper]: [Option<&Rational>; 2]) -> [f64; 2] {
    [
        lower.map_or(f64::NEG_INFINITY, Rational::to_f64),
        upper.map_or(f64::INFINITY, Rational::to_f64),
    ]
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(f64::abs).fold((f64::INFINITY, 0.0), |(a, b), value| (a.min(value), b.max(value)))
}

fn power_of_two(near: f64) -> f64 {
    if near.is_normal() { near.log2().round().exp2() } else { 1.0 }
}

/// Whole numbers where they fit, which lets a solver round its bound; else the middle of the range.
fn cost_scale(model: &Model) -> Rational {
    let (least, greatest) = extremes(model.objective().iter().map(|(_, cost)| cost.to_f64()));
    match model.objective_unit() {
        Some(unit) if greatest <= GREATEST_COST * unit.to_f64() => Rational::ONE / unit,
        _ => {
            let centred = 1e3 / (least.sqrt() * greatest.sqrt());
            let scale = power_of_two(centred.min(GREATEST_COST / greatest));
            Rational::from_f64(scale).unwrap_or(Rational::ONE)
        }
    }
}

/// A solver's point in rationals: within the bounds, whole where it must be, and elsewhere the
/// simplest fraction within rounding error. `None` if a value that must be whole is not.
pub(crate) fn rational_point(model: &Model, values: &[f64]) -> Option<Vec<Rational>> {
    let exact = |(variable, &value): (&Variable, &f64)| {
        let exact = match variable.integer {
            true if (value - value.round()).abs() > 1e-5 => return None,
            true => Rational::from_f64(value.round())?,
            false => {
                let [lower, upper] = float_bounds(variable.bounds());
                let range = upper - lower;
                Rational::simplest_near(value, 1e-12 * value.abs().max(range.min(1.0)))?
            }
        };
        Some(clamp(exact, variable.bounds()))
    };
    model.variables().iter().zip(values).map(exact).collect()
}
