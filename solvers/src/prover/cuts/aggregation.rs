//! Sums of a few rows to round, after Marchand and Wolsey, "Aggregation and Mixed Integer Rounding
//! to Solve MIPs": each added row removes a continuous variable that is far from its bounds.

use super::equation::{Context, Cut, merged, unit};
use crate::prover::lines::Hint;
use crate::prover::relaxation::Relaxation;

const MOST_ROWS: usize = 6;
/// Longer rows are neither rounded nor added.
const LONGEST_ROW: usize = 500;
/// Rows from which a search starts, in one round.
const MOST_STARTS: usize = 1_000;

pub(super) struct Aggregator {
    /// For each continuous column, the model's rows that have it, with its entry.
    rows_of: Vec<Vec<(usize, f64)>>,
    /// Whether a row bounds one continuous variable by one integer.
    is_variable_bound: Vec<bool>,
    units: Vec<Option<f64>>,
}

impl Aggregator {
    pub(super) fn new(relaxation: &Relaxation<'_>) -> Self {
        let (model, variables) = (relaxation.model, relaxation.model.variables());
        let mut rows_of = vec![Vec::new(); variables.len()];
        let (mut is_variable_bound, mut units) = (Vec::new(), Vec::new());
        for (at, line) in relaxation.lines[..model.rows().len()].iter().enumerate() {
            let entries = &line.float.entries;
            let continuous = entries.iter().filter(|(column, _)| !variables[*column].integer);
            is_variable_bound.push(entries.len() == 2 && continuous.clone().count() == 1);
            if entries.len() <= LONGEST_ROW {
                continuous.for_each(|&(column, entry)| rows_of[column].push((at, entry)));
            }
            let unit = unit(model, &line.exact).filter(|it| (&line.exact.rhs / it).is_integer());
            let is_coarse = |unit: &f64| entries.iter().all(|(_, entry)| entry.abs() < 1e5 * unit);
            units.push(unit.map(|unit| unit.to_f64() * line.scale).filter(is_coarse));
        }
        Self { rows_of, is_variable_bound, units }
    }

    pub(super) fn units(&self) -> &[Option<f64>] {
        &self.units
    }

    pub(super) fn cuts(&self, context: &Context<'_>) -> Vec<Cut> {
        let lines = &context.lines[..self.units.len()];
        let slacks: Vec<f64> =
            lines.iter().map(|line| line.slack(context.values).max(0.0)).collect();
        let is_start = |&at: &usize| {
            lines[at].float.entries.len() <= LONGEST_ROW && !self.is_variable_bound[at]
        };
        let mut starts: Vec<usize> = (0..lines.len()).filter(is_start).collect();
        starts.sort_by(|&a, &b| slacks[a].total_cmp(&slacks[b]));
        starts
            .into_iter()
            .take(MOST_STARTS)
            .flat_map(|start| self.cuts_from(start, context, &slacks))
            .collect()
    }

    fn cuts_from(&self, start: usize, context: &Context<'_>, slacks: &[f64]) -> Vec<Cut> {
        let (mut rows, mut cuts): (Hint, _) = (vec![(start, 1.0)], Vec::new());
        while cuts.is_empty() && rows.len() <= MOST_ROWS {
            // Rows that stand in for a bound: where they are nearer than that, and also where as near.
            let (mut nearer, mut as_near, mut farthest) = (rows.clone(), Hint::new(), (1e-6, None));
            for (column, by) in context.sum(&rows) {
                let ([lower, upper], value) = (context.limits[column], context.values[column]);
                let mut distance = (value - lower).min(upper - value);
                let unused = self.rows_of[column]
                    .iter()
                    .filter(|(row, _)| rows.iter().all(|it| it.0 != *row));
                let tightest = |is_bound: bool| {
                    let kind =
                        unused.clone().filter(|(row, _)| self.is_variable_bound[*row] == is_bound);
                    let rated =
                        kind.map(|&(row, entry)| (slacks[row] / entry.abs(), (row, -by / entry)));
                    rated.min_by(|a, b| a.0.total_cmp(&b.0))
                };
                if let Some((slack, row)) = tightest(true).filter(|it| it.0 <= distance + 1e-9) {
                    (if slack < distance - 1e-9 { &mut nearer } else { &mut as_near }).push(row);
                    distance = slack;
                }
                if distance > farthest.0
                    && let Some((_, row)) = tightest(false)
                {
                    farthest = (distance, Some(row));
                }
            }
            let both = (!as_near.is_empty()).then(|| [&nearer[..], &as_near].concat());
            let cut = |rows: Hint| context.equation(&merged(rows))?.best_cut(context);
            cuts.extend(both.into_iter().chain([nearer]).filter_map(cut));
            let Some(row) = farthest.1 else { break };
            rows.push(row);
        }
        cuts
    }
}
