//! The parent's side of a worker process.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use cdnopt_heuristics::Answer;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Problem, Rational, Sense};
use cdnopt_solvers::{Deadline, Options, Statistics};
use cdnopt_verify::{Assurance, Bound, ProofError, Proven, Standing};
use serde_json::value::RawValue;

use super::evidence::{Checked, Checking, Evidence, Streams};
use super::group::Group;
use super::protocol::{Job, Reply, Request, SUBCOMMAND, parse, raw};
use crate::{Builtin, Error};

/// How long past the time limit this process may go on checking a certificate.
const CHECKING_GRACE: Duration = Duration::from_secs(1);
/// The solver is asked to stop up to so early, so that it can hand in what it has.
const HANDING_IN: Duration = Duration::from_secs(1);
/// Past so many, the worker waits, so that a streamed proof cannot run away from its check.
const UNREAD_REPLIES: usize = 64;

/// The state of a solve, for a progress display. Its figures have not been checked here.
#[derive(Default)]
pub(crate) struct Progress {
    pub(crate) stage: String,
    pub(crate) objective: Option<f64>,
    pub(crate) bound: Option<Bound>,
}

/// The result of a solve, with its solution and its certificates checked again in this process.
pub(crate) struct Solved<S> {
    pub(crate) standing: Standing<S>,
    /// When deciding a threshold: whether some solution reaches it, if that was found out.
    pub(crate) answer: Option<bool>,
    /// The certificate in the format that was asked for.
    pub(crate) proof: Option<Checked>,
    /// Another, if the bound rests on that.
    pub(crate) evidence: Option<Checked>,
    /// How the solver broke down, if it did. The standing holds what it had found by then.
    pub(crate) failure: Option<String>,
    /// The worker's counts, with the size of the certificate that passed here, or else 0.
    pub(crate) statistics: Statistics,
}

/// The run of a built-in heuristic.
pub(crate) struct Ran<S> {
    /// Its answer, not yet checked, or why it found none.
    pub(crate) answer: Result<Answer<S>, String>,
    pub(crate) time: Duration,
}

/// What the workers of one solve have sent, none of it checked yet.
#[derive(Default)]
struct Received {
    progress: Progress,
    best: Option<Box<RawValue>>,
    solver_bound: Option<Rational>,
    /// The certificate that claims most, of those that were asked for and of the others.
    proof: Option<(Proven, Evidence)>,
    evidence: Option<(Proven, Evidence)>,
    /// A model's first certificate, and whether it was asked for. It is checked as it comes, so
    /// that a bound is certified even if the time is too short for the last one.
    first: Option<(bool, Checking)>,
    streams: Streams,
    /// The work of the workers that have died, and of the current one.
    lost_work: Statistics,
    work: Statistics,
    searcher: Option<String>,
}

impl Received {
    fn begin_first_check<P: Builtin>(&mut self, instance: &P) {
        if self.first.is_none() {
            let asked_for = self.proof.is_some();
            let first = self.proof.take().or_else(|| self.evidence.take());
            self.first = first.map(|(_, text)| (asked_for, text.check(instance)));
        }
    }

    /// Takes in a reply, or gives it back if it is the last.
    fn take_in<P: Builtin>(
        &mut self,
        instance: &P,
        reply: Reply,
        text: Option<Evidence>,
    ) -> Option<Reply> {
        let sense = instance.sense();
        match reply {
            Reply::Solution { objective, solution } => {
                self.progress.objective = Some(objective);
                self.best = Some(solution);
            }
            Reply::Bound(bound) => self.progress.bound = Some(bound),
            Reply::SolverBound(bound) => self.solver_bound = Some(bound),
            Reply::Stage(stage) => self.progress.stage = stage,
            Reply::Searcher(name) => self.searcher = name,
            Reply::Statistics(work) => self.work = work,
            Reply::Log(line) => _ = writeln!(io::stderr(), "{line}"),
            Reply::Certificate { asked_for, claim } => {
                // A worker's certificates never get weaker, but its successor begins anew.
                let held = if asked_for { &mut self.proof } else { &mut self.evidence };
                if held.as_ref().is_none_or(|(held, _)| is_as_strong(&claim, held, sense)) {
                    *held = text.map(|text| (claim, text));
                }
            }
            Reply::Growing(part) => self.streams.take_in(instance, part, text?),
            Reply::Solved { statistics, .. } => {
                self.work = statistics;
                return Some(reply);
            }
            last => return Some(last),
        }
        None
    }
}

fn is_as_strong(new: &Proven, held: &Proven, sense: Sense) -> bool {
    new == held || held.value().is_some_and(|value| new.excludes(value, sense))
}

/// Why no reply came.
enum Silence {
    Deadline,
    Death(String),
}

struct Connection {
    group: Group,
    requests: Sender<Vec<u8>>,
    replies: Receiver<(Reply, Option<Evidence>)>,
}

impl Connection {
    fn open() -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        let mut group =
            Group::spawn(command.arg(SUBCOMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let pipes = group.child.stdin.take().zip(group.child.stdout.take());
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        // Threads do the blocking, so that a stuck worker cannot hold up the deadline.
        let (requests, to_send) = mpsc::channel::<Vec<u8>>();
        thread::Builder::new()
            .spawn(move || to_send.iter().try_for_each(|line| input.write_all(&line)))?;
        let (received, replies) = mpsc::sync_channel(UNREAD_REPLIES);
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::with_capacity(1 << 16, output);
            std::iter::from_fn(|| read_reply(&mut output)).all(|reply| received.send(reply).is_ok())
        })?;
        Ok(Self { group, requests, replies })
    }
}

fn read_reply(output: &mut impl BufRead) -> Option<(Reply, Option<Evidence>)> {
    let mut line = String::new();
    output.read_line(&mut line).ok()?;
    match serde_json::from_str(&line).ok()? {
        reply @ (Reply::Certificate { .. } | Reply::Growing(_)) => {
            Some((reply, Some(Evidence::receive(output).ok()?)))
        }
        reply => Some((reply, None)),
    }
}

/// A child process that solves and runs built-in heuristics. It starts when first needed, and
/// again after it was killed at a deadline or crashed.
#[derive(Default)]
pub(crate) struct SolverWorker(Option<Connection>);

impl SolverWorker {
    fn send<P: Problem>(&mut self, instance: &P, job: Job) -> Result<(), Error> {
        let failed =
            |error: io::Error| Error::Failed(format!("cannot start a solver process: {error}"));
        let request = Request { problem: P::NAME.into(), data: raw(instance.data()), job };
        let mut line = serde_json::to_vec(&request).map_err(|error| failed(error.into()))?;
        line.push(b'\n');
        let connection = self.0.take().map_or_else(Connection::open, Ok).map_err(failed)?;
        // A dead worker shows when its reply is awaited.
        let _ = self.0.insert(connection).requests.send(line);
        Ok(())
    }

    fn receive(&mut self, deadline: Deadline) -> Result<(Reply, Option<Evidence>), Silence> {
        let mut connection = self.0.take().ok_or(Silence::Death("it is not running".into()))?;
        match connection.replies.recv_timeout(deadline.remaining().unwrap_or(Duration::MAX)) {
            Ok(reply) => {
                self.0 = Some(connection);
                Ok(reply)
            }
            Err(RecvTimeoutError::Timeout) => Err(Silence::Deadline),
            Err(RecvTimeoutError::Disconnected) => {
                Err(Silence::Death(match connection.group.end() {
                    Ok(status) => status.to_string(),
                    Err(error) => error.to_string(),
                }))
            }
        }
    }

    /// Has a worker solve until its last reply. If it dies in a searcher, another goes on without
    /// that one, from the best solution and in the time that is left; `standing` then says so.
    fn solve_unchecked<P: Builtin>(
        &mut self,
        instance: &P,
        options: &Options,
        received: &mut Received,
        standing: &mut Standing<P::Solution>,
        on_progress: &mut dyn FnMut(&Progress),
    ) -> Result<Result<Reply, Silence>, Error> {
        let deadline = Deadline::after(options.time_limit());
        let soft_limit = options.time_limit().map(|limit| limit - (limit / 10).min(HANDING_IN));
        let soft_deadline = Deadline::after(soft_limit);
        let mut options = options.clone().with_time_limit(soft_limit);
        loop {
            let start = received.best.clone();
            self.send(instance, Job::Solve { options: options.clone(), start })?;
            let silence = loop {
                let (reply, text) = match self.receive(deadline) {
                    Ok(reply) => reply,
                    Err(silence) => break silence,
                };
                if let Some(last) = received.take_in(instance, reply, text) {
                    return Ok(Ok(last));
                }
                if (P::KIT.as_milp)(instance).is_some() {
                    received.begin_first_check(instance);
                }
                on_progress(&received.progress);
            };
            let (Silence::Death(how), Some(searcher)) = (&silence, received.searcher.take()) else {
                return Ok(Err(silence));
            };
            standing.note(format!("the solve went on without {searcher}, which crashed ({how})"));
            options = options.without_searcher(searcher).with_time_limit(soft_deadline.remaining());
            received.lost_work = received.lost_work + std::mem::take(&mut received.work);
            // Only what can be checked outlives a crash.
            received.progress.bound = None;
        }
    }

    /// Solves within the options' time limit, whatever the solver does, and from `start` if that is
    /// feasible. A bound is certified only if the options ask for evidence, and that passes here.
    pub(crate) fn solve<P: Builtin>(
        &mut self,
        instance: &P,
        options: &Options,
        start: Option<&P::Solution>,
        on_progress: &mut dyn FnMut(&Progress),
    ) -> Result<Solved<P::Solution>, Error> {
        let checked_by =
            Deadline::after(options.time_limit().map(|limit| limit.saturating_add(CHECKING_GRACE)));
        let start = start.filter(|start| instance.score(start).is_ok());
        let mut received = Received { best: start.map(raw), ..Received::default() };
        received.streams.deadline = Some(checked_by);
        let mut standing = Standing::new(instance);
        let last =
            self.solve_unchecked(instance, options, &mut received, &mut standing, on_progress)?;
        received.solver_bound.take().into_iter().for_each(|bound| standing.set_solver_bound(bound));
        let Received { progress, best, proof, evidence, first, streams, lost_work, work, .. } =
            received;
        let statistics = lost_work + work;
        let mut solved = Solved {
            standing,
            answer: None,
            proof: None,
            evidence: None,
            failure: None,
            statistics,
        };
        if let Some(solution) = best {
            let verified = cdnopt_verify::check(instance, parse::<P>(&solution)?, &Rational::ZERO);
            let refused = |violations| {
                Error::Failed(format!("the solver's solution is infeasible: {violations}"))
            };
            solved.standing.offer(verified.map_err(refused)?);
        }
        let has_proof = proof.is_some() || first.as_ref().is_some_and(|(asked_for, _)| *asked_for);
        let lacks_proof = options.proof().is_some() && !has_proof;
        let said = progress.bound.into_iter().chain(solved.conclude(last, lacks_proof)?);
        let first = first.map(|(asked_for, checking)| (asked_for, checking.verdict(checked_by)));
        let has_first = matches!(first, Some((_, Some(Ok(_)))));
        if let Some((asked_for, verdict)) = first {
            solved.admit(verdict, asked_for, instance.sense());
        }
        let mut streamed_bytes = None;
        let mut is_settled = false;
        for check in streams.ended {
            let bytes = check.bytes();
            if let Some(proven) = solved.passed(check.verdict(checked_by)) {
                streamed_bytes = Some(bytes);
                is_settled |= solved.standing.is_settled_by(&proven);
                solved.standing.claim(Bound::new(proven, Assurance::Certificate));
            }
        }
        if let Some((_, text)) = proof {
            solved.admit(text.check(instance).verdict(checked_by), true, instance.sense());
        }
        if let Some((_, text)) = evidence.filter(|_| !is_settled && !solved.is_certified()) {
            solved.admit(text.check(instance).verdict(checked_by), false, instance.sense());
        }
        let checked = solved.proof.as_ref().or(solved.evidence.as_ref());
        solved.statistics.proof_bytes = streamed_bytes.or(checked.map(|it| it.bytes)).unwrap_or(0);
        solved.standing.require_consistency()?;
        for mut bound in said {
            if bound.assurance >= Assurance::Certificate && solved.failure.is_some() {
                continue;
            } else if bound.assurance >= Assurance::Certificate && has_first {
                // What was not checked in time does not take the place of a certified bound.
                let held = solved.standing.solver_bound().is_some();
                let said = bound.proven.value().filter(|_| !held);
                said.into_iter().for_each(|it| solved.standing.set_solver_bound(it.clone()));
                continue;
            } else if bound.assurance >= Assurance::Certificate {
                bound.assurance = Assurance::Solver;
            }
            solved.standing.claim(bound);
        }
        Ok(solved)
    }

    /// Runs a built-in heuristic. A crash or a time-out is an [`Error::Failed`].
    pub(crate) fn run<P: Problem>(
        &mut self,
        instance: &P,
        (heuristic, settings): (&str, &Settings),
        seed: u64,
        limit: Option<Duration>,
    ) -> Result<Ran<P::Solution>, Error> {
        self.send(
            instance,
            Job::Run { heuristic: heuristic.into(), seed, settings: settings.clone() },
        )?;
        match self.receive(Deadline::after(limit)).map(|(reply, _)| reply) {
            Ok(Reply::Answer { solution, details, time }) => {
                let mut answer = Answer::new(parse::<P>(&solution)?);
                answer.details = details;
                Ok(Ran { answer: Ok(answer), time })
            }
            Ok(Reply::NoSolution { reason, time }) => Ok(Ran { answer: Err(reason), time }),
            Ok(Reply::Refused(cause)) => Err(Error::usage(cause)),
            Ok(Reply::Failed(cause)) => Err(Error::Failed(cause)),
            Ok(_) => Err(Error::Failed("its process answered out of turn".into())),
            Err(Silence::Deadline) => Err(Error::Failed("it ran out of time".into())),
            Err(Silence::Death(how)) => Err(Error::Failed(format!("it crashed ({how})"))),
        }
    }
}

impl<S> Solved<S> {
    /// Takes in how the solve ended, and returns the bounds that the worker then claimed.
    fn conclude(
        &mut self,
        last: Result<Reply, Silence>,
        lacks_proof: bool,
    ) -> Result<Vec<Bound>, Error> {
        match last {
            Ok(Reply::Solved { bounds, answer, notes, .. }) => {
                self.answer = answer;
                notes.into_iter().for_each(|note| self.standing.note(note));
                return Ok(bounds);
            }
            Ok(Reply::Refused(cause)) => return Err(Error::usage(cause)),
            Ok(Reply::Contradiction(how)) => return Err(Error::Failed(how)),
            Ok(Reply::Failed(cause)) => self.failure = Some(cause),
            Ok(_) => self.failure = Some("the solver answered out of turn".into()),
            Err(Silence::Death(how)) => self.failure = Some(format!("the solver crashed ({how})")),
            Err(Silence::Deadline) if lacks_proof => {
                self.standing.note("the time limit came before the proof; there is no certificate");
            }
            Err(Silence::Deadline) => {
                self.standing.note("the solver was stopped at the time limit")
            }
        }
        Ok(Vec::new())
    }

    /// Records what a certificate proves, and keeps it.
    fn admit(
        &mut self,
        verdict: Option<Result<Checked, ProofError>>,
        asked_for: bool,
        sense: Sense,
    ) {
        let Some(checked) = self.passed(verdict) else { return };
        self.standing.claim(Bound::new(checked.proves.clone(), Assurance::Certificate));
        let held = if asked_for { &mut self.proof } else { &mut self.evidence };
        if held.as_ref().is_none_or(|held| is_as_strong(&checked.proves, &held.proves, sense)) {
            *held = Some(checked);
        }
    }

    /// The result of a check that passed. Of any other it records why that proves nothing.
    fn passed<T>(&mut self, verdict: Option<Result<T, ProofError>>) -> Option<T> {
        match verdict {
            Some(Ok(checked)) => return Some(checked),
            Some(Err(ProofError::Unreadable(cause))) => {
                self.standing.note(format!("the certificate is dropped: {cause}"));
            }
            Some(Err(flaw)) => self.failure = Some(format!("the solver's proof is false: {flaw}")),
            None => self.standing.note("the time limit came before the certificate was checked"),
        }
        None
    }

    fn is_certified(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| self.standing.is_settled_by(&proof.proves))
    }
}
