//! The ways to choose the next instance. Each spends checks and solves to save calls.

use std::collections::HashSet;
use std::sync::Arc;

use cdnopt_models::random::Random;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::Options;
use cdnopt_verify::Ratio;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::knob;
use super::specimen::Specimen;
use crate::Error;
use crate::audit::{Host, Solved};

/// How often to draw before giving up on a new instance.
const ATTEMPTS: usize = 20;

/// An instance that was tried, with both solutions.
pub(super) struct Foothold<P: Problem> {
    pub(super) specimen: Specimen<P>,
    pub(super) badness: f64,
    pub(super) answer: P::Solution,
    pub(super) optimum: P::Solution,
}

pub(super) enum Move<P: Problem> {
    /// An instance that is chosen already.
    Take(Specimen<P>),
    /// A random instance.
    Sample,
    /// A random instance in which many numbers tie.
    Corner,
    /// Of a few small instances of one shape, the one where a wrong choice costs most.
    Scout(Scope),
    /// Steps that raise the ratio of the two solutions, held fixed.
    Ascend(Arc<Foothold<P>>),
    /// Of a few mutations, the one where the answer, held fixed, is furthest from the optimum.
    Screen(Arc<Foothold<P>>),
    /// A mutation whose effect cannot be foreseen.
    Leap(Arc<Foothold<P>>),
    /// One item or number less.
    Simplify(Arc<Foothold<P>>),
}

pub(super) struct Candidate<P: Problem> {
    pub(super) specimen: Specimen<P>,
    pub(super) solved: Option<Solved<P::Solution>>,
}

pub(super) struct Chooser<'a, P: Problem> {
    pub(super) scope: &'a Scope,
    pub(super) options: &'a Options,
    pub(super) seen: &'a HashSet<u64>,
    pub(super) host: &'a mut dyn Host<P>,
    pub(super) random: Random,
}

/// How much worse a solution is than `best`; `None` if it is infeasible.
fn regret<P: Problem>(instance: &P, solution: &P::Solution, best: &Rational) -> Option<f64> {
    let objective = instance.score(solution).ok()?;
    let factor = Ratio::of(&objective, best).badness();
    Some(if instance.sense().prefers(&objective, best) { 1.0 / factor } else { factor })
}

impl<P: Problem> Foothold<P> {
    /// The badness on another instance if neither solution changed. The true optimum is no worse.
    fn foresee(&self, instance: &P) -> Option<f64> {
        regret(instance, &self.answer, &instance.score(&self.optimum).ok()?)
    }
}

impl<P: Problem> Chooser<'_, P> {
    /// A new instance, if the move finds one.
    pub(super) fn choose(&mut self, step: Move<P>) -> Result<Option<Candidate<P>>, Error> {
        let scope = self.scope;
        let specimen = match step {
            Move::Take(specimen) => Some(specimen),
            Move::Sample => self.fresh(|random| Case::sample(scope, random).map(Specimen::Drawn)),
            Move::Corner => self.fresh(|random| Case::corner(scope, random).map(Specimen::Drawn)),
            Move::Scout(narrow) => return self.scout(&narrow),
            Move::Ascend(from) => self.ascend(&from).or_else(|| self.leap(&from)),
            Move::Screen(from) => return self.screen(&from),
            Move::Leap(from) => self.leap(&from),
            Move::Simplify(from) => self.simplify(&from),
        };
        Ok(specimen.map(|specimen| Candidate { specimen, solved: None }))
    }

    fn is_new(&self, specimen: &Specimen<P>) -> bool {
        !self.seen.contains(&specimen.fingerprint())
    }

    fn fresh(
        &mut self,
        mut draw: impl FnMut(&mut Random) -> Option<Specimen<P>>,
    ) -> Option<Specimen<P>> {
        (0..ATTEMPTS).find_map(|_| draw(&mut self.random).filter(|it| self.is_new(it)))
    }

    fn solve(&mut self, specimen: Specimen<P>) -> Result<Candidate<P>, Error> {
        let solved = Some(self.host.solve(specimen.instance(), self.options)?);
        Ok(Candidate { specimen, solved })
    }

    /// The optima of the siblings stand in for answers that a heuristic might give.
    fn scout(&mut self, narrow: &Scope) -> Result<Option<Candidate<P>>, Error> {
        let (scope, mut best) = (self.scope, (0.0, None));
        for _ in 0..knob("SHAPES", 3.0) as usize {
            let Some(first) = Case::<P>::sample(narrow, &mut self.random) else { continue };
            let mut siblings = Vec::new();
            for _ in 0..knob("SIBLINGS", 3.0) as usize {
                let sibling = |random: &mut Random| first.sibling(narrow, random)?.within(scope);
                let specimen = self.fresh(|random| sibling(random).map(Specimen::Drawn));
                siblings.extend(specimen.map(|it| self.solve(it)).transpose()?);
            }
            let optima: Vec<_> =
                siblings.iter().filter_map(|it| Some(it.best()?.0.clone())).collect();
            for sibling in siblings {
                let Some((_, objective)) = sibling.best() else { continue };
                let loss = |other| match regret(sibling.specimen.instance(), other, objective) {
                    Some(regret) => regret.min(knob("CAP", 3.0)),
                    None => knob("MISFIT", 1.5),
                };
                let spread = optima.iter().map(loss).sum::<f64>() / optima.len() as f64;
                if spread > best.0 {
                    best = (spread, Some(sibling));
                }
            }
            if best.0 > 1.0 {
                break;
            }
        }
        Ok(best.1)
    }

    fn ascend(&mut self, from: &Foothold<P>) -> Option<Specimen<P>> {
        let (mut here, mut height) = (None::<Specimen<P>>, from.badness);
        for _ in 0..knob("TRIES", 60.0) as usize {
            let start = here.as_ref().unwrap_or(&from.specimen);
            let Some(next) = start.nudge(self.scope, &mut self.random) else { continue };
            let foreseen = from.foresee(next.instance()).unwrap_or(0.0);
            if foreseen > height * (1.0 + 1e-9) && self.is_new(&next) {
                (here, height) = (Some(next), foreseen);
                if !self.random.random_bool(knob("CHAIN", 0.6)) {
                    break;
                }
            }
        }
        here
    }

    fn screen(&mut self, from: &Foothold<P>) -> Result<Option<Candidate<P>>, Error> {
        let (scope, mut best) = (self.scope, (0.0, None));
        for _ in 0..knob("SCREEN", 6.0) as usize {
            let fits = |it: &Specimen<P>| it.instance().score(&from.answer).is_ok();
            let mutant = self.fresh(|random| from.specimen.mutate(scope, random).filter(fits));
            let Some(candidate) = mutant.map(|it| self.solve(it)).transpose()? else { continue };
            let instance = candidate.specimen.instance();
            let loss = candidate.best().and_then(|(_, best)| regret(instance, &from.answer, best));
            if let Some(loss) = loss.filter(|&loss| loss > best.0) {
                best = (loss, Some(candidate));
            }
        }
        Ok(best.1)
    }

    fn leap(&mut self, from: &Foothold<P>) -> Option<Specimen<P>> {
        let (scope, floor) = (self.scope, from.badness.powf(knob("FLOOR", 1.0)) * (1.0 - 1e-9));
        let is_open = |it: &Specimen<P>| from.foresee(it.instance()).is_none_or(|it| it >= floor);
        self.fresh(|random| from.specimen.mutate(scope, random).filter(is_open))
    }

    fn simplify(&mut self, from: &Foothold<P>) -> Option<Specimen<P>> {
        let is_open =
            |it: &Specimen<P>| from.foresee(it.instance()).is_none_or(|it| it >= from.badness);
        let simpler = from.specimen.shrinks(self.scope).take(knob("BOLD", 30.0) as usize);
        let simpler: Vec<_> = simpler.filter(|it| is_open(it) && self.is_new(it)).collect();
        simpler.choose(&mut self.random).cloned()
    }
}

impl<P: Problem> Candidate<P> {
    fn best(&self) -> Option<(&P::Solution, &Rational)> {
        self.solved.as_ref()?.standing.best().map(|best| (best.solution(), best.objective()))
    }
}
