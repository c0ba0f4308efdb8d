//! From a cut in floating point to one with whole coefficients and a proof.

use std::borrow::Cow;
use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Relation, Row};

use super::equation::Cut;
use crate::floats::extremes;
use crate::prover::leaf::{self, SMALL_DENOMINATORS};
use crate::prover::lines::Line;
use crate::prover::relaxation::Relaxation;
use crate::prover::writer::Writer;

/// The share of its violation that rounding the coefficients may cost a cut.
const LOSS: f64 = 1e-4;
const GREATEST_COEFFICIENT: f64 = 1e10;
/// A coefficient below this share of the greatest would make the relaxation ill-conditioned.
const NEGLIGIBLE: f64 = 1e-6;

/// Writes the derivation of a cut close to this one, unless that no longer cuts. Its right side is
/// the weaker of the safe bounds on the two sides of the split.
pub(super) fn prove(
    cut: &Cut,
    relaxation: &Relaxation<'_>,
    writer: &mut Writer<'_>,
) -> io::Result<Option<Line<'static>>> {
    let Some((scale, terms)) = whole_terms(cut, relaxation) else { return Ok(None) };
    let Some(assumptions) = assumptions(cut, relaxation) else { return Ok(None) };
    let mut costs = vec![Rational::ZERO; relaxation.costs.len()];
    terms.iter().for_each(|(column, value)| costs[*column] = value.clone());
    let side = |side: usize| {
        let (own, duals) = &cut.sides[side];
        let duals = duals.iter().map(|&(line, dual)| (&relaxation.lines[line], dual));
        let exact = duals
            .chain([(&assumptions[side], own / assumptions[side].scale)])
            .filter_map(|(line, dual)| Some((line, leaf::snap(dual * scale * line.scale, 0.0)?)));
        leaf::combine(costs.clone(), exact, &relaxation.domain)
    };
    let Some((below, above)) = side(0).and_then(|below| Some((below, side(1)?))) else {
        return Ok(None);
    };
    let grid = Rational::from(10);
    let rhs = ((&below.bound).min(&above.bound) * &grid).floor() / grid;
    let mut line = Line::new(Cow::Owned(Row::new(terms, Relation::AtLeast, rhs)), 0);
    let violation =
        cut.rhs - cut.entries.iter().map(|&(at, by)| by * relaxation.lp.values()[at]).sum::<f64>();
    if -line.slack(relaxation.lp.values()) < 0.5 * violation * scale * line.scale {
        return Ok(None);
    }
    let mut derived = Vec::new();
    for (assumption, mut combination) in assumptions.iter().zip([below, above]) {
        let assumed = writer.assume(&assumption.exact)?;
        combination.rows.iter_mut().filter(|it| it.0 == UNWRITTEN).for_each(|it| it.0 = assumed);
        let multipliers = writer.premises(combination, &relaxation.lines)?;
        derived.extend([writer.derive(&line.exact, "lin", &multipliers)?, assumed]);
    }
    line.index = writer.join(&line.exact, &derived)?;
    Ok(Some(line))
}

/// The index of an assumption until its cut is known to be worth writing.
const UNWRITTEN: usize = usize::MAX;

fn exact(value: f64) -> Option<Rational> {
    Rational::from_f64(value.round())
}

fn assumptions(cut: &Cut, relaxation: &Relaxation<'_>) -> Option<[Line<'static>; 2]> {
    let (split, below) = (&cut.split.0, exact(cut.split.1)?);
    let nonzero = split.iter().filter(|(_, by)| by.round() != 0.0);
    let whole = |&(at, by): &(usize, f64)| {
        Some((at, exact(by).filter(|_| relaxation.model.variables()[at].integer)?))
    };
    let terms = nonzero.map(whole).collect::<Option<Vec<_>>>().filter(|terms| !terms.is_empty())?;
    let line =
        |relation, rhs| Line::new(Cow::Owned(Row::new(terms.clone(), relation, rhs)), UNWRITTEN);
    Some([line(Relation::AtMost, below.clone()), line(Relation::AtLeast, below + Rational::ONE)])
}

/// A scale, and the scaled coefficients. Each is rounded in the direction that charges the error to
/// the variable's nearer limit.
fn whole_terms(cut: &Cut, relaxation: &Relaxation<'_>) -> Option<(f64, Vec<(usize, Rational)>)> {
    let (limits, values) = (&relaxation.domain.floats, relaxation.lp.values());
    let distances = |at: usize| [values[at] - limits[at][0], limits[at][1] - values[at]];
    let exposure =
        cut.entries.iter().map(|&(at, _)| distances(at).into_iter().fold(f64::INFINITY, f64::min));
    let exposure: f64 = exposure.filter(|distance| distance.is_finite()).sum();
    let greatest = extremes(cut.entries.iter().map(|(_, by)| *by)).1;
    let needed = (greatest * (1.0 + exposure) / LOSS / SMALL_DENOMINATORS).log10().ceil();
    let top = SMALL_DENOMINATORS * 10f64.powf(needed.max(1.0));
    let (scale, mut terms) = (top / greatest, Vec::new());
    for &(at, by) in &cut.entries {
        let (scaled, [below, above]) = (by * scale, distances(at));
        let can_drop = limits[at][usize::from(by > 0.0)].is_finite();
        let whole = match scaled {
            _ if scaled.abs() < NEGLIGIBLE * top && can_drop => 0.0,
            _ if (scaled - scaled.round()).abs() < 1e-9 * top => scaled.round(),
            _ if below <= above => scaled.ceil(),
            _ => scaled.floor(),
        };
        terms.extend((whole != 0.0).then_some((at, exact(whole)?)));
    }
    (top <= GREATEST_COEFFICIENT && !terms.is_empty()).then_some((scale, terms))
}
