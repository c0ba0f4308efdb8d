//! The state of one solve, through which every method reports.

use std::fmt;
use std::time::{Duration, Instant};

use cdnopt_heuristics::{Context, Heuristic};
use cdnopt_models::json::Node;
use cdnopt_models::{Problem, Rational, Violations};
use cdnopt_verify::{Assurance, Bound, Proven, Standing, Status, Verified, certificate};
use serde::Serialize;

use crate::improver::Improvers;
use crate::searcher::HEURISTICS;
use crate::{
    Backend, Certificate, Deadline, GrowingCheck, Method, Options, Outcome, Part, ProofKind,
    SolveError, Statistics,
};

/// The least time between two [`Event::Statistics`].
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Progress of a solve.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a, S> {
    /// A better solution.
    Solution(&'a Verified<S>),
    /// A bound.
    Bound(&'a Bound),
    /// A searcher's bound, which is no part of the result: [`Standing::solver_bound`].
    SolverBound(&'a Rational),
    /// The strongest certificate so far of those in the format that was asked for.
    Proof(&'a mut Certificate),
    /// The strongest so far of the others, if [`Options::with_evidence`] wants them.
    Evidence(&'a mut Certificate),
    /// A part of a proof, for a [`GrowingCheck`], if [`Options::with_evidence`] wants that.
    #[doc(hidden)]
    Growing(Part, &'a [u8]),
    /// What is being done now.
    Stage(&'a str),
    /// Which of the searchers that a proof can do without is running now: a solver, or the
    /// heuristics. If the process dies, this is the one to blame.
    Searcher(Option<&'a str>),
    /// The work so far, now and then. The last word is [`Outcome::statistics`].
    Statistics(Statistics),
    /// A line of the log, if [`Options::with_log`] wants one.
    Log(&'a str),
}

/// An instance being solved: the limits, and the best that is known.
pub struct Search<'a, P: Problem> {
    instance: &'a P,
    pub(crate) method: &'a Method<P>,
    pub(crate) options: &'a Options,
    deadline: Deadline,
    /// The time that another process will need to check the certificate.
    pub(crate) checking: Duration,
    pub(crate) improvers: Improvers<'a, P::Solution>,
    #[cfg(feature = "highs")]
    pub(crate) highs: Option<crate::highs_search::HighsSearch<'a, P::Solution>>,
    standing: Standing<P::Solution>,
    pub(crate) certificate: Option<Certificate>,
    /// The proof that is being streamed, with its check unless another process has that.
    pub(crate) growing: Option<Option<GrowingCheck>>,
    /// The most that a certificate has proved which was not asked for.
    unasked: Option<Proven>,
    /// A backend found that no solution reaches the threshold.
    pub(crate) out_of_reach: bool,
    /// The prover has had its time with the default model, or that is too large for it.
    pub(crate) has_tried_model: bool,
    /// The searchers that have failed in this solve.
    pub(crate) failed: Vec<String>,
    pub(crate) statistics: Statistics,
    started: Instant,
    last_report: Instant,
    observer: &'a mut dyn FnMut(Event<'_, P::Solution>),
}

impl<'a, P: Problem> Search<'a, P> {
    pub(crate) fn new(
        instance: &'a P,
        method: &'a Method<P>,
        options: &'a Options,
        observer: &'a mut dyn FnMut(Event<'_, P::Solution>),
    ) -> Self {
        Self {
            instance,
            method,
            options,
            deadline: Deadline::after(options.time_limit),
            checking: Duration::ZERO,
            improvers: Improvers::new(),
            #[cfg(feature = "highs")]
            highs: None,
            standing: Standing::new(instance),
            certificate: None,
            growing: None,
            unasked: None,
            out_of_reach: false,
            has_tried_model: false,
            failed: Vec::new(),
            statistics: Statistics::default(),
            started: Instant::now(),
            last_report: Instant::now(),
            observer,
        }
    }

    /// The instance.
    pub fn instance(&self) -> &'a P {
        self.instance
    }

    /// The backend that was asked for.
    pub fn backend(&self) -> Backend {
        self.options.backend
    }

    /// When to stop.
    pub fn deadline(&self) -> Deadline {
        self.deadline.less(self.checking)
    }

    /// Whether the time limit is there to be spent on the automatic method.
    pub(crate) fn has_budget(&self) -> bool {
        let options = self.options;
        options.is_auto() && options.time_limit.is_some() && !options.is_prompt
    }

    /// The relative gap at which to stop; 0 asks for the optimum.
    pub fn gap(&self) -> f64 {
        self.options.gap
    }

    /// Whether a [`Search::certify`] argument would be written out.
    pub fn wants_argument(&self) -> bool {
        self.options.proof == Some(ProofKind::Json)
    }

    /// The best solution and bound so far.
    pub fn standing(&self) -> &Standing<P::Solution> {
        &self.standing
    }

    /// Whether what was asked for is known: the optimum, the gap or the decision.
    pub fn is_settled(&self) -> bool {
        self.answer().is_some()
            || self.standing.status() == Status::Unbounded
            || self.standing.bound().is_some_and(|bound| self.is_settled_by(&bound.proven))
    }

    /// Whether a bound would meet the best solution, or come within the gap of it.
    pub fn is_settled_by(&self, proven: &Proven) -> bool {
        let within_gap = |(objective, bound): (&Rational, &Rational)| {
            self.gap() > 0.0
                && (objective - bound).abs().to_f64() <= self.gap() * objective.abs().to_f64()
        };
        self.standing.is_settled_by(proven)
            || self.standing.objective().zip(proven.value()).is_some_and(within_gap)
    }

    /// Whether the search is settled or out of time.
    pub fn should_stop(&self) -> bool {
        self.is_settled() || self.deadline().has_passed()
    }

    fn answer(&self) -> Option<bool> {
        let threshold = self.options.threshold.as_ref()?;
        self.standing.reaches(threshold).or(self.out_of_reach.then_some(false))
    }

    /// Checks a solution exactly, keeps it if it is the best so far, and says whether it is.
    pub fn offer(&mut self, solution: P::Solution) -> Result<bool, Violations> {
        Ok(self.accept(cdnopt_verify::check(self.instance, solution, &Rational::ZERO)?))
    }

    pub(crate) fn accept(&mut self, verified: Verified<P::Solution>) -> bool {
        let better = self.standing.offer(verified);
        if let Some(best) = self.standing.best().filter(|_| better) {
            (self.observer)(Event::Solution(best));
        }
        better
    }

    /// Offers the answer of a heuristic, if it has one.
    pub fn offer_heuristic(&mut self, heuristic: &Heuristic<P>) -> Result<(), SolveError> {
        let run = |search: &mut Self| Ok(heuristic.run(search.instance, &Context::new(0)));
        if let Some(Ok(answer)) = self.guarded(HEURISTICS, run)
            && let Err(violations) = self.offer(answer.solution)
        {
            self.note(format!("`{}` gave an infeasible start: {violations}", heuristic.name));
        }
        Ok(())
    }

    /// Records a bound that rests on floating-point arithmetic.
    pub fn claim(&mut self, proven: Proven) {
        self.record(proven, Assurance::Solver);
    }

    /// Records a bound, with what it rests on.
    pub fn record(&mut self, proven: Proven, assurance: Assurance) {
        self.standing.claim(Bound::new(proven, assurance));
        if let Some(bound) = self.standing.bound() {
            (self.observer)(Event::Bound(bound));
        }
    }

    /// Records a searcher's bound, on which neither the status nor the assurance may rest.
    pub fn record_solver_bound(&mut self, bound: Rational) {
        (self.observer)(Event::SolverBound(&bound));
        self.standing.set_solver_bound(bound);
    }

    /// Has `verify` check an argument from its JSON text, and records what it proves.
    pub fn certify(&mut self, argument: &impl Serialize) -> Result<Proven, SolveError> {
        let refused =
            |cause: String| SolveError::Solver(format!("its argument was refused: {cause}"));
        let started = Instant::now();
        let text = serde_json::to_string(argument).map_err(|error| refused(error.to_string()))?;
        let node = Node::parse(&text).map_err(|error| refused(error.to_string()))?;
        let proven = (self.method.check_argument)(self.instance, node);
        let proven = proven.map_err(|error| refused(error.to_string()))?;
        if self.options.evidence {
            self.checking = self.checking.max(started.elapsed());
        }
        let instance = self.instance;
        let certificate = || {
            let text = certificate::with_argument(instance, &proven, argument);
            Certificate::json(proven.clone(), text)
        };
        if self.wants_argument() {
            self.keep(certificate());
        } else {
            self.record_unasked(proven.clone(), text.len() as u64, certificate);
        }
        Ok(proven)
    }

    /// Records what a certificate proves, and keeps it if it is the strongest so far.
    pub(crate) fn keep(&mut self, certificate: Certificate) {
        self.record(certificate.proves().clone(), Assurance::Certificate);
        if self.improves(certificate.proves(), self.certificate.as_ref().map(Certificate::proves)) {
            self.statistics.proof_bytes = certificate.bytes();
            (self.observer)(Event::Proof(self.certificate.insert(certificate)));
        }
    }

    /// Records what a certificate proves that is not to be written out.
    pub(crate) fn record_unasked(
        &mut self,
        proven: Proven,
        bytes: u64,
        make: impl FnOnce() -> Certificate,
    ) {
        self.record(proven.clone(), Assurance::Certificate);
        if !self.improves(&proven, self.unasked.as_ref()) {
            return;
        }
        self.unasked = Some(proven);
        if self.certificate.is_none() {
            self.statistics.proof_bytes = bytes;
        }
        if self.options.evidence {
            (self.observer)(Event::Evidence(&mut make()));
        }
    }

    pub(crate) fn emit(&mut self, event: Event<'_, P::Solution>) {
        (self.observer)(event);
    }

    /// Tells the user what is being done now.
    pub fn stage(&mut self, stage: &str) {
        (self.observer)(Event::Stage(stage));
        self.log(format_args!("{stage}"));
    }

    pub(crate) fn log(&mut self, line: fmt::Arguments<'_>) {
        if self.options.logs {
            let seconds = self.started.elapsed().as_secs_f64();
            (self.observer)(Event::Log(&format!("{seconds:7.2} s  {line}")));
        }
    }

    /// Counts nodes of a problem's own tree.
    pub fn count_nodes(&mut self, nodes: u64) {
        self.statistics.nodes += nodes;
        self.report_statistics();
    }

    /// Keeps the observer up to date, for a process that is killed before it has an outcome.
    pub(crate) fn report_statistics(&mut self) {
        if self.last_report.elapsed() >= REPORT_INTERVAL {
            self.last_report = Instant::now();
            (self.observer)(Event::Statistics(self.statistics));
        }
    }

    /// Records something that the user should know of the result.
    pub fn note(&mut self, note: impl Into<String>) {
        self.standing.note(note);
    }

    pub(crate) fn finish(self) -> Result<Outcome<P::Solution>, SolveError> {
        self.standing.require_consistency()?;
        let answer = self.answer();
        Ok(Outcome {
            answer,
            standing: self.standing,
            certificate: self.certificate,
            statistics: self.statistics,
        })
    }

    fn improves(&self, new: &Proven, held: Option<&Proven>) -> bool {
        let sense = self.instance.sense();
        held.is_none_or(|held| held.value().is_some_and(|value| new.excludes(value, sense)))
    }
}
