//! The lines of JSON between this process and the Python package that started it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use cdnopt_study::leftovers;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;

static BRIDGE: OnceLock<Bridge> = OnceLock::new();

pub(crate) struct Bridge {
    outgoing: Mutex<BufWriter<File>>,
    incoming: Mutex<Receiver<String>>,
}

/// The right to ask and be answered. Python does one thing at a time.
pub(crate) struct Conversation {
    bridge: &'static Bridge,
    incoming: MutexGuard<'static, Receiver<String>>,
}

impl Bridge {
    /// Takes over standard input and output. When the input ends, so does the program.
    pub(crate) fn open() -> io::Result<&'static Self> {
        let outgoing = BufWriter::new(File::from(io::stdout().as_fd().try_clone_to_owned()?));
        rustix::stdio::dup2_stdout(io::stderr())?;
        let (sender, incoming) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let _ =
                io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
            leftovers::remove_for_good();
            let _ = rustix::process::kill_process(
                rustix::process::getpid(),
                rustix::process::Signal::KILL,
            );
            drop(sender);
        })?;
        Ok(BRIDGE.get_or_init(|| Self { outgoing: outgoing.into(), incoming: incoming.into() }))
    }

    /// The bridge, if Python started this process.
    pub(crate) fn get() -> Option<&'static Self> {
        BRIDGE.get()
    }

    /// Sends a message of some kind. If Python is gone, the end of the input ends this process.
    pub(crate) fn tell(&self, kind: &str, content: &(impl Serialize + ?Sized)) {
        let content = serde_json::to_string(content).unwrap_or("null".into());
        let mut out = self.outgoing.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = writeln!(out, "{{\"{kind}\":{content}}}").and_then(|()| out.flush());
    }

    /// Waits until nobody else is talking to Python.
    pub(crate) fn converse() -> Result<Conversation, Error> {
        let bridge = Self::get().ok_or(Error::usage("that is for the Python package to ask"))?;
        Ok(Conversation {
            bridge,
            incoming: bridge.incoming.lock().unwrap_or_else(PoisonError::into_inner),
        })
    }
}

impl Conversation {
    pub(crate) fn listen<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let line = self.incoming.recv().map_err(|_| Error::Failed("Python is gone".into()))?;
        serde_json::from_str(&line)
            .map_err(|error| Error::usage(format!("Python sent what cannot be read: {error}")))
    }

    pub(crate) fn ask<T: DeserializeOwned>(
        &self,
        kind: &str,
        content: &impl Serialize,
    ) -> Result<T, Error> {
        self.bridge.tell(kind, content);
        self.listen()
    }
}
