//! The duals of a basis in rational arithmetic, by sparse Gaussian elimination.

use std::collections::{BTreeMap, BTreeSet};

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

use super::leaf::Duals;
use crate::clp::Basis;

/// A basic column's reduced cost is 0: Σ a·y = cost, over the rows that are not basic.
#[derive(Default)]
struct Equation {
    terms: BTreeMap<usize, Rational>,
    rhs: Rational,
}

/// The duals that make every basic reduced cost 0. Where a singular basis leaves one free, it is 0.
/// `held` lists the rows of the model that the basis is about.
pub(super) fn exact_duals(
    model: &Model,
    costs: &[Rational],
    basis: &Basis,
    held: &[usize],
) -> Duals {
    let new_equation = |cost: &Rational| Equation { terms: BTreeMap::new(), rhs: cost.clone() };
    let mut equations: Vec<Equation> = costs.iter().map(new_equation).collect();
    let mut occurrences = vec![BTreeSet::new(); model.rows().len()];
    for (position, &row) in held.iter().enumerate() {
        if !basis.contains(costs.len() + position) {
            let stated = &model.rows()[row];
            for (var, value) in stated.terms.iter().filter(|(var, _)| basis.contains(var.index())) {
                equations[var.index()].terms.insert(row, value.clone());
                occurrences[row].insert(var.index());
            }
        }
    }

    // The shortest equation first, and in it the rarest unknown, which keeps fill-in low.
    let mut by_length: BTreeSet<_> = equations.iter().map(|e| e.terms.len()).zip(0..).collect();
    let mut pivots = Vec::new();
    while let Some((_, index)) = by_length.pop_first() {
        let pivot = std::mem::take(&mut equations[index]);
        for &row in pivot.terms.keys() {
            occurrences[row].remove(&index);
        }
        let Some(&unknown) = pivot.terms.keys().min_by_key(|&&row| occurrences[row].len()) else {
            continue;
        };
        for other in occurrences[unknown].clone() {
            let equation = &mut equations[other];
            by_length.remove(&(equation.terms.len(), other));
            let factor = &equation.terms[&unknown] / &pivot.terms[&unknown];
            equation.rhs -= &factor * &pivot.rhs;
            for (&row, value) in &pivot.terms {
                let updated = equation.terms.remove(&row).unwrap_or_default() - &factor * value;
                if updated.is_zero() {
                    occurrences[row].remove(&other);
                } else {
                    occurrences[row].insert(other);
                    equation.terms.insert(row, updated);
                }
            }
            by_length.insert((equation.terms.len(), other));
        }
        pivots.push((unknown, pivot));
    }

    let mut duals = vec![Rational::ZERO; model.rows().len()];
    for (unknown, pivot) in pivots.into_iter().rev() {
        let known: Rational = pivot.terms.iter().map(|(&row, value)| value * &duals[row]).sum();
        duals[unknown] = (pivot.rhs - known) / &pivot.terms[&unknown];
    }
    duals.into_iter().enumerate().filter(|(_, dual)| !dual.is_zero()).collect()
}
