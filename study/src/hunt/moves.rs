//! The moves of a hunt's guided search: the ways to choose the next instance.
//!
//! A call of the heuristic is taken to cost much more than scoring a known solution or solving a
//! small instance, so each move spends those to save calls. The main device is a surrogate: the
//! last answer and the last optimum are held fixed, and both are scored on an edited instance. If
//! the heuristic repeats its answer there, its ratio is at least that of the two, since the true
//! optimum is no worse. So only edits that raise this predicted ratio get a call.
//!
//! The frame is hill climbing with restarts. Edits act on the choices that built an instance, not
//! on the instance, so each neighbour is valid; Hypothesis shrinks and targets in that way.

use std::collections::HashSet;
use std::sync::Arc;

use cdnopt_heuristics::{Context, Heuristic};
use cdnopt_models::random::Random;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::Deadline;
use cdnopt_verify::{Claim, Status};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::Measure;
use super::clock::Clock;
use super::edit::{self, EDITS};
use super::editable::Editable;
use crate::audit::{Examiner, Host, Reference, Rules, Solved};
use crate::{Error, Kit};

/// How often to draw before giving up on a new instance.
const ATTEMPTS: usize = 20;
/// How many shapes a restart tries, without baselines and with them, and how many instances of each.
const SHAPES: usize = 3;
const SHAPES_WITH_BASELINES: usize = 6;
const SIBLINGS: usize = 3;
/// A baseline's regret counts up to this, and an optimal answer as this small a loss.
const MOST_REGRET: f64 = 3.0;
const LEAST_LOSS: f64 = 0.01;
/// How many edits an ascent tries.
const TRIES: usize = 40;
/// The share of those that may change the items too.
const MUTATION_SHARE: f64 = 0.15;
/// The share of ascents that go on after a rise.
const ONWARD_SHARE: f64 = 0.15;
/// The share of level steps that an ascent takes, to cross a plateau.
const DRIFT_SHARE: f64 = 0.06;
/// How many mutations a screening solves, and how many larger instances a growth does.
const SCREENED: usize = 6;
const GROWN: usize = 4;
/// How many shrinking steps a simplification looks at, and how many it chooses from.
const SCANNED: usize = 300;
const BOLDEST: usize = 10;
/// By how much all these counts are cut where drawing an instance is slow.
const SLOW_DRAW_DIVISOR: usize = 3;
/// Ratios that differ by less are the same.
const NOISE: f64 = 1e-9;

/// An instance that was tried, with both solutions.
pub(super) struct Evaluated<P: Problem> {
    pub(super) editable: Editable<P>,
    pub(super) badness: f64,
    pub(super) answer: P::Solution,
    pub(super) optimum: P::Solution,
}

pub(super) enum Move<P: Problem> {
    /// An instance that is chosen already.
    Take(Editable<P>),
    /// A random instance.
    Sample,
    /// A random instance in which many numbers tie.
    Corner,
    /// The items of a known instance, with numbers that are random but alike.
    Band(Editable<P>),
    /// Of a few small instances, one where a wrong choice has a cost.
    Restart(Scope),
    /// Steps that raise the ratio of the two solutions, held fixed.
    Ascend(Arc<Evaluated<P>>),
    /// Of a few mutations, the one where the answer, held fixed, is furthest from the optimum.
    Screen(Arc<Evaluated<P>>),
    /// A mutation that is not predicted to lower the ratio.
    Mutate(Arc<Evaluated<P>>),
    /// Of a few instances with one item more, the one whose optimum gains most by that.
    Grow(Arc<Evaluated<P>>),
    /// The same items in another order.
    Reorder(Arc<Evaluated<P>>),
    /// One item or number less.
    Simplify(Arc<Evaluated<P>>),
}

pub(super) struct Candidate<P: Problem> {
    pub(super) editable: Editable<P>,
    pub(super) solved: Option<Solved<P::Solution>>,
    /// A good solution of it, or of a similar instance.
    pub(super) hint: Option<P::Solution>,
}

pub(super) struct Proposer<'a, P: Problem> {
    pub(super) scorer: Scorer<'a, P>,
    /// Simple heuristics other than the hunted one. What is hard for them tends to be for it too.
    pub(super) baselines: &'a [&'a Heuristic<P>],
    pub(super) scope: &'a Scope,
    pub(super) rules: &'a Rules,
    pub(super) clock: Clock,
    /// That of the heuristics.
    pub(super) seed: u64,
    pub(super) seen: &'a HashSet<u64>,
    pub(super) host: &'a mut dyn Host<P>,
    pub(super) random: Random,
}

/// Scores known solutions on new instances, until a deadline.
pub(super) struct Scorer<'a, P: Problem> {
    pub(super) kit: &'a Kit<P>,
    pub(super) measure: Measure,
    pub(super) claim: Option<&'a Claim>,
    pub(super) deadline: Deadline,
}

impl<P: Problem> Clone for Scorer<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Problem> Copy for Scorer<'_, P> {}

impl<P: Problem> Scorer<'_, P> {
    fn score(self, instance: &P, solution: &P::Solution) -> Option<Rational> {
        self.kit.score(instance, solution, self.deadline)
    }

    /// How much worse a solution is than `best`; `None` if it is infeasible.
    fn regret(self, instance: &P, solution: &P::Solution, best: &Rational) -> Option<f64> {
        Some(self.measure.badness(instance, self.claim, &self.score(instance, solution)?, best))
    }
}

impl<P: Problem> Evaluated<P> {
    fn vary(&self, scope: &Scope, random: &mut Random) -> Option<Editable<P>> {
        match EDITS.choose(random).filter(|_| random.random()) {
            Some(&edit) => self.editable.edit(edit, scope, random),
            None => self.editable.mutate(scope, random),
        }
    }

    /// The badness on another instance if neither solution changed. The true optimum is no worse.
    fn predict(&self, scorer: Scorer<'_, P>, other: &Editable<P>) -> Option<f64> {
        let instance = other.instance();
        scorer.regret(instance, &self.answer, &scorer.score(instance, &self.optimum)?)
    }

    /// Whether the prediction allows another instance to be as bad.
    fn may_hold(&self, scorer: Scorer<'_, P>, other: &Editable<P>) -> bool {
        self.predict(scorer, other)
            .is_none_or(|predicted| predicted >= self.badness * (1.0 - NOISE))
    }
}

impl<P: Problem> Proposer<'_, P> {
    /// A new instance, if the move finds one.
    pub(super) fn choose(&mut self, step: Move<P>) -> Result<Option<Candidate<P>>, Error> {
        let scope = self.scope;
        let editable = match step {
            Move::Take(editable) => Some(editable),
            Move::Sample => self.fresh(|random| Case::sample(scope, random).map(Editable::Drawn)),
            Move::Corner => self.fresh(|random| {
                let case = Case::sample(scope, random)?;
                case.with_values(&edit::tied(&case.numbers(), random), scope, random)
                    .map(Editable::Drawn)
            }),
            // Ties make some of these too hard to prove, which would leave the hunt undecided.
            Move::Band(shape) => {
                let banded = self.fresh(|random| shape.reband(scope, random));
                return self.solve(banded);
            }
            Move::Restart(narrow) => return self.restart(&narrow),
            Move::Ascend(from) => self.ascend(&from).or_else(|| self.mutate(&from)),
            Move::Screen(from) => return self.screen(&from),
            Move::Mutate(from) => self.mutate(&from),
            Move::Grow(from) => return self.grow(&from),
            Move::Reorder(from) => self.fresh(|random| from.editable.reorder(scope, random)),
            Move::Simplify(from) => self.simplify(&from),
        };
        Ok(editable.map(|editable| Candidate { editable, solved: None, hint: None }))
    }

    fn is_new(&self, editable: &Editable<P>) -> bool {
        !self.seen.contains(&editable.fingerprint())
    }

    fn fresh(
        &mut self,
        mut draw: impl FnMut(&mut Random) -> Option<Editable<P>>,
    ) -> Option<Editable<P>> {
        (0..self.scaled(ATTEMPTS)).find_map(|_| draw(&mut self.random).filter(|it| self.is_new(it)))
    }

    /// The instance with its optimum, unless that is hard to prove.
    fn solve(&mut self, editable: Option<Editable<P>>) -> Result<Option<Candidate<P>>, Error> {
        let Some(editable) = editable.filter(|_| !self.clock.is_up()) else { return Ok(None) };
        let rules = &*self.clock.limiting(self.rules);
        let mut examiner = Examiner { kit: self.scorer.kit, rules, host: self.host };
        let options = rules.options().without_proof().at_a_glance();
        let solved = examiner.quick_optimum(editable.instance(), &options, self.seed, None)?;
        let is_easy = match solved.standing.status() {
            Status::Optimal | Status::Infeasible => true,
            status => status == Status::Feasible && rules.against().is_some(),
        };
        Ok(is_easy.then_some(Candidate { editable, solved: Some(solved), hint: None }))
    }

    /// A part of `count`, where drawing an instance is slow.
    fn scaled(&self, count: usize) -> usize {
        if self.scorer.kit.draws_slowly { count.div_ceil(SLOW_DRAW_DIVISOR) } else { count }
    }

    /// Instances of one shape, solved.
    fn siblings(&mut self, narrow: &Scope) -> Result<Vec<Candidate<P>>, Error> {
        let scope = self.scope;
        let mut siblings = Vec::new();
        let shape = Case::sample(narrow, &mut self.random).and_then(|case| case.within(scope));
        for first in shape.iter().cycle().take(SIBLINGS) {
            let sibling = self.fresh(|random| {
                let values = edit::redrawn(&first.numbers(), random);
                first.with_values(&values, scope, random).map(Editable::Drawn)
            });
            let was_drawn = sibling.is_some();
            match self.solve(sibling)? {
                // A user's solver would stall on the others of this shape too.
                None if was_drawn && matches!(self.rules.reference, Reference::Solver(_)) => break,
                solved => siblings.extend(solved),
            }
        }
        Ok(siblings)
    }

    fn restart(&mut self, narrow: &Scope) -> Result<Option<Candidate<P>>, Error> {
        if self.baselines.is_empty() {
            return self.restart_by_optima(narrow);
        }
        let mut all = Vec::new();
        for _ in 0..self.scaled(SHAPES_WITH_BASELINES) {
            all.extend(self.siblings(narrow)?);
        }
        let rated = all.into_iter().map(|it| (self.difficulty(&it), it));
        Ok(rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, it)| it))
    }

    /// How badly the baselines do. It is a geometric mean, so an instance must be hard for all.
    fn difficulty(&self, candidate: &Candidate<P>) -> f64 {
        let loss = |baseline: &&Heuristic<P>| {
            let answer = baseline.run(candidate.editable.instance(), &Context::new(0)).ok()?;
            let regret = candidate.regret(self.scorer, &answer.solution)?;
            Some((regret.clamp(1.0, MOST_REGRET).ln() + LEAST_LOSS).ln())
        };
        let losses: Vec<f64> = self.baselines.iter().filter_map(loss).collect();
        match losses.len() {
            0 => 0.0,
            count => (losses.iter().sum::<f64>() / count as f64).exp(),
        }
    }

    /// The optima of the siblings stand in for answers that a heuristic might give.
    fn restart_by_optima(&mut self, narrow: &Scope) -> Result<Option<Candidate<P>>, Error> {
        let mut fallback = None;
        for _ in 0..self.scaled(SHAPES) {
            let mut siblings = self.siblings(narrow)?;
            let can_mislead = |it: &Candidate<P>| {
                let mut optima = siblings.iter().filter_map(Candidate::best);
                optima.any(|(other, _)| it.regret(self.scorer, other).is_none_or(|it| it > 1.0))
            };
            match siblings.iter().position(|it| it.best().is_some() && can_mislead(it)) {
                Some(position) => return Ok(Some(siblings.swap_remove(position))),
                None => fallback = fallback.or(siblings.pop()),
            }
        }
        Ok(fallback)
    }

    /// Takes the better of two rises, and now and then goes on from there.
    fn ascend(&mut self, from: &Evaluated<P>) -> Option<Editable<P>> {
        let mut here = from.editable.clone();
        let mut height = from.badness;
        let mut risen = None;
        for _ in 0..self.scaled(TRIES) {
            let next = match self.random.random_bool(MUTATION_SHARE) {
                true => here.mutate(self.scope, &mut self.random),
                false => here.edit(*EDITS.choose(&mut self.random)?, self.scope, &mut self.random),
            };
            let Some(next) = next else { continue };
            let predicted = from.predict(self.scorer, &next).unwrap_or(0.0);
            if predicted > height * (1.0 + NOISE) && self.is_new(&next) {
                height = predicted;
                if risen.replace(next.clone()).is_none() {
                    continue;
                }
                if !self.random.random_bool(ONWARD_SHARE) {
                    break;
                }
                here = next;
            } else if risen.is_none()
                && predicted >= height * (1.0 - NOISE)
                && self.random.random_bool(DRIFT_SHARE)
            {
                here = next;
            }
        }
        risen
    }

    fn screen(&mut self, from: &Evaluated<P>) -> Result<Option<Candidate<P>>, Error> {
        let scope = self.scope;
        let scorer = self.scorer;
        let mut best = (0.0, None);
        for _ in 0..self.scaled(SCREENED) {
            let fits = |it: &Editable<P>| scorer.score(it.instance(), &from.answer).is_some();
            let mutant = self.fresh(|random| from.vary(scope, random).filter(fits));
            let Some(candidate) = self.solve(mutant)? else { continue };
            if let Some(loss) = candidate.regret(scorer, &from.answer).filter(|&loss| loss > best.0)
            {
                best = (loss, Some(candidate));
            }
        }
        Ok(best.1)
    }

    /// Where the answer does not fit the larger instance, it is taken to cost what it did.
    fn grow(&mut self, from: &Evaluated<P>) -> Result<Option<Candidate<P>>, Error> {
        let scope = self.scope;
        let scorer = self.scorer;
        let before = scorer.score(from.editable.instance(), &from.answer);
        let mut best = (f64::MIN, None);
        for _ in 0..self.scaled(GROWN) {
            let grown = self.fresh(|random| from.editable.grow(scope, random));
            let Some(candidate) = self.solve(grown)? else { continue };
            let instance = candidate.editable.instance();
            let objective = scorer.score(instance, &from.answer).or_else(|| before.clone());
            let loss = objective.zip(candidate.best()).map_or(0.0, |(objective, (_, optimum))| {
                scorer.measure.badness(instance, scorer.claim, &objective, optimum)
            });
            if loss > best.0 {
                best = (loss, Some(candidate));
            }
        }
        Ok(best.1)
    }

    fn mutate(&mut self, from: &Evaluated<P>) -> Option<Editable<P>> {
        let (scope, scorer) = (self.scope, self.scorer);
        self.fresh(|random| from.vary(scope, random).filter(|it| from.may_hold(scorer, it)))
    }

    fn simplify(&mut self, from: &Evaluated<P>) -> Option<Editable<P>> {
        let simpler = from.editable.shrinks(self.scope).take(self.scaled(SCANNED));
        let simpler: Vec<_> = simpler
            .filter(|it| from.may_hold(self.scorer, it) && self.is_new(it))
            .take(BOLDEST)
            .collect();
        simpler.choose(&mut self.random).cloned()
    }
}

impl<P: Problem> Candidate<P> {
    fn best(&self) -> Option<(&P::Solution, &Rational)> {
        self.solved.as_ref()?.standing.best().map(|best| (best.solution(), best.objective()))
    }

    fn regret(&self, scorer: Scorer<'_, P>, solution: &P::Solution) -> Option<f64> {
        scorer.regret(self.editable.instance(), solution, self.best()?.1)
    }
}
