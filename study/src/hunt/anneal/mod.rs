//! The search for cheap calls: simulated annealing on the choices of `draw`, in floating point.
//!
//! A few chains each propose a neighbour, and the heuristic is called on all at once. Most are then
//! settled without a solve. If the last optimum is still feasible and makes the answer bad enough,
//! the step is taken. If the answer would not be bad enough even beside the last optimum's value, it
//! is refused. The annealer decides nothing: it hands its finds to the hunt, which judges them exactly.

mod archive;
mod budget;
mod chain;
mod estimator;
mod gauge;
mod grid;
mod moves;
mod space;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use cdnopt_models::random::Random;
use cdnopt_models::sketch::Sketch;
use cdnopt_solvers::Deadline;
use rand::Rng;

pub use estimator::{Call, Estimator, Found, Known, Proposal};
pub(super) use gauge::Gauge;
pub(super) use space::Point;
pub use space::{Owner, Space};

use crate::Error;
use archive::Archive;
use budget::{Budget, Outcome};
use chain::{Chain, Style, Visit};
use gauge::Costs;
use grid::Grid;
use moves::{Move, Mover};

const CHAINS: usize = 8;
/// How many moves a chain may make in a round in search of a new point.
const ATTEMPTS: usize = 20;
/// After so many rounds in a row without a new point, the scope is taken to hold none.
const EMPTY_ROUNDS: usize = 200;
/// Past so many, the points that were seen are forgotten.
const MOST_SEEN: usize = 1 << 21;
/// Past so many slots, `draw` is taken to make up its names.
const MOST_SLOTS: usize = 20_000;
/// The worth of a solve where the step is taken anyway, where an item was removed, and elsewhere.
const WORTH_IF_TAKEN: f64 = 0.3;
const WORTH_IF_SMALLER: f64 = 0.3;
const WORTH_IF_HOPELESS: f64 = 0.02;
/// After so many known solutions that beat the reference, the objective is taken to check too little.
const MOST_SURPRISES: usize = 3;

/// A point for the hunt to judge.
pub(super) struct Find {
    pub(super) point: Point,
    pub(super) known: Option<Known>,
    /// The annealer's calls until then.
    pub(super) call: usize,
}

/// Why a point cannot wait.
#[derive(Clone, Copy)]
enum Alarm {
    Failure,
    NoAnswer,
    BrokenClaim,
    BeatenReference,
}

/// What the calls came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) calls: usize,
    /// Those for which the reference was found, and those for which that took too long.
    pub(super) solved: usize,
    pub(super) passed_over: usize,
    pub(super) gave_up: usize,
}

/// A chain's proposal.
struct Step {
    chain: usize,
    point: Point,
    made_by: Option<Move>,
    /// The least height at which it is taken.
    floor: f64,
}

pub(super) struct Annealer {
    pub(super) space: Space,
    pub(super) tally: Tally,
    /// The worst point, if the hunt has not taken it yet.
    pub(super) record: Option<Find>,
    gauge: Gauge,
    random: Random,
    chains: Vec<Chain>,
    archive: Archive,
    budget: Budget,
    seen: HashMap<u64, Option<Costs>>,
    worst: f64,
    /// The least and the greatest value of each slot that counts items.
    counts: HashMap<usize, [u64; 2]>,
    alarms: [usize; 4],
    surprises: usize,
    empty_rounds: usize,
}

impl Annealer {
    /// With a `fixed_limit` for each solve, the clock decides nothing else.
    pub(super) fn new(gauge: Gauge, random: Random, fixed_limit: Option<Duration>) -> Self {
        Self {
            space: Space::default(),
            tally: Tally::default(),
            record: None,
            gauge,
            random,
            chains: Vec::new(),
            archive: Archive::default(),
            budget: Budget::new(fixed_limit),
            seen: HashMap::new(),
            worst: 1.0,
            counts: HashMap::new(),
            alarms: [0; 4],
            surprises: 0,
            empty_rounds: 0,
        }
    }

    /// Takes in an instance that was found otherwise, with the objectives of the answer and of the
    /// reference. With `stays_near`, no chain starts at random.
    pub(super) fn adopt(&mut self, sketch: &Sketch, objectives: [f64; 2], stays_near: bool) {
        let [answer, reference] = objectives.map(|it| self.gauge.cost(it));
        let costs = Costs { answer, reference };
        let point = self.space.point_of(sketch);
        self.worst = self.worst.max(self.gauge.badness(costs));
        self.archive.stays_near = stays_near;
        self.archive.observe(costs);
        let visit = Visit { point, costs, known: None, grid: Grid::FINEST };
        self.archive.keep(visit, &self.space, &self.gauge);
    }

    /// Has the lowest chains start anew from some points.
    pub(super) fn go_on_from(&mut self, points: Vec<Point>) {
        let Self { chains, gauge, .. } = self;
        let badness =
            |chain: &Chain| chain.top.as_ref().map_or(0.0, |top| gauge.badness(top.costs));
        chains.sort_by(|a, b| badness(a).total_cmp(&badness(b)));
        for (chain, point) in chains.iter_mut().zip(points) {
            *chain = Chain::new(
                Style { grid: Grid::FINEST, keeps_classes: false, size: 1.0, ..chain.style },
                Some(point),
            );
        }
    }

    /// Whether more rounds are of no use.
    pub(super) fn is_spent(&self) -> bool {
        self.empty_rounds > EMPTY_ROUNDS || self.space.slots.len() > MOST_SLOTS
    }

    /// The least and the greatest count of each kind of item.
    pub(super) fn sizes(&self) -> impl Iterator<Item = (&str, [u64; 2])> {
        self.space.named_kinds().filter_map(|(name, at)| Some((name, *self.counts.get(&at)?)))
    }

    /// Makes up to `most` calls, and returns the points that must be judged at once.
    pub(super) fn round(
        &mut self,
        estimator: &mut dyn Estimator,
        most: usize,
        deadline: Deadline,
    ) -> Result<Vec<Find>, Error> {
        while self.chains.len() < CHAINS {
            self.chains.push(self.archive.next_chain(&self.space, &self.gauge, &mut self.random));
        }
        let steps: Vec<_> =
            (0..CHAINS).filter_map(|chain| self.propose(chain)).take(most).collect();
        self.empty_rounds = if steps.is_empty() { self.empty_rounds + 1 } else { 0 };

        let proposal = |step: &'_ Step| {
            let here = self.chains[step.chain].here.as_ref();
            let has_count =
                |&kind: &usize| here.is_some_and(|it| it.point[kind] == step.point[kind]);
            let is_alike =
                self.surprises < MOST_SURPRISES && self.space.kinds.iter().all(has_count);
            (here.and_then(|it| it.known.as_ref()), is_alike)
        };
        let proposals = steps.iter().map(|step| (step, proposal(step)));
        let proposals: Vec<_> = proposals
            .map(|(step, (known, is_alike))| Proposal { point: &step.point, known, is_alike })
            .collect();
        let started = Instant::now();
        let calls = estimator.call(&mut self.space, &proposals, deadline)?;
        self.budget.spend_on_calls(started.elapsed(), calls.len());

        let wanted: Vec<_> =
            (0..calls.len()).filter(|&at| self.wants_solve(&steps[at], calls[at])).collect();
        let mut solved = HashMap::new();
        if !wanted.is_empty() {
            let started = Instant::now();
            let found = estimator.solve(&wanted, self.budget.solve_limit(), deadline)?;
            self.budget.spend_on_solves(started.elapsed(), wanted.len());
            solved.extend(wanted.into_iter().zip(found));
            // The end of the hunt makes no instance a hard one.
            solved.retain(|_, found| found.is_some() || !deadline.has_passed());
        }
        let outcomes = steps.into_iter().zip(calls).enumerate();
        Ok(outcomes
            .filter_map(|(at, (step, call))| self.learn(step, call, solved.remove(&at)))
            .collect())
    }

    /// Walks among the points that were seen until a move leads to a new one.
    fn propose(&mut self, index: usize) -> Option<Step> {
        let Self { space, gauge, random, chains, archive, budget, seen, worst, .. } = self;
        let chain = &mut chains[index];
        for _ in 0..ATTEMPTS {
            chain.stall += 1;
            chain.here.iter_mut().for_each(|here| space.pad(&mut here.point));
            if chain.is_spent(chain.here.as_ref().map_or(0, |it| space.numbers(&it.point).len())) {
                chain.top.take().into_iter().for_each(|top| archive.keep(top, space, gauge));
                *chain = archive.next_chain(space, gauge, random);
            }
            let floor = chain.floor(gauge, (worst.min(1e9) - 1.0).max(0.02), random);
            let made_by =
                chain.here.as_ref().map(|_| budget.choose(chain.style.keeps_classes, random));
            let mut mover = Mover { space, grid: chain.style.grid, size: chain.style.size, random };
            let point = match chain.here.as_ref().zip(made_by) {
                Some((here, step)) => mover.apply(step, &here.point).filter(|it| *it != here.point),
                None if chain.start.is_some() => chain.start.take(),
                None if archive.stays_near => {
                    *chain = archive.next_chain(space, gauge, random);
                    continue;
                }
                None if chain.style.keeps_classes => Some(mover.sample_of_classes()),
                None => Some(mover.sample()),
            };
            let Some(mut point) = point else { continue };
            space.pad(&mut point);
            match seen.get(&space.fingerprint(&point)) {
                None => return Some(Step { chain: index, point, made_by, floor }),
                Some(&Some(costs)) if chain.height(gauge, costs) >= floor => {
                    let known = chain.here.take().and_then(|it| it.known);
                    chain.go_to(gauge, Visit { point, costs, known, grid: chain.style.grid });
                }
                Some(_) => {}
            }
        }
        None
    }

    /// The costs as far as they are known without a solve. The true reference is no worse.
    fn unsolved(&self, objective: f64, known: Option<f64>) -> Costs {
        let answer = self.gauge.cost(objective);
        Costs { answer, reference: known.map_or(answer, |it| self.gauge.cost(it).min(answer)) }
    }

    fn wants_solve(&mut self, step: &Step, call: Call) -> bool {
        let Call::Scored(objective, known) = call else { return false };
        let Self { gauge, chains, .. } = &*self;
        let chain = &chains[step.chain];
        // Another heuristic is bound by no known solution.
        let Some(here) = chain.here.as_ref().filter(|_| !gauge.may_beat) else { return true };
        let costs = self.unsolved(objective, known);
        let height = chain.height(gauge, costs);
        let hoped = Costs { reference: costs.reference.min(here.costs.reference), ..costs };
        let worth = if height >= step.floor {
            if height > chain.greatest_height(gauge) || costs.difference() == 0.0 {
                return true;
            }
            WORTH_IF_TAKEN
        } else if chain.height(gauge, hoped) >= step.floor {
            1.0
        } else if step.made_by == Some(Move::Remove) {
            WORTH_IF_SMALLER
        } else {
            WORTH_IF_HOPELESS
        };
        self.random.random_bool(self.budget.chance_of_solving(worth))
    }

    /// `solved` is the reference, if one was sought.
    fn learn(&mut self, mut step: Step, call: Call, solved: Option<Option<Found>>) -> Option<Find> {
        self.space.pad(&mut step.point);
        if self.seen.len() > MOST_SEEN {
            self.seen.clear();
        }
        let fingerprint = self.space.fingerprint(&step.point);
        self.seen.insert(fingerprint, None);
        let (objective, of_known) = match call {
            Call::Skipped => return None,
            Call::Scored(objective, known) => (objective, known),
            Call::GaveUp | Call::Failed => {
                self.count(&step.point);
                let gave_up = matches!(call, Call::GaveUp);
                self.tally.gave_up += usize::from(gave_up);
                let find = Find { point: step.point, known: None, call: self.tally.calls };
                return self.raise(if gave_up { Alarm::NoAnswer } else { Alarm::Failure }, find);
            }
        };
        self.count(&step.point);
        let was_solved = solved.is_some();
        let mut costs = self.unsolved(objective, of_known);
        let mut known = self.chains[step.chain].here.as_ref().and_then(|it| it.known.clone());
        match solved {
            Some(Some(found)) => {
                self.tally.solved += usize::from(found.is_optimal);
                let reference = self.gauge.cost(found.objective);
                let beside_known = Costs { answer: reference, reference: costs.reference };
                self.surprises +=
                    usize::from(of_known.is_some() && beside_known.difference() > 0.0);
                costs.reference = reference;
                known = Some(found.known);
                self.archive.observe(costs);
            }
            Some(None) => {
                self.tally.passed_over += 1;
                if self.gauge.may_beat {
                    return None;
                }
            }
            None => {}
        }
        self.seen.insert(fingerprint, Some(costs));
        let visit =
            Visit { point: step.point, costs, known, grid: self.chains[step.chain].style.grid };
        let alarm = self.note(&visit);

        let Self { gauge, chains, budget, .. } = self;
        let chain = &mut chains[step.chain];
        let height = chain.height(gauge, costs);
        if let Some((here, made_by)) = chain.here.as_ref().zip(step.made_by) {
            let outcome = match height > chain.height(gauge, here.costs) {
                true => Outcome::Rose,
                false if height >= step.floor && costs.difference() > 0.0 => Outcome::Taken,
                false => Outcome::Refused,
            };
            budget.reward(made_by, outcome, was_solved);
        }
        if height >= step.floor {
            chain.go_to(gauge, visit);
        }
        alarm
    }

    fn count(&mut self, point: &Point) {
        self.tally.calls += 1;
        for &kind in &self.space.kinds {
            let [least, most] = self.counts.entry(kind).or_insert([point[kind]; 2]);
            *least = point[kind].min(*least);
            *most = point[kind].max(*most);
        }
    }

    /// Keeps a record, and returns what cannot wait.
    fn note(&mut self, Visit { point, costs, known, .. }: &Visit) -> Option<Find> {
        let call = self.tally.calls;
        let find = || Find { point: point.clone(), known: known.clone(), call };
        let badness = self.gauge.badness(*costs);
        if badness > self.worst {
            self.worst = badness;
            self.record = Some(find());
        }
        if costs.difference() < 0.0 && !self.gauge.may_beat {
            self.raise(Alarm::BeatenReference, find())
        } else if self.gauge.breaks_claim(*costs) {
            self.raise(Alarm::BrokenClaim, find())
        } else {
            None
        }
    }

    /// An alarm that does not end the hunt may come at every call, so ever fewer are passed on.
    fn raise(&mut self, alarm: Alarm, find: Find) -> Option<Find> {
        let count = &mut self.alarms[alarm as usize];
        *count += 1;
        (count.isqrt().pow(2) == *count || *count < CHAINS).then_some(find)
    }
}
