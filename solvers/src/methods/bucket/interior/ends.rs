//! Where the central path starts, and what is read off its end.

use cdnopt_models::bucket::{Allocation, Curve};

use super::program::Program;
use super::{Block, Iterate, Optimum};

/// The share of the duality gap that the hinges hold. All blocks press on them, and with no more
/// weight than any other row they would block most steps.
const HINGE_WEIGHT: f64 = 0.1;

impl Program<'_> {
    /// The share of the duality gap that each row holds along the path. Blocks count by their size.
    pub(super) fn path_weights(&self) -> Vec<f64> {
        let length = self.length();
        let rows = 2 * self.width();
        let volume: f64 = self.blocks.iter().map(|block| block.volume).sum();
        let mut weights = Vec::new();
        for block in self.blocks {
            let share = block.length / length + block.volume / volume.max(f64::MIN_POSITIVE);
            weights.extend(std::iter::repeat_n(share / rows as f64, rows));
        }
        weights.extend(vec![HINGE_WEIGHT / self.hinges.len() as f64; 2 * self.hinges.len()]);
        weights
    }

    fn length(&self) -> f64 {
        self.blocks.iter().map(|block| block.length).sum()
    }

    /// A point at which each server stores a like part of every movie, and the product of each
    /// slack and its dual is in proportion to the row's weight.
    pub(super) fn start(&self, weights: &[f64]) -> Iterate {
        let capacities = &self.hinges[self.hinges.len() - self.homes.len()..];
        let length = self.length();
        let x: Vec<f64> =
            capacities.iter().map(|h| (0.8 * h.threshold / length).max(1e-3)).collect();
        let r = self.arcs.iter().map(|arc| 0.6 * x[arc.from]);
        let mut z = x.iter().copied().chain(r).collect::<Vec<_>>().repeat(self.blocks.len());
        let usage = self.usage(&z);
        z.extend(self.hinges.iter().map(|h| (usage[h.resource] - h.threshold).max(0.0)));
        let gap = self.magnitude(&z);
        let excesses = self.hinges.iter().zip(&mut z[self.in_blocks()..]);
        for ((hinge, excess), weight) in excesses.zip(self.hinge_rows(weights)) {
            *excess += (2.0 * gap * weight[0] / hinge.price).max(1e-3 * *excess);
        }
        let mut s = Vec::new();
        self.slacks(&z, &mut s);
        // Buckets may start short, or barely full.
        for rows in s.chunks_exact_mut(2 * self.width()).take(self.blocks.len()) {
            rows[x.len()..2 * x.len()].iter_mut().for_each(|slack| *slack = slack.max(0.1));
        }
        Iterate { y: s.iter().zip(weights).map(|(s, w)| gap * w / s).collect(), z, s }
    }

    pub(super) fn optimum(&self, point: &Iterate) -> Optimum {
        let prices = self.resource_prices(&point.y);
        let marginal = |curves: &[Curve<f64>], resources: &[Option<usize>]| {
            let pairs = curves.iter().zip(resources);
            pairs.map(|(curve, j)| curve.slope + j.map_or(0.0, |j| prices[j])).collect()
        };
        let plan = |(index, block): (usize, &Block)| {
            let (x, r) = self.columns(&point.z, index);
            let retrieved = r.iter().copied().enumerate().filter(|&(_, r)| r > super::ACCURACY);
            let stored = x.iter().map(|x| x.clamp(0.0, 1.0)).collect();
            Allocation { movies: block.movies.clone(), stored, retrieved: retrieved.collect() }
        };
        let buckets = |(index, block): (usize, &Block)| {
            self.rows(&point.y, index).bucket.iter().map(|y| y / block.length).collect()
        };
        let tolls = self.tolls(&prices);
        let slope = |(index, block): (usize, &Block)| {
            let arcs = self.arcs.iter().zip(&tolls).zip(self.columns(&point.z, index).1);
            arcs.map(|((arc, toll), r)| r * (arc.rates(block).1 + toll)).sum()
        };
        Optimum {
            slopes: self.blocks.iter().enumerate().map(slope).collect(),
            cost: self.cost(&point.z),
            plans: self.blocks.iter().enumerate().map(plan).collect(),
            bucket_prices: self.blocks.iter().enumerate().map(buckets).collect(),
            storage_prices: prices[..self.homes.len()].to_vec(),
            upload_prices: marginal(&self.tariffs.uploads, &self.upload_resources),
            link_prices: marginal(&self.tariffs.links, &self.link_resources),
        }
    }
}
