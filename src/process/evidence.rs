//! Certificates from a worker. The worker also ran the solvers, so its word counts for no more
//! than theirs: only what this process checks is called certified.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use cdnopt_solvers::{Deadline, GrowingCheck, Part};
use cdnopt_verify::{ProofError, Proven};
use tempfile::{SpooledTempFile, spooled_tempfile};

use super::protocol::END_OF_TEXT;
use crate::{Builtin, Error, proof};

/// Bytes of a certificate that stay in memory; the rest goes to a temporary file.
const IN_MEMORY: usize = 16 << 20;

/// The text of a certificate, not yet checked.
pub(super) struct Evidence {
    text: SpooledTempFile,
    bytes: u64,
}

/// A check that is under way.
pub(super) struct Checking(Receiver<Result<Checked, ProofError>>);

/// A certificate that this process has checked.
pub(crate) struct Checked {
    pub(crate) proves: Proven,
    pub(super) bytes: u64,
    text: SpooledTempFile,
}

impl Evidence {
    /// Takes the text that follows a worker's announcement.
    pub(super) fn receive(from: &mut impl BufRead) -> io::Result<Self> {
        let mut text = spooled_tempfile(IN_MEMORY);
        loop {
            let buffer = from.fill_buf()?;
            let end = buffer.iter().position(|&byte| byte == END_OF_TEXT);
            let length = end.unwrap_or(buffer.len());
            text.write_all(&buffer[..length])?;
            from.consume(length + usize::from(end.is_some()));
            match (end, length) {
                (Some(_), _) => {
                    let bytes = text.stream_position()?;
                    return text.rewind().map(|()| Self { text, bytes });
                }
                (None, 0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                (None, _) => {}
            }
        }
    }

    pub(super) fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.text.read_to_end(&mut bytes).map(|_| bytes)
    }

    /// Begins to check it as `cdnopt check` would, on another thread.
    pub(super) fn check<P: Builtin>(self, instance: &P) -> Checking {
        let instance = instance.clone();
        let Self { mut text, bytes } = self;
        let (sender, verdict) = mpsc::channel();
        let check = move || {
            let reader = BufReader::with_capacity(1 << 16, &mut text);
            let proves = proof::check(&instance, "the certificate", reader);
            sender.send(proves.map(|proves| Checked { proves, bytes, text })).is_ok()
        };
        // Without a thread no verdict comes, as at a deadline.
        _ = thread::Builder::new().stack_size(8 << 20).spawn(check);
        Checking(verdict)
    }
}

/// The proofs that a worker streams.
#[derive(Default)]
pub(super) struct Streams {
    /// When their checks must be done.
    pub(super) deadline: Option<Deadline>,
    open: Option<GrowingCheck>,
    pub(super) ended: Vec<GrowingCheck>,
}

impl Streams {
    pub(super) fn take_in<P: Builtin>(&mut self, instance: &P, part: Part, text: Evidence) {
        if part == Part::First {
            self.open = Some(GrowingCheck::start(instance));
        }
        match (text.into_bytes(), &mut self.open) {
            (Ok(bytes), Some(check)) => check.add(bytes, self.deadline.unwrap_or(Deadline::NEVER)),
            _ => self.open = None,
        }
        if let Some(mut check) = self.open.take_if(|_| part == Part::Last) {
            check.end();
            self.ended.push(check);
        }
    }
}

impl Checking {
    /// `None` if the deadline comes first.
    pub(super) fn verdict(self, deadline: Deadline) -> Option<Result<Checked, ProofError>> {
        self.0.recv_timeout(deadline.remaining().unwrap_or(Duration::MAX)).ok()
    }
}

impl Checked {
    /// What it proves, and its text.
    pub(crate) fn text(&mut self) -> Result<(Proven, String), Error> {
        let mut text = Vec::new();
        self.write_to(&mut text)
            .map_err(|error| Error::Failed(format!("a temporary file failed: {error}")))?;
        Ok((self.proves.clone(), String::from_utf8_lossy(&text).into_owned()))
    }

    pub(crate) fn write_to(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.text.rewind()?;
        io::copy(&mut self.text, out).map(drop)
    }
}
