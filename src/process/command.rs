//! A user's heuristic that starts anew for each instance.

use std::io;
use std::time::Duration;

use cdnopt_solvers::Deadline;

use super::shell::{Shell, Stop};

/// What a heuristic did with one instance.
pub(super) struct Execution {
    /// What it printed, or how it failed.
    pub(super) stdout: Result<Vec<u8>, String>,
    pub(super) stderr: String,
}

/// Runs `command` with `input` on its standard input, and leaves none of its processes behind.
pub(super) fn execute(
    command: &str,
    input: String,
    seed: u64,
    limit: Duration,
) -> io::Result<Execution> {
    let mut shell = Shell::start(Shell::running(command).env("CDNOPT_SEED", seed.to_string()))?;
    shell.send(input);
    shell.close_input();
    let deadline = Deadline::after(Some(limit));
    let stop = loop {
        match shell.receive(deadline) {
            Ok(()) if deadline.has_passed() => break Stop::TimeUp,
            Ok(()) => {}
            Err(stop) => break stop,
        }
    };
    let status = shell.end()?;
    let fault = if shell.is_flooded() { Stop::Flood } else { stop }.fault(status, limit);
    Ok(Execution { stderr: shell.take_stderr(), stdout: fault.map_or(Ok(shell.stdout), Err) })
}
