//! Runs the heuristics and the solver on one instance.

use std::time::Duration;

use cdnopt_models::settings::Settings;
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_solvers::{Backend, Options, ProofKind};
use cdnopt_verify::trial::{self, Attempt, Contestant, Trial};
use cdnopt_verify::{Assurance, Bound, Standing};
use serde::{Deserialize, Serialize};

use super::{Cache, Host, Solved};
use crate::{Error, Kit};

/// A heuristic under examination.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Entrant {
    /// A built-in one, by name.
    Heuristic(String),
    /// A shell command, run once for each instance.
    Command(String),
}

impl Entrant {
    /// What it is called in results.
    pub fn name(&self) -> &str {
        let (Self::Heuristic(name) | Self::Command(name)) = self;
        name
    }
}

/// Everything besides the instance and the seed that a result depends on.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rules {
    /// If empty, every built-in heuristic.
    pub entrants: Vec<Entrant>,
    /// The parameters of built-in heuristics.
    pub parameters: Settings,
    /// If absent, each heuristic is held to its own guarantee.
    pub ratio: Option<Rational>,
    /// How far a continuous amount may be off.
    pub tolerance: Rational,
    /// What finds the optima.
    pub backend: Backend,
    /// Whether every optimum must rest on a certificate.
    pub certify: bool,
    /// The time for each optimum.
    pub time_limit: Duration,
    /// The time for each run of an outside heuristic.
    pub command_time_limit: Duration,
    /// The time for each run of a built-in one.
    pub builtin_time_limit: Option<Duration>,
}

/// What is known of an instance, and how the heuristics did.
pub struct Examination<S> {
    /// The best solution and the bound.
    pub standing: Standing<S>,
    /// The JSON certificate of the bound, if the rules ask for one.
    pub certificate: Option<String>,
    /// The answer of each entrant that applies.
    pub attempts: Vec<Attempt<S>>,
    /// The judgement of each.
    pub trials: Vec<Trial>,
}

/// Examines instances of one problem.
pub struct Examiner<'a, P: Problem> {
    /// The problem's solver and heuristics.
    pub kit: &'a Kit<P>,
    /// Who is examined, and against what.
    pub rules: &'a Rules,
    /// Where optima are kept.
    pub cache: Option<&'a Cache>,
    /// Where solvers and heuristics run.
    pub host: &'a mut dyn Host<P>,
}

impl<P: Problem> Examiner<'_, P> {
    /// Examines the entrants that apply. The optimum is computed once for all of them.
    pub fn examine(
        &mut self,
        document: &Document<P>,
        seed: u64,
    ) -> Result<Examination<P::Solution>, Error> {
        let (instance, rules, kit) = (&document.instance, self.rules, self.kit);
        let entrants = rules.applicable(kit, instance);
        let runs = entrants.iter().map(|entrant| self.host.run(entrant, rules, document, seed));
        let runs = runs.collect::<Result<Vec<_>, _>>()?;
        let Solved { mut standing, certificate } = match runs.is_empty() {
            true => Solved { standing: Standing::new(instance), certificate: None },
            false => self.optimum(instance)?,
        };

        let claims: Vec<_> = (entrants.iter())
            .map(|entrant| |best: &Rational| rules.claim(kit, entrant, instance, best))
            .collect();
        let contestants =
            entrants.iter().zip(&runs).zip(&claims).map(|((entrant, run), claim)| Contestant {
                name: entrant.name(),
                attempt: &run.attempt,
                stderr: &run.stderr,
                seconds: run.time.as_secs_f64(),
                claim,
            });
        let contestants: Vec<_> = contestants.collect();
        let trials = trial::judge(instance, &mut standing, &contestants, &rules.tolerance)?;
        let attempts = runs.into_iter().map(|run| run.attempt).collect();
        let certificate = certificate.map(|(_, text)| text);
        Ok(Examination { standing, certificate, attempts, trials })
    }

    fn optimum(&mut self, instance: &P) -> Result<Solved<P::Solution>, Error> {
        let slot = self.cache.map(|cache| cache.slot(instance, self.rules));
        if let Some(slot) = &slot
            && let Some(known) = slot.read(self.kit, instance)?
        {
            return Ok(known);
        }
        let mut options =
            Options::new().with_backend(self.rules.backend).with_time_limit(self.rules.time_limit);
        if self.rules.certify {
            options = options.with_proof(ProofKind::Json);
        }
        let mut solved = self.host.solve(instance, &options.with_evidence())?;
        if self.rules.certify {
            solved = certified_only(instance, solved);
        }
        slot.iter().for_each(|slot| slot.write(&solved));
        Ok(solved)
    }
}

impl Rules {
    fn applicable<P: Problem>(&self, kit: &Kit<P>, instance: &P) -> Vec<Entrant> {
        let all = || kit.heuristics.iter().map(|h| Entrant::Heuristic(h.name.into())).collect();
        let mut entrants = if self.entrants.is_empty() { all() } else { self.entrants.clone() };
        entrants.retain(|entrant| match entrant {
            Entrant::Heuristic(name) => {
                kit.heuristic(name).is_ok_and(|h| h.obstacle(instance).is_none())
            }
            Entrant::Command(_) => true,
        });
        entrants
    }

    fn claim<P: Problem>(
        &self,
        kit: &Kit<P>,
        entrant: &Entrant,
        instance: &P,
        optimum: &Rational,
    ) -> Option<Rational> {
        self.ratio.clone().or_else(|| match entrant {
            Entrant::Heuristic(name) => {
                (kit.heuristic(name).ok()?.guarantee.as_ref()?.ratio)(instance, optimum)
            }
            Entrant::Command(_) => None,
        })
    }
}

/// The same solution, with no bound but that of the certificate.
fn certified_only<P: Problem>(instance: &P, known: Solved<P::Solution>) -> Solved<P::Solution> {
    let mut standing = Standing::new(instance);
    known.standing.best().into_iter().for_each(|best| _ = standing.offer(best.clone()));
    known.standing.notes().iter().for_each(|note| standing.note(note));
    if let Some((proven, _)) = &known.certificate {
        standing.claim(Bound::new(proven.clone(), Assurance::Certificate));
    }
    Solved { standing, ..known }
}
