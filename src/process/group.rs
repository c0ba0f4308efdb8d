//! A child with all its descendants.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use cdnopt_study::leftovers::{self, Leftover};
use rustix::process::{Pid, Signal, kill_process_group};

/// A child in a process group of its own, which is killed when this is dropped or on Ctrl-C.
pub(super) struct Group {
    pub(super) child: Child,
    on_interrupt: Option<leftovers::Guard>,
}

impl Group {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Self> {
        let (child, guard) = leftovers::create(|| {
            let child = command.process_group(0).spawn()?;
            let group = Leftover::ProcessGroup(Pid::from_child(&child));
            Ok((child, group))
        })?;
        Ok(Self { child, on_interrupt: Some(guard) })
    }

    /// Kills what still runs, and tells how the child ended.
    pub(super) fn end(&mut self) -> io::Result<ExitStatus> {
        // The child is reaped only afterwards, so its id cannot have passed to another process.
        if let Some(_guard) = self.on_interrupt.take() {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        self.child.wait()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
