//! An interior-point solver for the linear program of `bucket`, with movies in blocks.
//!
//! Only storage and traffic tie blocks together. Each Newton step therefore eliminates the
//! retrievals home by home and the stores block by block, which leaves one small dense system in
//! the prices of those resources. A step takes O(blocks × servers³) time.

mod dense;
mod eliminated;
mod ends;
mod newton;
mod program;

use std::collections::BTreeMap;

use cdnopt_models::bucket::{Allocation, Bucket, Curve};

use self::newton::Newton;
use self::program::Program;

/// The relative error at which to stop. Amounts that vanish at the optimum are about as small.
const ACCURACY: f64 = 1e-11;
/// Once the duality gap is this small a part of the error, further steps only add rounding errors.
const MIN_GAP_SHARE: f64 = 1e-3;
/// Iterations without progress after which to give up.
const PATIENCE: usize = 30;
const MAX_ITERATIONS: usize = 500;
/// How far a step goes towards the boundary.
const DAMPING: f64 = 0.99;

/// Convex costs for each link and for each server's upload.
pub(super) struct Tariffs {
    pub(super) links: Vec<Curve<f64>>,
    pub(super) uploads: Vec<Curve<f64>>,
    /// For some links, a further cost. A block pays the least of these lines, each a rent for a unit
    /// of length and a price for a unit of traffic.
    pub(super) tiers: BTreeMap<usize, Vec<(f64, f64)>>,
}

/// Movies that share a plan.
pub(super) struct Block {
    pub(super) movies: Vec<usize>,
    pub(super) length: f64,
    /// The sum of load times length.
    pub(super) volume: f64,
}

impl Block {
    /// The mean load, by length.
    pub(super) fn load(&self) -> f64 {
        self.volume / self.length
    }
}

/// Plans and prices that are optimal but for small errors.
pub(super) struct Optimum {
    /// The cost under the tariffs.
    pub(super) cost: f64,
    /// The fractions of each block.
    pub(super) plans: Vec<Allocation<f64>>,
    /// For each block and home, the worth of a full bucket per unit of length.
    pub(super) bucket_prices: Vec<Vec<f64>>,
    /// For each block, what its plan pays for a further unit of volume.
    pub(super) slopes: Vec<f64>,
    pub(super) storage_prices: Vec<f64>,
    pub(super) upload_prices: Vec<f64>,
    pub(super) link_prices: Vec<f64>,
}

/// A point of min c·z subject to Gz + s = h with slacks s > 0 and duals y > 0, or a change to one.
#[derive(Clone)]
struct Iterate {
    z: Vec<f64>,
    s: Vec<f64>,
    y: Vec<f64>,
}

/// What a Newton step is to mend.
#[derive(Default)]
struct Residuals {
    /// h − Gz − s.
    primal: Vec<f64>,
    /// c + Gᵀy.
    dual: Vec<f64>,
    /// The primal residual, less the wanted change in each product s y divided by y.
    targets: Vec<f64>,
}

/// Solves the program under convex `tariffs` by Mehrotra's predictor and corrector. Once `stop`
/// says so, it returns the best point so far.
pub(super) fn solve(
    instance: &Bucket,
    tariffs: &Tariffs,
    blocks: &[Block],
    threads: usize,
    stop: &dyn Fn() -> bool,
) -> Optimum {
    let program = Program::new(instance, tariffs, blocks);
    let weights = program.path_weights();
    let mut point = program.start(&weights);
    let mut best = point.clone();
    let mut least_error = f64::INFINITY;
    let mut last_progress = 0;
    // These are large, and allocating them anew would take a fifth of the time.
    let mut step = point.clone();
    let mut residuals = Residuals::default();
    let mut newton = Newton::new(&program, threads);
    for iteration in 0..MAX_ITERATIONS {
        let gap = dot(&point.s, &point.y);
        let error = gap + residuals.measure(&program, &point);
        if error < least_error {
            (least_error, last_progress) = (error, iteration);
            best.z.copy_from_slice(&point.z);
            best.y.copy_from_slice(&point.y);
        }
        let goes_on = error > ACCURACY * program.magnitude(&point.z) && gap > MIN_GAP_SHARE * error;
        if !goes_on || iteration > last_progress + PATIENCE || stop() {
            break;
        }
        newton.factor(&point);
        newton.step(&residuals, &mut step);
        residuals.correct(&point, &step, &weights, gap);
        newton.step(&residuals, &mut step);
        let (along_primal, along_dual) = reach(&point, &step);
        advance(&mut point.z, &step.z, DAMPING * along_primal);
        advance(&mut point.s, &step.s, DAMPING * along_primal);
        advance(&mut point.y, &step.y, DAMPING * along_dual);
    }
    program.optimum(&best)
}

impl Residuals {
    /// Aims at the optimum in one step, and returns how much the residuals may shift the cost.
    fn measure(&mut self, program: &Program, point: &Iterate) -> f64 {
        program.slacks(&point.z, &mut self.targets);
        program.dual_residual(&point.y, &mut self.dual);
        self.primal.clear();
        self.primal.extend(self.targets.iter().zip(&point.s).map(|(slack, s)| slack - s));
        let products = point.y.iter().zip(&self.primal).chain(point.z.iter().zip(&self.dual));
        products.map(|(value, residual)| (value * residual).abs()).sum()
    }

    /// Aims at the central path instead, the nearer its end the further `predictor` gets.
    fn correct(&mut self, point: &Iterate, predictor: &Iterate, weights: &[f64], gap: f64) {
        let (a, b) = reach(point, predictor);
        let rows = || point.s.iter().zip(&point.y).zip(predictor.s.iter().zip(&predictor.y));
        let predicted: f64 = rows().map(|((s, y), (ds, dy))| (s + a * ds) * (y + b * dy)).sum();
        let centre = (predicted / gap).powi(3).min(1.0) * gap / weights.iter().sum::<f64>();
        let targets = self.targets.iter_mut().zip(weights);
        for ((target, weight), ((_, y), (ds, dy))) in targets.zip(rows()) {
            *target -= (centre * weight - ds * dy) / y;
        }
    }
}

/// The longest primal and dual steps, up to 1, that keep slacks and duals from going below 0.
fn reach(point: &Iterate, step: &Iterate) -> (f64, f64) {
    let longest = |values: &[f64], changes: &[f64]| {
        let pairs = values.iter().zip(changes);
        pairs
            .fold(1.0, |step, (v, change)| if v + step * change < 0.0 { -v / change } else { step })
    };
    (longest(&point.s, &step.s), longest(&point.y, &step.y))
}

#[inline]
fn advance(values: &mut [f64], changes: &[f64], step: f64) {
    values.iter_mut().zip(changes).for_each(|(value, change)| *value += step * change);
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
