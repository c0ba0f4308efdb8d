//! Which move comes next, and from where.
//!
//! Several hill climbs are kept, and each step goes to one that is drawn by its height and by how
//! lately it rose. New climbs start from small instances, and from larger ones when none rises.

use std::collections::BTreeMap;
use std::sync::Arc;

use cdnopt_models::Problem;
use cdnopt_models::random::Random;
use cdnopt_models::sketch::Scope;
use rand::Rng;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use super::editable::Editable;
use super::moves::{Evaluated, Move};

/// How many climbs are kept.
const CLIMBS: usize = 24;
/// After so many calls without a rise, a climb counts as half as high.
const HALF_LIFE: f64 = 60.0;
/// How strongly the most promising climb is preferred to the others.
const SELECTION_PRESSURE: i32 = 8;
/// A rise by less than this factor is no progress.
const PROGRESS: f64 = 1.02;
/// After so many calls without a rise, a climb is on a plateau. Then this share of its steps add
/// an item, since worst cases come in families.
const PLATEAU: usize = 12;
const GROWTH_SHARE: f64 = 0.2;
/// The share of steps that only put items in another order, on which many heuristics depend.
const REORDERED_SHARE: f64 = 0.1;
/// The greatest size at which climbs start at first.
const FIRST_SIZE: usize = 5;
/// After so many calls without progress, climbs may start one size larger.
const STAGNATION: usize = 100;
/// After so many optimal answers and no other, there is no ratio to climb. Then this share of
/// the moves are samples, which cost less and differ more.
const OPTIMAL_STREAK: usize = 150;
const SAMPLED_SHARE: f64 = 0.7;
/// The share of those whose numbers come from bands.
const BANDED_SHARE: f64 = 0.8;

/// A line of instances, each at least as bad as the one before.
struct Climb<P: Problem> {
    id: usize,
    top: Arc<Evaluated<P>>,
    /// The calls since it last rose.
    stall: usize,
    /// Whether it has stalled, so that it takes on items and no longer sheds them.
    is_growing: bool,
}

impl<P: Problem> Climb<P> {
    /// High and still rising comes first; no climb is starved.
    fn priority(&self) -> f64 {
        let height = self.top.badness.min(1e3).ln() + 0.01;
        (height / (1.0 + self.stall as f64 / HALF_LIFE)).powi(SELECTION_PRESSURE)
    }

    fn step(&mut self, random: &mut Random) -> Move<P> {
        let top = self.top.clone();
        self.is_growing |= top.badness > 1.0 && self.stall > PLATEAU;
        if self.is_growing && random.random_bool(GROWTH_SHARE) {
            return Move::Grow(top);
        }
        if top.badness > 1.0 && random.random_bool(REORDERED_SHARE) {
            return Move::Reorder(top);
        }
        // An optimal answer leaves no second solution to ascend against, and no ratio to keep.
        match random.random_range(0..if top.badness > 1.0 { 9 } else { 3 }) {
            0 | 1 => Move::Screen(top),
            2 => Move::Mutate(top),
            3 | 4 if !self.is_growing => Move::Simplify(top),
            _ => Move::Ascend(top),
        }
    }
}

pub(super) struct Strategy<P: Problem> {
    climbs: Vec<Climb<P>>,
    started: usize,
    /// The greatest size at which new climbs start.
    ceiling: usize,
    /// The calls since the worst ratio rose or the ceiling did.
    stagnation: usize,
    worst: f64,
    /// The count of answers, while all were optimal.
    optimal_streak: Option<usize>,
    /// Of those, the latest instance of each dimension.
    shapes: BTreeMap<usize, Editable<P>>,
}

impl<P: Problem> Strategy<P> {
    pub(super) fn new(scope: &Scope) -> Self {
        let ceiling = (scope.size().start().max(scope.k().start()) + 2).max(FIRST_SIZE);
        let (climbs, shapes) = (Vec::new(), BTreeMap::new());
        Self {
            climbs,
            started: 0,
            ceiling,
            stagnation: 0,
            worst: 1.0,
            optimal_streak: Some(0),
            shapes,
        }
    }

    /// A fresh start or a step, with the climb that it belongs to.
    pub(super) fn next(
        &mut self,
        scope: &Scope,
        may_restart: bool,
        random: &mut Random,
    ) -> (Move<P>, Option<usize>) {
        if may_restart
            && self.optimal_streak > Some(OPTIMAL_STREAK)
            && random.random_bool(SAMPLED_SHARE)
        {
            return (self.sample(random), None);
        }
        let restarts = may_restart && random.random_bool(if self.worst > 1.0 { 0.2 } else { 0.8 });
        match self.climbs.choose_weighted_mut(random, Climb::priority).ok().filter(|_| !restarts) {
            Some(climb) => {
                climb.stall += 1;
                (climb.step(random), Some(climb.id))
            }
            None => (Move::Restart(self.narrowed(scope)), None),
        }
    }

    /// Large shapes have more ways to go wrong, so they are preferred; none is left out.
    fn sample(&self, random: &mut Random) -> Move<P> {
        let shapes: Vec<_> = self.shapes.iter().collect();
        match shapes.choose_weighted(random, |&(&dimension, _)| (dimension as f64).powi(2)) {
            Ok(&(_, shape)) if random.random_bool(BANDED_SHARE) => Move::Band(shape.clone()),
            _ => Move::Sample,
        }
    }

    /// The four greatest sizes under the ceiling.
    fn narrowed(&self, scope: &Scope) -> Scope {
        let size = scope.size();
        let largest = self.ceiling.min(*size.end());
        scope.clone().with_size(largest.saturating_sub(3).max(*size.start())..=largest)
    }

    /// Takes in what a call found.
    pub(super) fn learn(&mut self, climb: Option<usize>, found: Evaluated<P>) {
        self.stagnation += 1;
        self.optimal_streak =
            self.optimal_streak.filter(|_| found.badness <= 1.0).map(|count| count + 1);
        if self.optimal_streak.is_some() {
            self.shapes.insert(found.editable.dimension(), found.editable.clone());
        }
        if found.badness > self.worst * PROGRESS {
            (self.worst, self.stagnation) = (found.badness, 0);
        } else if self.stagnation > STAGNATION {
            (self.ceiling, self.stagnation) = (self.ceiling + 1, 0);
        }
        match self.climbs.iter_mut().find(|known| Some(known.id) == climb) {
            Some(climb) if found.badness >= climb.top.badness => {
                if found.badness > climb.top.badness.powf(PROGRESS) {
                    climb.stall = 0;
                    climb.is_growing = false;
                }
                climb.top = Arc::new(found);
            }
            Some(_) => {}
            None => self.start(found),
        }
    }

    fn start(&mut self, from: Evaluated<P>) {
        self.started += 1;
        self.climbs.push(Climb {
            id: self.started,
            top: Arc::new(from),
            stall: 0,
            is_growing: false,
        });
        self.climbs.sort_by(|a, b| b.priority().total_cmp(&a.priority()));
        self.climbs.truncate(CLIMBS);
    }
}
