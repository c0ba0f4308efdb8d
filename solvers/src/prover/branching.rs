//! Reliability branching: pseudo-costs, started off by trying both branches.

use super::engine::Engine;

/// Trials of a variable before its pseudo-costs are believed.
const RELIABLE: u32 = 6;
/// Trials in a row that find nothing better before the choice is made.
const PATIENCE: usize = 6;

/// The mean rise of the objective per unit that a variable is pushed down, and up.
pub(super) struct PseudoCosts {
    observed: Vec<[(f64, u32); 2]>,
    overall: (f64, u32),
}

/// How far a value is from the whole numbers below and above it.
fn distances(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

fn score([down, up]: [f64; 2]) -> f64 {
    down.max(1e-6) * up.max(1e-6)
}

impl PseudoCosts {
    pub(super) fn new(columns: usize) -> Self {
        Self { observed: vec![[(0.0, 0); 2]; columns], overall: (1e-3, 1) }
    }

    /// Records that pushing a column from `value` to one side raised the objective by `rise`.
    pub(super) fn observe(&mut self, column: usize, value: f64, side: usize, rise: f64) {
        let rate = rise.max(0.0) / distances(value)[side].max(1e-3);
        for (total, count) in [&mut self.observed[column][side], &mut self.overall] {
            (*total, *count) = (*total + rate, count.saturating_add(1));
        }
    }

    fn estimate(&self, column: usize, value: f64) -> [f64; 2] {
        [0, 1].map(|side| {
            let own = self.observed[column][side];
            let (total, count) = if own.1 > 0 { own } else { self.overall };
            total / f64::from(count) * distances(value)[side]
        })
    }

    /// The best of the fractional columns, and the side to take first. A rise of `room` closes a
    /// node, so no rise counts for more.
    pub(super) fn choose(
        &mut self,
        lp: &mut dyn Engine,
        mut fractional: Vec<(usize, f64)>,
        room: f64,
    ) -> Option<(usize, f64, usize)> {
        let guess = |&(column, value): &(usize, f64)| score(self.estimate(column, value));
        fractional.sort_by(|a, b| guess(b).total_cmp(&guess(a)));
        let objective = lp.objective();
        let (mut best, mut best_score, mut idle) = (None, -1.0, 0);
        for (column, value) in fractional {
            let mut rises = self.estimate(column, value);
            if idle < PATIENCE && self.observed[column].iter().any(|(_, count)| *count < RELIABLE) {
                let (lower, upper) = lp.column_bounds(column);
                let sides = [(lower, value.floor()), (value.ceil(), upper)];
                for (side, bounds) in sides.into_iter().enumerate() {
                    rises[side] =
                        (lp.try_bounds(column, bounds, objective + room) - objective).min(room);
                    self.observe(column, value, side, rises[side]);
                }
                idle += 1;
            }
            if score(rises) > best_score {
                (best_score, idle) = (score(rises), 0);
                best = Some((column, value, usize::from(rises[1] <= rises[0])));
            }
        }
        best
    }
}
