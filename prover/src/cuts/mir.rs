//! Mixed-integer rounding (MIR) cuts from sums of a few rows (Marchand and Wolsey, "Aggregation and
//! Mixed Integer Rounding to Solve MIPs", 2001).
//!
//! Rounding a row gives a strong cut only if its continuous variables are near their bounds. So,
//! from each nearly tight row, further rows are added one at a time, each to cancel the continuous
//! variable that is farthest from its bounds, until the sum gives a cut. A variable bound such as
//! x ≤ u·y may stand in for a plain bound, which yields the flow covers of fixed charges.

use std::collections::{BTreeSet, HashSet};

use cdnopt_models::linear::Relation;

use super::Separator;
use super::equation::{Context, Cut, Sparse};
use crate::rows::Multipliers;

pub(super) struct Mir;

/// Rounds the sum of all rows, weighted by their duals. Where several capacities have one price, that
/// is their joint knapsack, whose remainder no cut from a few rows sees.
pub(super) struct Surrogate;

/// The rows that may be summed: the model's, and the cuts in the LP.
struct Aggregation<'a> {
    context: &'a Context<'a>,
    /// For each continuous column, the rows that can cancel it, with its entries there.
    rows_of: Vec<Vec<(usize, f64)>>,
    positions: Vec<Position>,
    slacks: Vec<f64>,
    starts: Vec<usize>,
}

/// Where the solution has a column.
#[derive(Clone, Copy)]
struct Position {
    /// From the nearest lower and upper bound.
    distances: [f64; 2],
    /// Those that are variable bounds: the row, and the column's entry in it.
    rows: [Option<(usize, f64)>; 2],
}

impl Position {
    /// Takes a row as a variable bound if it is as near as the plain one, and nearer than another.
    fn consider(&mut self, bound: (usize, f64), slack: f64, context: &Context<'_>) {
        let (row, entry) = bound;
        let end = usize::from(context.rows[row].float.upper.is_finite() == (entry > 0.0));
        let distance = slack / entry.abs();
        let tolerance = context.parameters.min_bound_distance;
        let margin = if self.rows[end].is_none() { tolerance } else { -tolerance };
        if distance <= self.distances[end] + margin {
            self.distances[end] = distance;
            self.rows[end] = Some(bound);
        }
    }
}

impl<'a> Aggregation<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        let Context { relaxation, parameters, rows, bounds, values, .. } = context;
        let variables = relaxation.model.variables();
        let stated = relaxation.model.rows().len();
        let plain = |([lower, upper], value): (&[f64; 2], &f64)| Position {
            distances: [value - lower, upper - value],
            rows: [None; 2],
        };
        let mut positions: Vec<Position> = bounds.iter().zip(*values).map(plain).collect();
        let mut rows_of = vec![Vec::new(); variables.len()];
        let mut slacks = vec![0.0; rows.len()];
        let mut starts = Vec::new();
        let cuts = relaxation.in_lp.iter().copied().filter(|&at| at >= stated);
        for at in (0..stated).chain(cuts) {
            let entries = &rows[at].float.entries;
            slacks[at] = rows[at].slack(values).max(0.0);
            let is_slack_cut = at >= stated && slacks[at] > parameters.min_bound_distance;
            if is_slack_cut || entries.len() > parameters.max_aggregated_length {
                continue;
            }
            let continuous = entries.iter().filter(|(column, _)| !variables[*column].integer);
            let is_variable_bound = (2..=parameters.max_variable_bound_length)
                .contains(&entries.len())
                && rows[at].exact.relation != Relation::Equal
                && continuous.clone().count() == 1;
            for &(column, entry) in continuous {
                match is_variable_bound {
                    true => positions[column].consider((at, entry), slacks[at], context),
                    false => rows_of[column].push((at, entry)),
                }
            }
            starts.extend((!is_variable_bound || entries.len() > 2).then_some(at));
        }
        starts.sort_by(|&a, &b| slacks[a].total_cmp(&slacks[b]));
        starts.truncate(parameters.max_aggregation_starts);
        Self { context, rows_of, positions, slacks, starts }
    }

    /// The cut of `sign` times a sum of rows, with each continuous column measured from its nearest
    /// bound. Of two that are as near, it is the one that lets the column drop out of the cut.
    fn cut(&self, rows: &Multipliers, sum: &Sparse, sign: f64) -> Option<Cut> {
        let context = self.context;
        let mut rows: Multipliers = rows.iter().map(|&(row, by)| (row, sign * by)).collect();
        for &(column, by) in sum {
            let Position { distances: [below, above], rows: bounds } = self.positions[column];
            let is_tie = (below - above).abs() <= context.parameters.min_bound_distance;
            let end = usize::from(if is_tie { sign * by < 0.0 } else { above < below });
            rows.extend(bounds[end].map(|(row, entry)| (row, -sign * by / entry)));
        }
        context.equation(&context.merged(rows))?.best_cut(context)
    }

    /// The multiple of a further row that cancels the column which is farthest from its bounds.
    fn next_row(&self, rows: &Multipliers, sum: &Sparse) -> Option<(usize, f64)> {
        let mut farthest = (self.context.parameters.min_bound_distance, None);
        for &(column, by) in sum {
            let [below, above] = self.positions[column].distances;
            let distance = below.min(above);
            if distance <= farthest.0 {
                continue;
            }
            let is_unused = |(row, _): &&(usize, f64)| rows.iter().all(|used| used.0 != *row);
            let unused = self.rows_of[column].iter().filter(is_unused);
            let cost = |&&(row, entry): &&(usize, f64)| {
                let slack = self.slacks[row] / entry.abs();
                let length = self.context.rows[row].float.entries.len();
                let is_cut = row >= self.context.relaxation.model.rows().len();
                (slack.max(self.context.parameters.min_bound_distance).to_bits(), is_cut, length)
            };
            if let Some(&(row, entry)) = unused.min_by_key(cost)
                && self.slacks[row] / entry.abs() < distance
            {
                farthest = (distance, Some((row, -by / entry)));
            }
        }
        farthest.1
    }
}

impl Separator for Mir {
    fn separate(&self, context: &Context<'_>) -> Vec<Cut> {
        let parameters = context.parameters;
        let aggregation = Aggregation::new(context);
        let mut cuts = Vec::new();
        let mut tried = HashSet::new();
        for &start in &aggregation.starts {
            let mut rows = vec![(start, 1.0)];
            let found = cuts.len();
            while tried.insert(rows.iter().map(|(row, _)| *row).collect::<BTreeSet<_>>()) {
                let sum = context.sum(&rows);
                let next = aggregation.next_row(&rows, &sum);
                if rows.len() <= parameters.max_rounded_rows || next.is_none() {
                    cuts.extend(
                        [1.0, -1.0].into_iter().filter_map(|it| aggregation.cut(&rows, &sum, it)),
                    );
                }
                let is_done = cuts.len() > found
                    || rows.len() >= parameters.max_aggregated_rows
                    || sum.len() > parameters.max_aggregated_length;
                let Some(next) = next.filter(|_| !is_done) else { break };
                rows.push(next);
            }
        }
        cuts
    }
}

impl Separator for Surrogate {
    fn separate(&self, context: &Context<'_>) -> Vec<Cut> {
        let aggregation = Aggregation::new(context);
        let duals = context.relaxation.duals();
        let sum = context.sum(&duals);
        let cuts = [1.0, -1.0].into_iter().filter_map(|sign| aggregation.cut(&duals, &sum, sign));
        Vec::from_iter(cuts.max_by(|a, b| a.score.total_cmp(&b.score)))
    }
}
