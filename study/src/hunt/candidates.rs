//! Where a hunt's next instance comes from.

use cdnopt_models::random::{Random, seeded};
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{InputError, Problem, validate};
use rand::Rng;

use super::Plan;

/// So many of the simplest instances come first.
const OPENING: usize = 200;
/// After the opening, the shares of enumerated and of random candidates; the rest are mutations.
const ENUMERATED: f64 = 0.05;
const SAMPLED: f64 = 0.25;

/// The worst instance of one size.
struct Elite<P> {
    shape: Vec<usize>,
    case: Case<P>,
    badness: f64,
}

type Layer<P> = Box<dyn Iterator<Item = (u64, Option<Case<P>>)>>;

pub(super) struct Candidates<'a, P> {
    plan: &'a Plan,
    random: Random,
    drawn: usize,
    /// The enumeration is among the instances that are just `depth` steps from the simplest.
    layer: Layer<P>,
    depth: u64,
    layer_is_empty: bool,
    /// The worst first.
    elites: Vec<Elite<P>>,
}

impl<'a, P: Problem> Candidates<'a, P> {
    pub(super) fn new(plan: &'a Plan) -> Result<Self, InputError> {
        let mut random = seeded(plan.seed, "hunt");
        check_scope::<P>(&plan.scope, &mut random)?;
        let layer = Box::new(Case::within_steps(&plan.scope, 0));
        Ok(Self {
            plan,
            random,
            drawn: 0,
            layer,
            depth: 0,
            layer_is_empty: true,
            elites: Vec::new(),
        })
    }

    /// The next candidate; `None` once the enumeration has covered the whole scope.
    pub(super) fn next(&mut self) -> Option<Case<P>> {
        loop {
            self.drawn += 1;
            let lot: f64 = self.random.random();
            let case = if !self.plan.sampling_only && (self.drawn <= OPENING || lot < ENUMERATED) {
                self.enumerate()?
            } else if self.plan.sampling_only
                || self.elites.is_empty()
                || lot < ENUMERATED + SAMPLED
            {
                Case::sample(&self.plan.scope, &mut self.random)
            } else {
                // Cubing favours the worst sizes and starves none.
                let rank = self.random.random::<f64>().powi(3) * self.elites.len() as f64;
                self.elites[rank as usize].case.mutate(&self.plan.scope, &mut self.random)
            };
            if case.is_some() {
                return case;
            }
        }
    }

    /// The next choices in order of steps, which may make no instance; `None` after the last.
    fn enumerate(&mut self) -> Option<Option<Case<P>>> {
        loop {
            if let Some((_, case)) = self.layer.find(|(steps, _)| *steps == self.depth) {
                self.layer_is_empty = false;
                return Some(case);
            }
            if std::mem::replace(&mut self.layer_is_empty, true) {
                return None;
            }
            self.depth += 1;
            self.layer = Box::new(Case::within_steps(&self.plan.scope, self.depth));
        }
    }

    /// Makes a tried instance the elite of its size if it is no better, so that plateaus drift.
    pub(super) fn keep(&mut self, case: Case<P>, badness: f64) {
        let shape = case.sketch.shape();
        if let Some(rival) = self.elites.iter().position(|elite| elite.shape == shape) {
            if badness < self.elites[rival].badness {
                return;
            }
            self.elites.remove(rival);
        }
        let rank = self.elites.partition_point(|elite| elite.badness > badness);
        self.elites.insert(rank, Elite { shape, case, badness });
    }
}

fn check_scope<P: Problem>(scope: &Scope, random: &mut Random) -> Result<(), InputError> {
    let known = || P::LIBERTIES.iter().map(|(name, _)| *name).chain(["all"]);
    if let Some(stray) = scope.liberties().find(|liberty| known().all(|name| name != *liberty)) {
        return Err(InputError::new(validate::unknown(
            &format!("liberty of `{}`", P::NAME),
            stray,
            known(),
        )));
    }
    if scope.size().is_empty() || scope.k().is_empty() || Case::<P>::sample(scope, random).is_none()
    {
        return Err(InputError::new(format!(
            "no instance of `{}` has these sizes; widen them",
            P::NAME
        )));
    }
    Ok(())
}
