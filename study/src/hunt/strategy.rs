//! Which move comes next, and from where.

use std::sync::Arc;

use cdnopt_models::Problem;
use cdnopt_models::random::Random;
use cdnopt_models::sketch::Scope;
use rand::Rng;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use super::knob;
use super::moves::{Foothold, Move};

/// A line of instances, each at least as bad as the one before.
struct Climb<P: Problem> {
    id: usize,
    top: Arc<Foothold<P>>,
    /// The calls since it last rose.
    stall: usize,
}

impl<P: Problem> Climb<P> {
    /// High and still rising comes first; no climb is starved.
    fn promise(&self) -> f64 {
        let height = self.top.badness.min(1e3).ln() + knob("BASE", 0.01);
        (height / (1.0 + self.stall as f64 / knob("PATIENCE", 30.0))).powf(knob("GREED", 4.0))
    }
}

pub(super) struct Strategy<P: Problem> {
    climbs: Vec<Climb<P>>,
    started: usize,
    /// The greatest size at which new climbs start.
    ceiling: usize,
    /// The calls since the worst ratio rose or the ceiling did.
    lull: usize,
    worst: f64,
}

impl<P: Problem> Strategy<P> {
    pub(super) fn new(scope: &Scope) -> Self {
        let ceiling =
            (*scope.size().start().max(scope.k().start()) + 2).max(knob("FIRST", 4.0) as usize);
        Self { climbs: Vec::new(), started: 0, ceiling, lull: 0, worst: 1.0 }
    }

    /// A fresh start or a step, with the climb that it belongs to.
    pub(super) fn next(
        &mut self,
        scope: &Scope,
        may_scout: bool,
        random: &mut Random,
    ) -> (Move<P>, Option<usize>) {
        let scouting = if self.worst > 1.0 { knob("SCOUT", 0.2) } else { knob("SCOUT0", 0.6) };
        let scouts = may_scout && random.random_bool(scouting);
        let chosen = self.climbs.choose_weighted_mut(random, Climb::promise).ok();
        let Some(climb) = chosen.filter(|_| !scouts) else {
            return (Move::Scout(self.narrowed(scope, random)), None);
        };
        climb.stall += 1;
        let top = climb.top.clone();
        let moves: [(fn(_) -> _, f64); 4] = [
            (Move::Ascend, if top.badness > 1.0 { knob("A", 4.0) } else { 0.0 }),
            (Move::Screen, knob("S", 2.0)),
            (Move::Leap, knob("L", 2.0)),
            (Move::Simplify, if top.badness > 1.0 { knob("M", 1.0) } else { 0.0 }),
        ];
        let step =
            moves.choose_weighted(random, |it| it.1).map_or(Move::Leap as fn(_) -> _, |it| it.0);
        (step(top), Some(climb.id))
    }

    /// Small sizes and few values, which make ties, and leave room to climb.
    fn narrowed(&self, scope: &Scope, random: &mut Random) -> Scope {
        let (size, most) = (scope.size(), scope.max_value());
        let largest = self.ceiling.min(*size.end());
        let least = largest.saturating_sub(knob("SPAN", 2.0) as usize).max(*size.start());
        let values = [knob("V1", 2.0) as u64, knob("V2", 5.0) as u64, most, most]
            .choose(random)
            .map_or(most, |&it| it.min(most));
        scope.clone().with_size(least..=largest).with_max_value(values)
    }

    /// Takes in what a call found.
    pub(super) fn learn(&mut self, climb: Option<usize>, found: Foothold<P>) {
        self.lull += 1;
        if found.badness > self.worst * knob("RISE", 1.01) {
            (self.worst, self.lull) = (found.badness, 0);
        } else if self.lull > knob("LULL", 100.0) as usize {
            (self.ceiling, self.lull) = (self.ceiling + 1, 0);
        }
        match self.climbs.iter_mut().find(|known| Some(known.id) == climb) {
            Some(climb) if found.badness >= climb.top.badness => {
                if found.badness.ln() > climb.top.badness.ln() * knob("GAIN", 1.02) {
                    climb.stall = 0;
                }
                climb.top = Arc::new(found);
            }
            Some(_) => {}
            None => self.start(found),
        }
    }

    fn start(&mut self, from: Foothold<P>) {
        self.started += 1;
        self.climbs.push(Climb { id: self.started, top: Arc::new(from), stall: 0 });
        self.climbs.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
        self.climbs.truncate(knob("CLIMBS", 24.0) as usize);
    }
}
