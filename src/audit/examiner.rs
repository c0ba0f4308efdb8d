//! Runs the heuristics and the solver on one instance.

use std::time::{Duration, Instant};

use cdnopt_corpus::intake::Input;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Document, Rational, read_solution};
use cdnopt_solvers::{Backend, Options, ProofKind};
use cdnopt_verify::audit::{self, Attempt, Contestant, Trial};
use cdnopt_verify::{Assurance, Bound, Standing, certificate};
use serde::{Deserialize, Serialize};

use super::Cache;
use crate::error::Error;
use crate::files::Draft;
use crate::process::{Worker, command};
use crate::registry::Builtin;

/// A heuristic under examination.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Entrant {
    Heuristic(String),
    Command(String),
}

impl Entrant {
    pub(crate) fn name(&self) -> &str {
        let (Self::Heuristic(name) | Self::Command(name)) = self;
        name
    }
}

/// Everything besides the instance and the seed that a result depends on.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Rules {
    /// If empty, every built-in heuristic.
    pub(crate) entrants: Vec<Entrant>,
    pub(crate) parameters: Settings,
    /// If absent, each heuristic is held to its own guarantee.
    pub(crate) ratio: Option<Rational>,
    pub(crate) tolerance: Rational,
    pub(crate) backend: Backend,
    pub(crate) certify: bool,
    pub(crate) time_limit: Duration,
    pub(crate) command_time_limit: Duration,
    pub(crate) builtin_time_limit: Option<Duration>,
}

/// What is known of an instance, and how the heuristics did.
pub(crate) struct Examination<S> {
    pub(crate) standing: Standing<S>,
    /// The JSON certificate of the bound, if the rules ask for one.
    pub(crate) certificate: Option<String>,
    pub(crate) attempts: Vec<Attempt<S>>,
    pub(crate) trials: Vec<Trial>,
}

struct Run<S> {
    entrant: Entrant,
    attempt: Attempt<S>,
    stderr: String,
    seconds: f64,
}

pub(crate) struct Examiner<'a> {
    rules: &'a Rules,
    cache: Option<&'a Cache>,
    worker: Worker,
}

impl<'a> Examiner<'a> {
    pub(crate) fn new(rules: &'a Rules, cache: Option<&'a Cache>) -> Self {
        Self { rules, cache, worker: Worker::default() }
    }

    /// Examines the entrants that apply. The optimum is computed once for all of them.
    pub(crate) fn examine<P: Builtin>(
        &mut self,
        document: &Document<P>,
        seed: u64,
    ) -> Result<Examination<P::Solution>, Error> {
        let (instance, rules) = (&document.instance, self.rules);
        let runs =
            rules.applicable(instance).into_iter().map(|entrant| self.run(entrant, document, seed));
        let runs = runs.collect::<Result<Vec<_>, _>>()?;
        let (mut standing, certificate) =
            if runs.is_empty() { (Standing::new(instance), None) } else { self.optimum(instance)? };

        let claims: Vec<_> = runs
            .iter()
            .map(|run| |best: &Rational| rules.claim(&run.entrant, instance, best))
            .collect();
        let contestants = runs.iter().zip(&claims).map(|(run, claim)| Contestant {
            name: run.entrant.name(),
            attempt: &run.attempt,
            stderr: &run.stderr,
            seconds: run.seconds,
            claim,
        });
        let trials = audit::judge(
            instance,
            &mut standing,
            &contestants.collect::<Vec<_>>(),
            &rules.tolerance,
        );
        let attempts = runs.into_iter().map(|run| run.attempt).collect();
        Ok(Examination { standing, certificate, attempts, trials })
    }

    fn run<P: Builtin>(
        &mut self,
        entrant: Entrant,
        document: &Document<P>,
        seed: u64,
    ) -> Result<Run<P::Solution>, Error> {
        let (rules, started) = (self.rules, Instant::now());
        let (attempt, stderr, time) = match &entrant {
            Entrant::Heuristic(name) => {
                let heuristic = (name.as_str(), &rules.parameters);
                let (attempt, time) = match self.worker.run(
                    &document.instance,
                    heuristic,
                    seed,
                    rules.builtin_time_limit,
                ) {
                    Ok(ran) => (
                        ran.answer
                            .map_or_else(Attempt::NoSolution, |a| Attempt::Solution(a.solution)),
                        ran.time,
                    ),
                    Err(Error::Failed(cause)) => (Attempt::Broken(cause), started.elapsed()),
                    Err(error) => return Err(error),
                };
                (attempt, String::new(), time)
            }
            Entrant::Command(line) => {
                let execution =
                    command::execute(line, document.to_json(), seed, rules.command_time_limit)
                        .map_err(|error| Error::Failed(format!("cannot run the shell: {error}")))?;
                let time = started.elapsed();
                (
                    execution.stdout.map_or_else(Attempt::Broken, read_answer::<P>),
                    execution.stderr,
                    time,
                )
            }
        };
        Ok(Run { entrant, attempt, stderr, seconds: time.as_secs_f64() })
    }

    fn optimum<P: Builtin>(
        &mut self,
        instance: &P,
    ) -> Result<(Standing<P::Solution>, Option<String>), Error> {
        let slot = self.cache.map(|cache| cache.slot(instance, self.rules));
        if let Some(known) = slot.as_ref().and_then(|slot| slot.read(instance)) {
            return Ok(known);
        }
        let mut options =
            Options::new().with_backend(self.rules.backend).with_time_limit(self.rules.time_limit);
        let mut proof = None;
        if self.rules.certify {
            options = options.with_proof(ProofKind::Json);
            proof = Some(Draft::new(&std::env::temp_dir().join("certificate.json"))?);
        }
        let solved =
            self.worker.solve(instance, &options, proof.as_ref().map(Draft::path), &mut |_| {})?;
        let mut standing = solved.standing;
        solved.failure.into_iter().for_each(|cause| standing.note(cause));
        let written = proof.as_ref().map(Draft::path).filter(|_| solved.wrote_proof);
        let certificate = written
            .map(|path| std::fs::read_to_string(path).map_err(Error::file("read", path)))
            .transpose()?;
        if self.rules.certify {
            standing = certified(instance, &standing, certificate.as_deref());
        }
        slot.iter().for_each(|slot| slot.write(&standing, certificate.as_deref()));
        Ok((standing, certificate))
    }
}

impl Rules {
    fn applicable<P: Builtin>(&self, instance: &P) -> Vec<Entrant> {
        let all = || P::KIT.heuristics.iter().map(|h| Entrant::Heuristic(h.name.into())).collect();
        let mut entrants = if self.entrants.is_empty() { all() } else { self.entrants.clone() };
        entrants.retain(|entrant| match entrant {
            Entrant::Heuristic(name) => {
                P::KIT.heuristic(name).is_ok_and(|h| h.obstacle(instance).is_none())
            }
            Entrant::Command(_) => true,
        });
        entrants
    }

    fn claim<P: Builtin>(
        &self,
        entrant: &Entrant,
        instance: &P,
        optimum: &Rational,
    ) -> Option<Rational> {
        self.ratio.clone().or_else(|| match entrant {
            Entrant::Heuristic(name) => {
                (P::KIT.heuristic(name).ok()?.guarantee.as_ref()?.ratio)(instance, optimum)
            }
            Entrant::Command(_) => None,
        })
    }
}

fn read_answer<P: Builtin>(stdout: Vec<u8>) -> Attempt<P::Solution> {
    if stdout.trim_ascii().is_empty() {
        return Attempt::Broken("it printed nothing".into());
    }
    match Input::from_bytes("its output", stdout).and_then(|input| read_solution::<P>(input.text()))
    {
        Ok(Some(solution)) => Attempt::Solution(solution),
        Ok(None) => Attempt::NoSolution("it says so".into()),
        Err(error) => Attempt::Broken(format!("it printed no solution: {error}")),
    }
}

/// The same solution, with no bound but what the certificate yields when it is checked here.
pub(super) fn certified<P: Builtin>(
    instance: &P,
    known: &Standing<P::Solution>,
    certificate: Option<&str>,
) -> Standing<P::Solution> {
    let mut standing = Standing::new(instance);
    known.best().into_iter().for_each(|best| _ = standing.offer(best.clone()));
    known.notes().iter().for_each(|note| standing.note(note));
    match certificate.map(|text| certificate::check(instance, text, P::KIT.method.argument_check()))
    {
        Some(Ok(proven)) => standing.claim(Bound::new(proven, Assurance::Certificate)),
        Some(Err(error)) => standing.note(format!("the certificate was refused: {error}")),
        None => {}
    }
    standing
}
