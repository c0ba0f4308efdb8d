//! The worker's side: serves requests from standard input until that is closed.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use cdnopt_heuristics::{Context, Failure};
use cdnopt_solvers::{Certificate, Event, Options, SolveError};
use rustix::process::{Signal, getpid, kill_process};

pub(crate) use super::protocol::SUBCOMMAND;
use super::protocol::{END_OF_TEXT, Job, Reply, Request, parse, raw};
use crate::Error;
use crate::registry::{self, Builtin, Task};

pub(crate) fn serve() -> io::Result<()> {
    // Whatever a solver prints goes to standard error, not into the replies.
    let mut replies = BufWriter::new(File::from(io::stdout().as_fd().try_clone_to_owned()?));
    rustix::stdio::dup2_stdout(io::stderr())?;

    let (sender, requests) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let _ = io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        // The parent is gone, however it died. A solver in mid-run must not see destructors run.
        let _ = kill_process(getpid(), Signal::KILL);
    })?;
    for line in requests {
        let request: Request = serde_json::from_str(&line)?;
        drop(line);
        let served = registry::dispatch(
            &request.problem,
            Serve { request: &request, replies: &mut replies },
        );
        let last = match served.map_err(Error::from).flatten() {
            Ok(reply) => reply,
            Err(Error::Input(error)) => Reply::Refused(error.to_string()),
            Err(error) => Reply::Failed(error.to_string()),
        };
        send(&mut replies, &last)?;
    }
    Ok(())
}

fn queue(replies: &mut dyn Write, reply: &Reply) -> io::Result<()> {
    serde_json::to_writer(&mut *replies, reply)?;
    writeln!(replies)
}

fn send(replies: &mut dyn Write, reply: &Reply) -> io::Result<()> {
    queue(replies, reply)?;
    replies.flush()
}

struct Serve<'a> {
    request: &'a Request,
    replies: &'a mut dyn Write,
}

impl Task for Serve<'_> {
    type Output = Result<Reply, Error>;

    fn run<P: Builtin>(self) -> Result<Reply, Error> {
        let data = serde_json::from_str(self.request.data.get());
        let instance = P::new(data.map_err(|error| Error::Failed(error.to_string()))?)?;
        match &self.request.job {
            Job::Solve { options, start } => {
                let start = start.as_deref().map(parse::<P>).transpose()?;
                solve(&instance, options, start, self.replies)
            }
            Job::Run { heuristic, seed, settings } => {
                let method = P::KIT.method;
                let context =
                    Context::new(*seed).with_settings(settings.clone()).with_optimizer(&method);
                let started = Instant::now();
                let attempt = P::KIT.heuristic(heuristic)?.run(&instance, &context);
                let time = started.elapsed();
                Ok(match attempt {
                    Ok(answer) => Reply::Answer {
                        solution: raw(&answer.solution),
                        details: answer.details,
                        time,
                    },
                    Err(Failure::NoSolution(reason)) => Reply::NoSolution { reason, time },
                    Err(Failure::Optimizer(cause)) => Reply::Failed(cause),
                    Err(refusal) => Reply::Refused(format!("`{heuristic}`: {refusal}")),
                })
            }
        }
    }
}

fn solve<P: Builtin>(
    instance: &P,
    options: &Options,
    start: Option<P::Solution>,
    replies: &mut dyn Write,
) -> Result<Reply, Error> {
    // If the parent cannot be reached, the closing of standard input ends this process.
    let outcome = P::KIT.method.solve_observed(instance, options, start, &mut |event| {
        let _ = match event {
            Event::Solution(best) => {
                let objective = best.objective().to_f64();
                let solution = raw(best.solution());
                send(replies, &Reply::Solution { objective, solution })
            }
            Event::Bound(bound) => send(replies, &Reply::Bound(bound.clone())),
            Event::SolverBound(bound) => send(replies, &Reply::SolverBound(bound.clone())),
            Event::Stage(stage) => send(replies, &Reply::Stage(stage.into())),
            Event::Searcher(Some(name)) => send(replies, &Reply::Searcher(Some(name.into()))),
            // This can wait for the next reply, which spares small solves a wake-up of the parent.
            Event::Searcher(None) => queue(replies, &Reply::Searcher(None)),
            Event::Statistics(statistics) => send(replies, &Reply::Statistics(statistics)),
            Event::Log(line) => send(replies, &Reply::Log(line.into())),
            Event::Proof(certificate) => send_certificate(replies, certificate, true),
            Event::Evidence(certificate) => send_certificate(replies, certificate, false),
            Event::Growing(part, text) => queue(replies, &Reply::Growing(part))
                .and_then(|()| replies.write_all(text))
                .and_then(|()| replies.write_all(&[END_OF_TEXT]))
                .and_then(|()| replies.flush()),
            _ => Ok(()),
        };
    });
    let outcome = match outcome {
        Err(SolveError::Contradiction(how)) => return Ok(Reply::Contradiction(how.to_string())),
        outcome => outcome?,
    };
    let bounds = outcome.refuted().into_iter().chain(outcome.bound()).cloned().collect();
    Ok(Reply::Solved {
        bounds,
        answer: outcome.answer,
        notes: outcome.notes().to_vec(),
        statistics: outcome.statistics,
    })
}

fn send_certificate(
    replies: &mut dyn Write,
    certificate: &mut Certificate,
    asked_for: bool,
) -> io::Result<()> {
    queue(replies, &Reply::Certificate { asked_for, claim: certificate.proves().clone() })?;
    let written = certificate.write_to(replies);
    replies.write_all(&[END_OF_TEXT]).and(replies.flush()).and(written)
}
