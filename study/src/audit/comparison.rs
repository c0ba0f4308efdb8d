//! Two heuristics on the same instances.

use cdnopt_verify::Ratio;
use serde::Serialize;

use super::summary::{Unit, runs};
use crate::statistics::{Estimate, holm, mean, wilcoxon};

/// A paired comparison, on the instances where both heuristics have a ratio. Where an optimum is
/// not proven, both ratios are to the best known solution.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The problem.
    pub problem: String,
    /// One heuristic.
    pub a: String,
    /// The other.
    pub b: String,
    /// The instances on which `a` is better.
    pub wins: usize,
    /// Those on which they are level.
    pub ties: usize,
    /// Those on which `b` is better.
    pub losses: usize,
    /// Those left out, since only one of the two has a ratio.
    pub unpaired: usize,
    /// The mean of the ratio of `a` less that of `b`.
    pub mean_difference: Option<f64>,
    /// The half-width of its 95% confidence interval.
    pub mean_difference_margin: Option<f64>,
    /// Wilcoxon's signed-rank test, two-sided.
    pub p_value: f64,
    /// The same after Holm's correction for all the pairs of this table.
    pub p_value_holm: f64,
}

impl Comparison {
    fn of(problem: &str, (a, b): (&str, &str), units: &[&Unit<'_>]) -> Self {
        let ratio = |unit, name| {
            mean(runs(unit, name).filter_map(|entry| Some(entry.ratio()?.kindest().0)))
        };
        let both = || units.iter().map(|unit| (ratio(unit, a), ratio(unit, b)));
        let pairs: Vec<(f64, f64)> = both().filter_map(|(a, b)| a.zip(b)).collect();
        let differences: Vec<f64> =
            pairs.iter().map(|(a, b)| if a == b { 0.0 } else { a - b }).collect();
        let ties = differences.iter().filter(|difference| **difference == 0.0).count();
        let wins = pairs.iter().filter(|&&(a, b)| Ratio(a).badness() < Ratio(b).badness()).count();
        let (estimate, p_value) =
            (Estimate::of(&differences).filter(|it| it.mean.is_finite()), wilcoxon(&differences));
        Self {
            problem: problem.into(),
            a: a.into(),
            b: b.into(),
            wins,
            ties,
            losses: pairs.len() - wins - ties,
            unpaired: both().filter(|(a, b)| a.is_some() != b.is_some()).count(),
            mean_difference: estimate.map(|it| it.mean),
            mean_difference_margin: estimate.and_then(|it| it.margin),
            p_value,
            p_value_holm: p_value,
        }
    }
}

pub(super) fn of_all_pairs(problem: &str, names: &[&str], units: &[&Unit<'_>]) -> Vec<Comparison> {
    let pairs =
        (0..names.len()).flat_map(|a| (a + 1..names.len()).map(move |b| (names[a], names[b])));
    let mut comparisons: Vec<_> = pairs.map(|pair| Comparison::of(problem, pair, units)).collect();
    let corrected = holm(&comparisons.iter().map(|it| it.p_value).collect::<Vec<_>>());
    comparisons.iter_mut().zip(corrected).for_each(|(it, p)| it.p_value_holm = p);
    comparisons
}
