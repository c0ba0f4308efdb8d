//! The search for the instance on which a heuristic does worst.
//!
//! The heuristic is a black box, seen only through a judge that turns an instance into a
//! [`Trial`]. The simplest instances are tried exhaustively. After that, most candidates are
//! mutations of the worst instance found of each size, some are random, and some carry the
//! enumeration on. The first counterexample ends the search, and is shrunk.

mod candidates;

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{InputError, Problem};
use cdnopt_verify::Ratio;
use cdnopt_verify::trial::{Trial, Verdict};

use candidates::Candidates;

/// The share of the time limit that is kept for shrinking the worst instance.
const SHRINKING_SHARE: f64 = 0.15;
/// A counterexample may be shrunk for this long past the time limit.
const OVERTIME: Duration = Duration::from_secs(30);
/// After so many repeats in a row, the scope is taken to hold nothing new.
const REPEATS: usize = 20_000;

/// How to hunt. By default: in the default scope, from seed 0, for ten seconds.
#[derive(Clone, Debug)]
pub struct Plan {
    scope: Scope,
    seed: u64,
    time_limit: Duration,
    count: usize,
    sampling_only: bool,
}

impl Default for Plan {
    fn default() -> Self {
        let time_limit = Duration::from_secs(10);
        Self { scope: Scope::new(), seed: 0, time_limit, count: usize::MAX, sampling_only: false }
    }
}

impl Plan {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the sizes and assumptions to stay within.
    #[must_use]
    pub fn with_scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// Sets the seed. The order of the candidates depends on nothing else but the heuristic.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how long to search. Shrinking a counterexample may take up to 30 s more.
    #[must_use]
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Stops after so many distinct instances, which makes a hunt repeatable.
    #[must_use]
    pub fn with_count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// Only samples at random: the baseline that the search is measured against.
    #[must_use]
    pub fn sampling_only(self) -> Self {
        Self { sampling_only: true, ..self }
    }
}

/// What a hunt found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings<P> {
    /// [`Verdict::Holds`] means only that there is no counterexample among `instances`.
    pub verdict: Verdict,
    /// The distinct instances that the search tried.
    pub instances: usize,
    /// Those on which the heuristic admitted that it found no solution.
    pub no_solution: usize,
    /// Whether they were all that the scope holds.
    pub exhausted: bool,
    /// The worst ratio seen. Where an optimum was not proven, the true one may be worse.
    pub worst_ratio: Option<Ratio>,
    /// The counterexample or else the worst instance, shrunk, with its trial.
    pub worst: Option<(P, Trial)>,
    /// Whether shrinking ended because no step was left, and not for lack of time.
    pub minimal: bool,
}

/// Runs the heuristic and the solver on an instance; `None` if the heuristic does not apply.
pub type Judge<'a, P, E> = &'a mut dyn FnMut(&P) -> Result<Option<Trial>, E>;

/// Hunts for the worst instance.
pub fn hunt<P: Problem, E: From<InputError>>(
    plan: &Plan,
    judge: Judge<'_, P, E>,
) -> Result<Findings<P>, E> {
    let started = Instant::now();
    let mut candidates = Candidates::new(plan)?;
    let findings = Findings {
        verdict: Verdict::Holds,
        instances: 0,
        no_solution: 0,
        exhausted: false,
        worst_ratio: None,
        worst: None,
        minimal: false,
    };
    let mut hunter = Hunter { judge, findings };
    let (mut seen, mut repeats) = (HashSet::new(), 0);
    let mut worst: Option<(Case<P>, Trial)> = None;

    let search_time = plan.time_limit.mul_f64(1.0 - SHRINKING_SHARE);
    while hunter.findings.instances < plan.count
        && repeats < REPEATS
        && !hunter.findings.verdict.is_failure()
    {
        if !seen.is_empty() && started.elapsed() >= search_time {
            break;
        }
        let Some(case) = candidates.next() else {
            hunter.findings.exhausted = true;
            break;
        };
        repeats = if seen.insert(fingerprint(&case.instance)) { 0 } else { repeats + 1 };
        let trial = if repeats == 0 { hunter.try_on(&case.instance)? } else { None };
        let Some(trial) = trial else { continue };
        hunter.count(&trial);
        let score = badness::<P>(&trial);
        if trial.verdict.is_failure()
            || score > worst.as_ref().map_or(0.0, |(_, t)| badness::<P>(t))
        {
            worst = Some((case.clone(), trial));
        }
        candidates.keep(case, score);
    }

    let Some((case, trial)) = worst else {
        return Ok(Findings { verdict: Verdict::Undecided, ..hunter.findings });
    };
    let overtime = if trial.verdict.is_failure() { OVERTIME } else { Duration::ZERO };
    let has_time = || started.elapsed() < plan.time_limit.saturating_add(overtime);
    hunter.shrink(&plan.scope, case, trial, has_time)
}

fn fingerprint<P: Problem>(instance: &P) -> u64 {
    let mut hasher = DefaultHasher::new();
    serde_json::to_vec(instance.data()).unwrap_or_default().hash(&mut hasher);
    hasher.finish()
}

/// How bad an answer surely is; 0 if there is none.
fn badness<P: Problem>(trial: &Trial) -> f64 {
    trial.ratio().map_or(0.0, |ratio| ratio.kindest(P::SENSE).badness())
}

struct Hunter<'a, P, E> {
    judge: Judge<'a, P, E>,
    findings: Findings<P>,
}

impl<P: Problem, E> Hunter<'_, P, E> {
    fn try_on(&mut self, instance: &P) -> Result<Option<Trial>, E> {
        let trial = (self.judge)(instance)?;
        if let Some(ratio) = trial.as_ref().and_then(Trial::ratio).map(|r| r.kindest(P::SENSE))
            && self.findings.worst_ratio.is_none_or(|worst| ratio.badness() > worst.badness())
        {
            self.findings.worst_ratio = Some(ratio);
        }
        Ok(trial)
    }

    fn count(&mut self, trial: &Trial) {
        self.findings.instances += 1;
        self.findings.no_solution +=
            usize::from(trial.ratio().is_none() && !trial.verdict.is_failure());
        self.findings.verdict = self.findings.verdict.max(trial.verdict);
    }

    /// Simplifies while the failure stays, or, without one, while the ratio gets no better.
    fn shrink(
        mut self,
        scope: &Scope,
        mut case: Case<P>,
        mut trial: Trial,
        has_time: impl Fn() -> bool,
    ) -> Result<Findings<P>, E> {
        let (mut steps, mut seen) = (case.shrinks(scope), HashSet::new());
        while has_time() {
            let Some(simpler) = steps.next() else {
                self.findings.minimal = true;
                break;
            };
            // Lighter choices may make the same instance, which needs no second trial.
            let print = fingerprint(&simpler.instance);
            let found = match print == fingerprint(&case.instance) {
                true => Some(trial.clone()),
                false if seen.insert(print) => self.try_on(&simpler.instance)?,
                false => None,
            };
            let keeps = |found: &Trial| match trial.verdict.is_failure() {
                true => found.verdict == trial.verdict,
                false => found.verdict.is_failure() || badness::<P>(found) >= badness::<P>(&trial),
            };
            if let Some(found) = found.filter(keeps) {
                (steps, trial) = (simpler.shrinks(scope), found);
                case = simpler;
            }
        }
        let verdict = self.findings.verdict.max(trial.verdict);
        Ok(Findings { verdict, worst: Some((case.instance, trial)), ..self.findings })
    }
}
