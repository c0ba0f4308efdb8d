use std::time::Duration;

use cdnopt_models::Rational;
use serde::{Deserialize, Serialize};

const MAX_THREADS: usize = 256;

/// What solves an instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// The method that uses the problem's structure.
    #[default]
    Auto,
    /// CBC on the linear model, in floating point.
    Cbc,
    /// Z3 on the linear model, in exact arithmetic.
    Z3,
    /// HiGHS on the linear model, in floating point. It needs the cargo feature `highs`.
    Highs,
}

/// The format of a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProofKind {
    /// VIPR 1.0, about the linear model.
    Vipr,
    /// The project's own: a short argument where the problem has one, else VIPR in an envelope.
    Json,
}

/// How to solve. By default: automatically, to optimality, with no time limit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub(crate) backend: Backend,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) gap: f64,
    pub(crate) formulation: Option<String>,
    pub(crate) proof: Option<ProofKind>,
    pub(crate) threshold: Option<Rational>,
    #[serde(default)]
    pub(crate) evidence: bool,
    #[serde(default)]
    pub(crate) is_glance: bool,
    #[serde(default)]
    pub(crate) is_prompt: bool,
    /// 0 stands for 1.
    #[serde(default)]
    pub(crate) threads: usize,
    #[serde(default)]
    pub(crate) logs: bool,
    /// The names of searchers that are not to run.
    #[serde(default)]
    pub(crate) excluded: Vec<String>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the backend.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Stops after this long with the best solution and bound. It is a budget: where the proof
    /// gives up sooner, the rest goes to the search for better solutions. In a library call a
    /// solver may overrun it; the command line, which solves in a child process, does not.
    #[must_use]
    pub fn with_time_limit(self, limit: impl Into<Option<Duration>>) -> Self {
        Self { time_limit: limit.into(), ..self }
    }

    /// Takes the time limit as a safeguard, and answers as soon as it would without one.
    #[must_use]
    #[doc(hidden)]
    pub fn promptly(self) -> Self {
        Self { is_prompt: true, ..self }
    }

    /// Uses up to so many threads, in place of 1. All but one search for better solutions while
    /// that one proves, or share the linear algebra of `bucket`. A long proof that was not asked for
    /// is then checked as it grows, on a thread that mostly waits. The optimum is the same on any
    /// number; which solution attains it may vary.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: threads.min(MAX_THREADS), ..self }
    }

    /// Stops once the bound is within this fraction of the objective.
    #[must_use]
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap: gap.max(0.0), ..self }
    }

    /// Solves the linear model of this name, in place of the problem's own method.
    #[must_use]
    pub fn with_formulation(self, name: impl Into<String>) -> Self {
        Self { formulation: Some(name.into()), ..self }
    }

    /// Asks for a certificate.
    #[must_use]
    pub fn with_proof(self, kind: ProofKind) -> Self {
        Self { proof: Some(kind), ..self }
    }

    /// Writes a log of the stages and of the prover's progress to standard error.
    #[must_use]
    pub fn with_log(self, logs: bool) -> Self {
        Self { logs, ..self }
    }

    /// Does without a searcher, by its name in [`Event::Searcher`](crate::Event::Searcher).
    #[must_use]
    #[doc(hidden)]
    pub fn without_searcher(mut self, name: impl Into<String>) -> Self {
        self.excluded.push(name.into());
        self
    }

    /// Asks for no certificate.
    #[must_use]
    #[doc(hidden)]
    pub fn without_proof(self) -> Self {
        Self { proof: None, ..self }
    }

    /// Hands every certificate to the observer, asked for or not, for another process to check.
    /// VIPR proofs are then left to that process alone.
    #[must_use]
    #[doc(hidden)]
    pub fn with_evidence(self) -> Self {
        Self { evidence: true, ..self }
    }

    /// Has this process check its own certificates.
    #[must_use]
    #[doc(hidden)]
    pub fn without_evidence(self) -> Self {
        Self { evidence: false, ..self }
    }

    /// Gives up where a method would branch for long. Unlike a time limit, that is repeatable.
    #[must_use]
    #[doc(hidden)]
    pub fn at_a_glance(self) -> Self {
        Self { is_glance: true, ..self }
    }

    /// Only decides whether some solution is at least this good.
    #[must_use]
    pub fn deciding(self, threshold: Rational) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// The kind of certificate that is asked for.
    #[doc(hidden)]
    pub fn proof(&self) -> Option<ProofKind> {
        self.proof
    }

    /// Whether the problem's own method runs, and not a named backend or formulation.
    pub(crate) fn is_auto(&self) -> bool {
        self.backend == Backend::Auto && self.formulation.is_none()
    }

    /// The time limit.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }
}
