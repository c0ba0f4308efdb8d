//! Running the prover for a search, and recording what it proves.

use std::time::Duration;
use std::{fmt, io};

use cdnopt_models::linear::Model;
use cdnopt_models::{Formulation, Precision, Problem, Rational, limits};
use cdnopt_prover::symmetry::{Breaking, Candidate};
use cdnopt_prover::{Callbacks, Ending, Goal, Parameters, Statistics, Vipr, prove_with};
use cdnopt_verify::symmetry::Symmetry;
use cdnopt_verify::{ProofError, Proven, vipr};

use crate::backend::{Finish, ModelSolver, Request, Z3};
use crate::{Certificate, Deadline, ProofKind, Search, SolveError};

/// How long Z3 may look for any point if there is no time limit. The prover goes on afterwards.
const TIME_FOR_A_POINT: Duration = Duration::from_secs(30);
/// The nodes of a solve [at a glance](crate::Options::at_a_glance).
const GLANCE_NODES: u64 = 300;
/// Up to this many coefficients, most solves take no longer than a search for symmetries. So that
/// comes only after a try of [`NODES_BEFORE_SYMMETRY`].
const TINY_MODEL: usize = 1_000;
const NODES_BEFORE_SYMMETRY: u64 = 100;

type Point = Vec<Rational>;
/// [`Callbacks::poll`] and [`Callbacks::mend`], with the search to hand.
type Poll<'a, S> = &'a dyn Fn(&mut S) -> Option<Point>;
type Mend<'a, S> = &'a dyn Fn(&mut S, &[Rational]) -> Option<Point>;

/// Whether another run of the prover may get further.
#[derive(PartialEq)]
enum Attempt {
    Final,
    Unfinished,
}

/// The bytes that a JSON certificate has for derived rows. The model, its symmetries and the rows
/// that close the open nodes must fit in the file too.
fn room_in_json(symmetry: Option<&Symmetry>) -> u64 {
    let cycles = symmetry.iter().flat_map(|it| it.generators.iter().flatten());
    let listed: usize = cycles.map(Vec::len).sum();
    (limits::FILE_BYTES * 3 / 4).saturating_sub(10 * listed) as u64
}

/// Has `verify` check a proof, and add the rows of a symmetry itself.
fn check(
    model: &Model,
    symmetry: Option<&Symmetry>,
    proof: &mut Vipr,
) -> io::Result<Result<Proven, ProofError>> {
    let text = proof.reader()?;
    Ok(match symmetry {
        Some(symmetry) => {
            symmetry.break_in(model.clone()).and_then(|it| vipr::check_model(&it, text))
        }
        None => vipr::check_model(model, text),
    })
}

impl<P: Problem> Search<'_, P> {
    /// Solves a formulation by the prover, and records its certificate. With `max_nodes` it is only
    /// a try, of which nothing but the solutions is kept unless it finishes.
    pub(crate) fn run_prover(
        &mut self,
        formulation: &Formulation<'_, P::Solution>,
        max_nodes: Option<u64>,
    ) -> Result<(), SolveError> {
        // A file in VIPR is about the model as it is.
        let may_break = max_nodes.is_none()
            && !self.options.is_glance
            && !self.deadline().has_passed()
            && self.options.proof != Some(ProofKind::Vipr);
        let model = &formulation.model;
        let candidate = may_break.then(|| Candidate::of(model)).flatten();
        if let Some(candidate) = candidate.filter(Candidate::may_pay) {
            let entries: usize = model.rows().iter().map(|row| row.terms.len()).sum();
            if entries <= TINY_MODEL
                && self.attempt(formulation, None, Some(NODES_BEFORE_SYMMETRY))? == Attempt::Final
            {
                return Ok(());
            }
            if let Some(breaking) = candidate.search().filter(Breaking::pays) {
                let rows = breaking.model().rows().len() - model.rows().len();
                self.log(format_args!(
                    "{rows} rows break {:.1e} symmetries",
                    breaking.symmetries()
                ));
                if self.attempt(formulation, Some(&breaking), None)? == Attempt::Final {
                    return Ok(());
                }
            }
        }
        self.attempt(formulation, None, max_nodes).map(drop)
    }

    /// One run of the prover, with or without the rows that break symmetries.
    fn attempt(
        &mut self,
        formulation: &Formulation<'_, P::Solution>,
        breaking: Option<&Breaking>,
        max_nodes: Option<u64>,
    ) -> Result<Attempt, SolveError> {
        self.stage("proving");
        let symmetry = breaking.map(Breaking::symmetry);
        let represent = |point| match breaking {
            Some(breaking) => breaking.representative(point),
            None => point,
        };
        // Half the slack, so that the bound is within it whichever end it is measured from.
        let slack = self.instance().precision().slack() / Rational::from(2);
        let gap = slack.max(Rational::from_digits(self.gap() * 0.999, 6).unwrap_or_default());
        // Even a proof of one node takes time to write and check.
        let deadline = self.deadline().share(if self.has_budget() { 0.97 } else { 0.9 });
        let goal = Goal::new(deadline).leaving_time_to_check().with_gap(gap);
        let is_glance = self.options.is_glance;
        let goal =
            goal.with_nodes(max_nodes.unwrap_or(if is_glance { GLANCE_NODES } else { u64::MAX }));
        let goal = goal.with_start(self.start_point(formulation).map(represent));
        let goal = goal.with_threshold(self.options.threshold.clone());
        // Only JSON can carry a symmetry to the process that checks it.
        let is_json = self.wants_argument() || self.options.evidence && symmetry.is_some();
        let goal = if is_json { goal.with_bytes(room_in_json(symmetry)) } else { goal };
        // With a core to spare, a proof that nobody wants to keep is checked as it grows.
        let may_stream = self.options.threads > 1
            && self.options.proof.is_none()
            && max_nodes.is_none()
            && self.instance().precision() != Precision::Numeric;
        let goal = if may_stream { goal.streaming() } else { goal };
        let model = breaking.map_or(&formulation.model, Breaking::model);
        let poll = |search: &mut Self| {
            search.poll().then(|| search.start_point(formulation))?.map(represent)
        };
        let mend = |search: &mut Self, point: &[Rational]| {
            let solution = formulation.decode(point);
            search.offer(solution.clone()).ok().map(|_| represent(formulation.encode(&solution)))
        };
        let proof = match self.prove((model, symmetry), goal, &poll, &mend)? {
            Ending::Proof(proof) => proof,
            Ending::Unbounded { point, ray } => {
                let offered = formulation.decode_ray(&point, &ray).map(|found| self.offer(found));
                let refused = |flaw| SolveError::Solver(format!("its ray was refused: {flaw}"));
                return offered.transpose().map(|_| Attempt::Final).map_err(refused);
            }
            Ending::Open => {
                if max_nodes.is_some() {
                    return Ok(Attempt::Unfinished);
                }
                if !self.is_settled() {
                    self.note("the search was stopped before it had a finite bound");
                }
                return Ok(Attempt::Final);
            }
        };
        if proof.was_cut_short() && max_nodes.is_some() {
            return Ok(Attempt::Unfinished);
        }
        let checking = Parameters::DEFAULT.checking_time(proof.bytes());
        let is_late = deadline.less(2 * checking).has_passed();
        // A plain proof that nobody asked for is streamed, and may grow far longer.
        let has_outgrown_json = is_json
            && !self.wants_argument()
            && !proof.is_streamed()
            && proof.was_cut_short()
            && proof.bytes() > room_in_json(symmetry)
            && !is_late;
        if proof.was_cut_short() && !is_glance && !has_outgrown_json {
            self.has_tried_model = true;
            self.note(match is_late {
                true => "the proof was stopped in time to check it within the limit",
                false => "the proof was stopped at the limit of its size or its depth",
            });
        }
        self.record_proof(&formulation.model, symmetry, proof)?;
        Ok(if has_outgrown_json { Attempt::Unfinished } else { Attempt::Final })
    }

    /// Records what a proof about the model shows, once it is checked or handed on to be.
    pub(crate) fn record_proof(
        &mut self,
        model: &Model,
        symmetry: Option<&Symmetry>,
        mut proof: Vipr,
    ) -> Result<(), SolveError> {
        // Its model has rounded costs, so the proof is not about the instance.
        if self.instance().precision() == Precision::Numeric {
            self.claim(proof.claim().clone());
            return Ok(());
        }
        self.stage("checking the proof");
        if proof.is_streamed() {
            return self.end_stream(proof);
        }
        let proven = match self.options.evidence {
            true => {
                self.checking = self.checking.max(Parameters::DEFAULT.checking_time(proof.bytes()));
                proof.claim().clone()
            }
            false => check(model, symmetry, &mut proof)?
                .map_err(|error| SolveError::Solver(format!("its proof was refused: {error}")))?,
        };
        // Of two proofs of one bound, the later lists the better point.
        self.certificate.take_if(|held| *held.proves() == proven);
        match self.options.proof {
            Some(ProofKind::Vipr) => self.keep(Certificate::vipr(proven, proof)),
            Some(_) => {
                self.keep(Certificate::in_envelope(self.instance(), proven, symmetry, proof)?);
            }
            None if self.options.evidence && symmetry.is_some() => {
                let json =
                    Certificate::in_envelope(self.instance(), proven.clone(), symmetry, proof)?;
                self.record_unasked(proven, json.bytes(), || json);
            }
            None => self
                .record_unasked(proven.clone(), proof.bytes(), || Certificate::vipr(proven, proof)),
        }
        Ok(())
    }

    /// Runs the prover on any model, which may have the rows of a symmetry.
    pub(crate) fn prove(
        &mut self,
        (model, symmetry): (&Model, Option<&Symmetry>),
        goal: Goal,
        poll: Poll<'_, Self>,
        mend: Mend<'_, Self>,
    ) -> io::Result<Ending> {
        let before = self.statistics;
        self.growing = None;
        prove_with(model, goal, &mut Proving { search: self, model, symmetry, before, poll, mend })
    }
}

/// A search, as the prover sees it.
struct Proving<'a, 's, P: Problem> {
    search: &'a mut Search<'s, P>,
    model: &'a Model,
    symmetry: Option<&'a Symmetry>,
    /// The work before this run.
    before: Statistics,
    poll: Poll<'a, Search<'s, P>>,
    mend: Mend<'a, Search<'s, P>>,
}

impl<P: Problem> Callbacks for Proving<'_, '_, P> {
    fn mend(&mut self, point: &[Rational]) -> Option<Point> {
        (self.mend)(self.search, point)
    }

    fn poll(&mut self) -> Option<Point> {
        (self.poll)(self.search)
    }

    fn find_any_point(&mut self) -> Option<Point> {
        let limit = self.search.deadline().remaining().map_or(TIME_FOR_A_POINT, |left| left / 2);
        let mut request = Request::new(Deadline::after(Some(limit)));
        request.any_point = true;
        let mut found = None;
        let report = self.search.consult(&Z3, self.model, &request, &mut |_, point| {
            found = Some(point.to_vec());
        });
        if report.is_ok_and(|report| report.is_some_and(|it| it.finish == Finish::Infeasible)) {
            self.search.record(Proven::Infeasible, Z3.assurance());
        }
        self.search.stage("proving");
        found
    }

    fn stream(&mut self, text: Vec<u8>) {
        self.search.stream(self.symmetry, text);
    }

    fn progress(&mut self, mut statistics: Statistics) {
        // Its proof counts once it is recorded.
        statistics.proof_bytes = 0;
        self.search.statistics = self.before + statistics;
        self.search.report_statistics();
    }

    fn log(&mut self, line: fmt::Arguments<'_>) {
        self.search.log(line);
    }
}
