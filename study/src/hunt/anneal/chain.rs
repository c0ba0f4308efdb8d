//! One random walk among points, which mostly goes to worse instances.

use cdnopt_models::random::Random;
use rand::Rng;

use super::estimator::Known;
use super::gauge::{Costs, Gauge};
use super::grid::Grid;
use super::space::Point;

/// A chain ends after so many steps without a rise, for each number that it has.
const PATIENCE: usize = 40;
/// A smaller rise is no progress, unless the chain never falls.
const PROGRESS: f64 = 1e-3;

/// A point that the heuristic was called on.
#[derive(Clone)]
pub(super) struct Visit {
    pub(super) point: Point,
    pub(super) costs: Costs,
    pub(super) known: Option<Known>,
    pub(super) grid: Grid,
}

/// Chains differ, since no one setting suits every problem.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) grid: Grid,
    /// The mean fall that a step may take, as a share of the way from 1 to the record.
    pub(super) temperature: f64,
    /// Whether it seeks the greatest difference. Where the objective is a count, the way from 3 for
    /// 2 to 5 for 3 leads through 4 for 3, which is a fall in the ratio but none in the difference.
    pub(super) is_by_difference: bool,
    /// Whether its items stay in a few classes of equal ones.
    pub(super) keeps_classes: bool,
    /// The share of its range that a count of items stays within. Level steps would drift to the top.
    pub(super) size: f64,
}

impl Style {
    /// A hill climber's.
    pub(super) const PLAIN: Self = Self {
        grid: Grid::FINEST,
        temperature: 0.0,
        is_by_difference: false,
        keeps_classes: false,
        size: 1.0,
    };
}

pub(super) struct Chain {
    pub(super) style: Style,
    /// Where it starts, unless that is at random.
    pub(super) start: Option<Point>,
    pub(super) here: Option<Visit>,
    /// The latest of its highest visits.
    pub(super) top: Option<Visit>,
    /// The steps since it last rose.
    pub(super) stall: usize,
}

impl Chain {
    pub(super) fn new(style: Style, start: Option<Point>) -> Self {
        Self { style, start, here: None, top: None, stall: 0 }
    }

    pub(super) fn height(&self, gauge: &Gauge, costs: Costs) -> f64 {
        if self.style.is_by_difference { costs.difference() } else { gauge.badness(costs) }
    }

    pub(super) fn greatest_height(&self, gauge: &Gauge) -> f64 {
        self.top.as_ref().map_or(f64::MIN, |top| self.height(gauge, top.costs))
    }

    /// The least height that the next step may have, by the rule of Metropolis.
    pub(super) fn floor(&self, gauge: &Gauge, scale: f64, random: &mut Random) -> f64 {
        let Some(Visit { costs, .. }) = self.here else { return f64::MIN };
        let unit = if self.style.is_by_difference { costs.reference.abs() } else { 1.0 };
        let fall = -self.style.temperature * scale * (1.0 - random.random::<f64>()).ln();
        self.height(gauge, costs) - fall * unit
    }

    pub(super) fn go_to(&mut self, gauge: &Gauge, visit: Visit) {
        let rise = self.height(gauge, visit.costs) - self.greatest_height(gauge);
        if rise > if self.style.temperature > 0.0 { PROGRESS } else { 0.0 } {
            self.stall = 0;
        }
        if rise >= 0.0 {
            self.top = Some(visit.clone());
        }
        self.here = Some(visit);
    }

    pub(super) fn is_spent(&self, numbers: usize) -> bool {
        self.stall > PATIENCE * (4 + numbers)
    }
}
