//! The dual simplex method on a dense table that gives each basic variable in terms of the others.

use crate::clp::LpStatus;

/// Entries below this are rounding errors.
const NOISE: f64 = 1e-12;
const LEAST_PIVOT: f64 = 1e-8;
const PRIMAL_TOLERANCE: f64 = 1e-9;
/// Stands in for a bound that dual feasibility needs and a variable lacks.
const FAR: f64 = 1e7;
/// Steps in a row that leave the objective as it is, after which the costs are perturbed.
const STALL: usize = 30;

/// The variables are the columns, and then the activities of the rows.
#[derive(Default)]
pub(super) struct Dictionary {
    /// A line for each basic variable, with an entry for each of the others.
    pub(super) table: Vec<f64>,
    pub(super) basic: Vec<usize>,
    pub(super) nonbasic: Vec<usize>,
    /// The reduced cost of each entry of `nonbasic`.
    pub(super) reduced: Vec<f64>,
    pub(super) values: Vec<f64>,
    pub(super) bounds: Vec<[f64; 2]>,
    pub(super) dual_tolerance: f64,
    /// Since the table was computed afresh.
    pub(super) pivots: usize,
    /// Whether reduced costs were perturbed or a variable was put at [`FAR`], so that both costs and
    /// values need computing afresh.
    pub(super) is_blurred: bool,
    /// The line that showed infeasibility, and 1 if its variable is too low or else -1.
    pub(super) stuck: (usize, f64),
}

impl Dictionary {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.table.clone_from(&other.table);
        self.basic.clone_from(&other.basic);
        self.nonbasic.clone_from(&other.nonbasic);
        self.reduced.clone_from(&other.reduced);
        self.values.clone_from(&other.values);
        self.bounds.clone_from(&other.bounds);
        self.dual_tolerance = other.dual_tolerance;
    }

    pub(super) fn line(&self, line: usize) -> &[f64] {
        &self.table[line * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    pub(super) fn objective(&self) -> f64 {
        self.nonbasic.iter().zip(&self.reduced).map(|(&at, rate)| rate * self.values[at]).sum()
    }

    /// Computes the basic values and the reduced costs from the table.
    pub(super) fn recompute(&mut self, costs: &[f64]) {
        let cost = |variable: usize| costs.get(variable).copied().unwrap_or(0.0);
        let outside: Vec<f64> = self.nonbasic.iter().map(|&at| self.values[at]).collect();
        self.reduced = self.nonbasic.iter().map(|&variable| cost(variable)).collect();
        for (line, &variable) in self.table.chunks_exact(outside.len()).zip(&self.basic) {
            self.values[variable] = dot(line, &outside);
            if cost(variable) != 0.0 {
                add_multiple(&mut self.reduced, cost(variable), line);
            }
        }
        self.is_blurred = false;
    }

    /// Exchanges the variable of a line with the one at a place of `nonbasic`. No value changes.
    pub(super) fn pivot(&mut self, line: usize, place: usize) {
        let width = self.nonbasic.len();
        let (before, rest) = self.table.split_at_mut(line * width);
        let (own, after) = rest.split_at_mut(width);
        let inverse = 1.0 / own[place];
        own[place] = -1.0;
        let mut filled = Vec::with_capacity(width);
        for (at, entry) in own.iter_mut().enumerate() {
            if entry.abs() > NOISE {
                *entry *= -inverse;
                filled.push(at);
            } else {
                *entry = 0.0;
            }
        }
        let others = before.chunks_exact_mut(width).chain(after.chunks_exact_mut(width));
        for other in others.chain([&mut self.reduced[..]]) {
            let factor = std::mem::take(&mut other[place]);
            if factor.abs() <= NOISE {
            } else if 3 * filled.len() < width {
                filled.iter().for_each(|&at| other[at] += factor * own[at]);
            } else {
                add_multiple(other, factor, own);
            }
        }
        std::mem::swap(&mut self.basic[line], &mut self.nonbasic[place]);
        self.pivots += 1;
    }

    /// Moves the variable at a place of `nonbasic`, and the basic ones with it.
    fn shift(&mut self, place: usize, to: f64) {
        let by = to - std::mem::replace(&mut self.values[self.nonbasic[place]], to);
        for (line, &variable) in self.table.chunks_exact(self.nonbasic.len()).zip(&self.basic) {
            self.values[variable] += line[place] * by;
        }
    }

    /// Puts each variable outside the basis at the bound that its reduced cost favours, and says
    /// whether all have that bound.
    fn place_at_bounds(&mut self) -> bool {
        let mut are_real = true;
        for place in 0..self.nonbasic.len() {
            let (variable, rate) = (self.nonbasic[place], self.reduced[place]);
            let ([lower, upper], value) = (self.bounds[variable], self.values[variable]);
            let favoured = if rate > 0.0 { lower } else { upper };
            let to = if rate.abs() > self.dual_tolerance && favoured.is_finite() {
                favoured
            } else if rate.abs() > 100.0 * self.dual_tolerance {
                (are_real, self.is_blurred) = (false, true);
                0f64.clamp(lower, upper) - FAR.copysign(rate)
            } else if lower.is_infinite() && upper.is_infinite() {
                0.0
            } else if value - lower <= upper - value {
                lower
            } else {
                upper
            };
            if to != value {
                self.shift(place, to);
            }
        }
        are_real
    }

    /// The line whose variable is farthest out of bounds by the steepest edge, and that bound.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_score) = (None, 0.0);
        for (line, &variable) in self.basic.iter().enumerate() {
            let ([lower, upper], value) = (self.bounds[variable], self.values[variable]);
            let bound = if value < lower { lower } else { value.min(upper) };
            let excess = (value - bound).abs();
            if excess > PRIMAL_TOLERANCE * (1.0 + bound.abs()) && excess * excess > best_score {
                let score = excess * excess / (1.0 + dot(self.line(line), self.line(line)));
                if score > best_score {
                    (best, best_score) = (Some((line, bound)), score);
                }
            }
        }
        best
    }

    /// The place of the variable that can make up for `lack` at the least cost. Those that would
    /// reach their other bound first are passed over, and of near ties the largest pivot wins.
    fn entering(&self, line: usize, lack: f64) -> Option<usize> {
        let mut candidates = Vec::with_capacity(self.nonbasic.len());
        for (place, entry) in self.line(line).iter().enumerate() {
            if entry.abs() > LEAST_PIVOT {
                let (variable, way) = (self.nonbasic[place], (entry * lack).signum());
                let room =
                    (self.bounds[variable][usize::from(way > 0.0)] - self.values[variable]) * way;
                if room > 0.0 {
                    let ratio = (self.reduced[place] * way).max(0.0) / entry.abs();
                    candidates.push((ratio, entry.abs(), room, place));
                }
            }
        }
        let mut left = lack.abs();
        while !candidates.is_empty() {
            let reach =
                candidates.iter().map(|(ratio, size, ..)| ratio + self.dual_tolerance / size);
            let reach = reach.fold(f64::INFINITY, f64::min);
            let mut best = (0.0, None);
            for (_, size, room, place) in candidates.extract_if(.., |(ratio, ..)| *ratio <= reach) {
                left -= size * room;
                best = if size > best.0 { (size, Some(place)) } else { best };
            }
            if best.1.is_none() || left <= 1e-7 * (1.0 + lack.abs()) {
                return best.1;
            }
        }
        None
    }

    /// Moves each reduced cost a little, and unevenly, away from 0.
    fn perturb(&mut self) {
        for (place, &variable) in self.nonbasic.iter().enumerate() {
            let size = 1e3 * self.dual_tolerance * (1.0 + (variable as f64 * 0.618_034).fract());
            match self.bounds[variable].map(|bound| bound == self.values[variable]) {
                [true, _] => self.reduced[place] += size,
                [_, true] => self.reduced[place] -= size,
                _ => {}
            }
        }
        self.is_blurred = true;
    }

    /// Makes at most so many steps, and none once the objective is `enough`.
    pub(super) fn iterate(&mut self, steps: usize, enough: f64) -> LpStatus {
        let mut stalled = 0;
        for _ in 0..steps {
            let are_real = self.place_at_bounds();
            let Some((line, bound)) = self.leaving() else {
                return if are_real { LpStatus::Optimal } else { LpStatus::Failed };
            };
            if enough.is_finite() && self.objective() >= enough {
                break;
            }
            let leaving = self.basic[line];
            let lack = bound - self.values[leaving];
            let Some(place) = self.entering(line, lack) else {
                self.stuck = (line, lack.signum());
                return LpStatus::Infeasible;
            };
            stalled =
                if self.reduced[place].abs() <= self.dual_tolerance { stalled + 1 } else { 0 };
            self.shift(place, self.values[self.nonbasic[place]] + lack / self.line(line)[place]);
            self.values[leaving] = bound;
            self.pivot(line, place);
            if stalled == STALL {
                self.perturb();
            }
        }
        self.place_at_bounds();
        LpStatus::Stopped
    }
}

pub(super) fn add_multiple(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

/// In four sums, which the compiler can keep side by side.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
