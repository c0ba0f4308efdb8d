//! A user's heuristic, run by the shell.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use cdnopt_solvers::Deadline;
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use super::group::Group;

/// More than this on either stream is a flood.
const OUTPUT_LIMIT: usize = 64 << 20;
/// So much of the end of standard error is kept.
const STDERR_KEPT: usize = 2_000;
/// How long the pipes may stay open after the kill; only a process that left the group holds them.
const DRAIN_TIME: Duration = Duration::from_secs(2);

/// What a command did.
pub(crate) struct Execution {
    /// Its standard output, or how it failed.
    pub(crate) stdout: Result<Vec<u8>, String>,
    pub(crate) stderr: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Stream {
    Out,
    Err,
}

enum Event {
    Exited,
    Bytes(Stream, Vec<u8>),
}

#[derive(Default)]
struct Collected {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    stderr_total: usize,
}

impl Collected {
    fn add(&mut self, stream: Stream, bytes: &[u8]) {
        if stream == Stream::Out {
            return self.stdout.extend(bytes);
        }
        self.stderr_total += bytes.len();
        self.stderr.extend(bytes);
        self.stderr.drain(..self.stderr.len().saturating_sub(STDERR_KEPT));
    }

    fn flood(&self) -> Option<String> {
        let flooded = self.stdout.len().max(self.stderr_total) > OUTPUT_LIMIT;
        flooded.then(|| format!("it flooded its output with more than {} MiB", OUTPUT_LIMIT >> 20))
    }
}

/// Runs `command` with `input` on its standard input, and leaves none of its processes behind.
pub(crate) fn execute(
    command: &str,
    input: String,
    seed: u64,
    limit: Duration,
) -> io::Result<Execution> {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(command).env("CDNOPT_SEED", seed.to_string());
    let mut group =
        Group::spawn(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (sender, events) = mpsc::channel();
    let (id, child) = (Pid::from_child(&group.child), &mut group.child);
    if let Some(mut stdin) = child.stdin.take() {
        // A command need not read its input.
        thread::Builder::new().spawn(move || stdin.write_all(input.as_bytes()))?;
    }
    forward(child.stdout.take(), Stream::Out, sender.clone())?;
    forward(child.stderr.take(), Stream::Err, sender.clone())?;
    thread::Builder::new().spawn(move || {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let _ = rustix::io::retry_on_intr(|| waitid(WaitId::Pid(id), options));
        sender.send(Event::Exited).is_ok()
    })?;

    let (deadline, mut collected) = (Deadline::after(Some(limit)), Collected::default());
    let next =
        |deadline: Deadline| events.recv_timeout(deadline.remaining().unwrap_or(Duration::MAX));
    let stopped = loop {
        match next(deadline) {
            Ok(Event::Exited) => break None,
            Ok(Event::Bytes(stream, bytes)) => collected.add(stream, &bytes),
            Err(_) => {
                break Some(format!(
                    "it gave no answer in {} s (see --heuristic-time-limit)",
                    limit.as_secs_f64()
                ));
            }
        }
        if let Some(flood) = collected.flood() {
            break Some(flood);
        }
    };
    let (status, drained) = (group.end()?, Deadline::after(Some(DRAIN_TIME)));
    while collected.flood().is_none()
        && let Ok(event) = next(drained)
    {
        if let Event::Bytes(stream, bytes) = event {
            collected.add(stream, &bytes);
        }
    }
    let crash = (!status.success()).then(|| format!("it failed ({status})"));
    Ok(Execution {
        stderr: String::from_utf8_lossy(&collected.stderr).trim().to_owned(),
        stdout: stopped.or(collected.flood()).or(crash).map_or(Ok(collected.stdout), Err),
    })
}

fn forward(
    pipe: Option<impl Read + Send + 'static>,
    stream: Stream,
    events: Sender<Event>,
) -> io::Result<()> {
    let mut pipe = pipe.ok_or(io::ErrorKind::BrokenPipe)?.take(OUTPUT_LIMIT as u64 + 1);
    let pump = move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = pipe.read(&mut buffer)
            && events.send(Event::Bytes(stream, buffer[..length].to_vec())).is_ok()
        {}
    };
    thread::Builder::new().spawn(pump).map(drop)
}
