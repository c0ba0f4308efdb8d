//! The tops of the chains that have ended, and the starts of new ones.

use std::collections::BTreeMap;

use cdnopt_models::random::Random;
use rand::Rng;
use rand::seq::IteratorRandom;

use super::chain::{Chain, Style, Visit};
use super::gauge::{Costs, Gauge};
use super::grid::Grid;
use super::moves::Mover;
use super::space::Space;

/// The share of chains that start from an earlier one's top, and that where the objective is a count.
const RESUMED_SHARE: f64 = 0.8;
const RESUMED_SHARE_OF_COUNTS: f64 = 0.5;
/// The share of chains that only polish the worst of all, with every value and no fall.
const POLISHING_SHARE: f64 = 0.08;
/// The share of the others that climb plainly from a random start, within a random size.
const PLAIN_SHARE: f64 = 0.25;
/// A chain resumes the worst of so many, drawn at random.
const TOURNAMENT: usize = 3;
/// The share of such starts that have copies of some items, and of those on a grid twice as fine.
const GROWN_SHARE: f64 = 0.35;
const REFINED_SHARE: f64 = 0.15;
/// The range of the grids, and the share of chains that have every value instead.
const GRIDS: [f64; 2] = [6.0, 120.0];
const FINEST_SHARE: f64 = 0.1;
/// The range of the temperatures, and the share of chains that never fall instead.
const TEMPERATURES: [f64; 2] = [0.01, 0.2];
const COLD_SHARE: f64 = 0.2;
/// The share of fresh chains that keep to classes, and that where the objective is a count.
const CLASS_SHARE: f64 = 0.1;
const CLASS_SHARE_OF_COUNTS: f64 = 0.7;
/// A whole objective below this is taken for a count.
const GREATEST_COUNT: f64 = 100.0;

/// Small instances soon reach a good ratio, and would crowd out the larger ones that can do better.
/// So it keeps the worst instance for each number of items or, of a count, for each optimum.
#[derive(Default)]
pub(super) struct Archive {
    worst: BTreeMap<i64, Visit>,
    has_amounts: bool,
    /// Whether every chain starts from an earlier one.
    pub(super) stays_near: bool,
}

fn on_log_scale([least, most]: [f64; 2], random: &mut Random) -> f64 {
    least * (most / least).powf(random.random())
}

impl Archive {
    /// Notes whether the objective is a count.
    pub(super) fn observe(&mut self, Costs { reference, .. }: Costs) {
        self.has_amounts |= reference.fract() != 0.0 || reference.abs() > GREATEST_COUNT;
    }

    pub(super) fn keep(&mut self, top: Visit, space: &Space, gauge: &Gauge) {
        let items = space.kinds.iter().filter_map(|&kind| top.point.get(kind)).sum::<u64>();
        let cell = if self.has_amounts { items as i64 } else { top.costs.reference as i64 };
        let to_beat = self.worst.get(&cell).map(|it| gauge.badness(it.costs));
        let badness = gauge.badness(top.costs);
        if (badness > 1.0 || self.stays_near) && to_beat.is_none_or(|it| badness >= it) {
            self.worst.insert(cell, top);
        }
    }

    pub(super) fn next_chain(&self, space: &Space, gauge: &Gauge, random: &mut Random) -> Chain {
        let by_badness =
            |a: &&Visit, b: &&Visit| gauge.badness(a.costs).total_cmp(&gauge.badness(b.costs));
        let polishes = self.has_amounts && random.random_bool(POLISHING_SHARE);
        if let Some(worst) = self.worst.values().max_by(by_badness).filter(|_| polishes) {
            return Chain::new(Style::PLAIN, Some(worst.point.clone()));
        }
        if !self.stays_near && random.random_bool(PLAIN_SHARE) {
            return Chain::new(Style { size: random.random(), ..Style::PLAIN }, None);
        }
        let is_finest = random.random_bool(FINEST_SHARE);
        let is_cold = random.random_bool(COLD_SHARE);
        let mut style = Style {
            grid: if is_finest { Grid::FINEST } else { Grid(on_log_scale(GRIDS, random) as u64) },
            temperature: if is_cold { 0.0 } else { on_log_scale(TEMPERATURES, random) },
            is_by_difference: !self.has_amounts && random.random(),
            ..Style::PLAIN
        };
        let resumed = if self.has_amounts { RESUMED_SHARE } else { RESUMED_SHARE_OF_COUNTS };
        let rivals = if self.stays_near || random.random_bool(resumed) { TOURNAMENT } else { 0 };
        let rivals = (0..rivals).filter_map(|_| self.worst.values().choose(random));
        let Some(parent) = rivals.max_by(by_badness) else {
            let share = if self.has_amounts { CLASS_SHARE } else { CLASS_SHARE_OF_COUNTS };
            style.keeps_classes = random.random_bool(share);
            return Chain::new(style, None);
        };
        let mut point = parent.point.clone();
        space.pad(&mut point);
        let lot: f64 = random.random();
        if lot < GROWN_SHARE {
            style.grid = parent.grid;
            point =
                Mover { space, grid: style.grid, size: 1.0, random }.grown(&point).unwrap_or(point);
        } else {
            if lot < GROWN_SHARE + REFINED_SHARE {
                style.grid = Grid(parent.grid.0.saturating_mul(2));
            }
            point = Mover { space, grid: style.grid, size: 1.0, random }.snapped(&point);
        }
        Chain::new(style, Some(point))
    }
}
