//! The host of the command line's audits and hunts.

use std::time::Instant;

use cdnopt_corpus::intake::Input;
use cdnopt_models::{Document, Problem, read_solution};
use cdnopt_solvers::Options;
use cdnopt_study::audit::{Entrant, Host, Rules, Run, Solved};
use cdnopt_verify::trial::Attempt;

use super::evidence::Checked;
use super::{Worker, command};
use crate::{Builtin, Error};

/// Runs solvers and heuristics in child processes.
#[derive(Default)]
pub(crate) struct Processes {
    worker: Worker,
}

impl<P: Builtin> Host<P> for Processes {
    fn solve(&mut self, instance: &P, options: &Options) -> Result<Solved<P::Solution>, Error> {
        let solved = self.worker.solve(instance, options, &mut |_| {})?;
        let mut standing = solved.standing;
        solved.failure.into_iter().for_each(|cause| standing.note(cause));
        let text = |mut checked: Checked| {
            let mut text = Vec::new();
            checked.write_to(&mut text).map_err(|error| Error::Failed(error.to_string()))?;
            Ok::<_, Error>((checked.proves, String::from_utf8_lossy(&text).into_owned()))
        };
        Ok(Solved {
            standing,
            certificate: solved.proof.or(solved.evidence).map(text).transpose()?,
        })
    }

    fn run(
        &mut self,
        entrant: &Entrant,
        rules: &Rules,
        document: &Document<P>,
        seed: u64,
    ) -> Result<Run<P::Solution>, Error> {
        let started = Instant::now();
        match entrant {
            Entrant::Heuristic(name) => {
                let (heuristic, limit) = ((&name[..], &rules.parameters), rules.builtin_time_limit);
                let (attempt, time) =
                    match self.worker.run(&document.instance, heuristic, seed, limit) {
                        Ok(ran) => {
                            let answer = ran.answer.map(|answer| answer.solution);
                            (answer.map_or_else(Attempt::NoSolution, Attempt::Solution), ran.time)
                        }
                        Err(Error::Failed(cause)) => (Attempt::Broken(cause), started.elapsed()),
                        Err(error) => return Err(error),
                    };
                Ok(Run { attempt, stderr: String::new(), time })
            }
            Entrant::Command(line) => {
                let execution =
                    command::execute(line, document.to_json(), seed, rules.command_time_limit)
                        .map_err(|error| Error::Failed(format!("cannot run the shell: {error}")))?;
                let time = started.elapsed();
                let attempt = execution.stdout.map_or_else(Attempt::Broken, read_answer::<P>);
                Ok(Run { attempt, stderr: execution.stderr, time })
            }
        }
    }
}

fn read_answer<P: Problem>(stdout: Vec<u8>) -> Attempt<P::Solution> {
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
