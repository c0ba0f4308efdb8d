//! The check of a proof on a thread of its own, while the prover writes it.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::thread;
use std::time::Duration;

use cdnopt_models::Problem;
use cdnopt_prover::Vipr;
use cdnopt_verify::symmetry::Symmetry;
use cdnopt_verify::{Assurance, ProofError, Proven, certificate};
use serde::{Deserialize, Serialize};

use crate::{Deadline, Event, Search, SolveError};

/// The prover waits once the check is so many parts behind.
const BACKLOG: usize = 16;
const PAUSE: Duration = Duration::from_millis(1);

/// Where a text stands in a streamed proof. One that gets no last part was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    /// It begins a proof.
    First,
    /// It goes on with that.
    Further,
    /// It ends with the claim.
    Last,
}

impl<P: Problem> Search<'_, P> {
    /// Passes the prover's text to its check, here or in another process.
    pub(crate) fn stream(&mut self, symmetry: Option<&Symmetry>, text: Vec<u8>) {
        if self.growing.is_none() {
            let check = (!self.options.evidence).then(|| GrowingCheck::start(self.instance()));
            self.growing = Some(check);
            self.log(format_args!("checking the proof as it grows"));
            self.pass_on(Part::First, format!("{}\n", serde_json::json!(symmetry)).into());
        }
        self.pass_on(Part::Further, text);
    }

    fn pass_on(&mut self, part: Part, text: Vec<u8>) {
        match &mut self.growing {
            Some(Some(check)) => check.add(text, Deadline::NEVER),
            _ => self.emit(Event::Growing(part, &text)),
        }
    }

    /// Records what a streamed proof shows.
    pub(crate) fn end_stream(&mut self, mut proof: Vipr) -> Result<(), SolveError> {
        let mut text = Vec::new();
        proof.reader()?.read_to_end(&mut text)?;
        self.pass_on(Part::Last, text);
        let refused = |cause| SolveError::Solver(format!("its proof was refused: {cause}"));
        let proven = match self.growing.take().flatten().map(|it| it.verdict(Deadline::NEVER)) {
            Some(Some(verdict)) => verdict.map_err(|flaw| refused(flaw.to_string()))?,
            Some(None) => return Err(refused("its check broke down".into())),
            None => proof.claim().clone(),
        };
        self.record(proven, Assurance::Certificate);
        self.statistics.proof_bytes = proof.bytes();
        Ok(())
    }
}

/// A check that is under way. If it is dropped, its thread ends.
#[derive(Debug)]
pub struct GrowingCheck {
    /// `None` once the text has ended.
    parts: Option<SyncSender<Vec<u8>>>,
    is_late: bool,
    verdict: Receiver<Result<Proven, ProofError>>,
    bytes: u64,
}

impl GrowingCheck {
    /// Begins to check what [`certificate::check_growing`] reads.
    pub fn start<P: Problem>(instance: &P) -> Self {
        let instance = instance.clone();
        let (parts, receiver) = mpsc::sync_channel(BACKLOG);
        let (sender, verdict) = mpsc::channel();
        let check = move || {
            let text = BufReader::with_capacity(1 << 16, Parts(receiver, Cursor::default()));
            sender.send(certificate::check_growing(&instance, text)).is_ok()
        };
        // Without a thread no verdict comes, as at a deadline.
        _ = thread::Builder::new().stack_size(8 << 20).spawn(check);
        Self { parts: Some(parts), is_late: false, verdict, bytes: 0 }
    }

    /// Adds to the text. If the check has no room for it by the deadline, it gives no verdict.
    pub fn add(&mut self, mut part: Vec<u8>, deadline: Deadline) {
        self.bytes += part.len() as u64;
        // A check that has stopped reading has its verdict.
        while let Some(parts) = &self.parts
            && let Err(TrySendError::Full(unsent)) = parts.try_send(part)
        {
            part = unsent;
            thread::sleep(PAUSE);
            if deadline.has_passed() {
                self.is_late = true;
                self.end();
            }
        }
    }

    /// Says that no text follows.
    pub fn end(&mut self) {
        self.parts = None;
    }

    /// The length of the text so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Ends the text. `None` if the deadline comes before the verdict.
    pub fn verdict(mut self, deadline: Deadline) -> Option<Result<Proven, ProofError>> {
        self.end();
        let verdict = self.verdict.recv_timeout(deadline.remaining().unwrap_or(Duration::MAX));
        verdict.ok().filter(|_| !self.is_late)
    }
}

/// The parts to come, and the one that is being read.
struct Parts(Receiver<Vec<u8>>, Cursor<Vec<u8>>);

impl Read for Parts {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.1.position() == self.1.get_ref().len() as u64 {
            let Ok(part) = self.0.recv() else { break };
            self.1 = Cursor::new(part);
        }
        self.1.read(buffer)
    }
}
