//! What to remove when a signal ends the program.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

pub(crate) enum Leftover {
    ProcessGroup(Pid),
    File(PathBuf),
    Folder(PathBuf),
}

type Leftovers = BTreeMap<u64, Leftover>;

static LEFTOVERS: Mutex<Leftovers> = Mutex::new(BTreeMap::new());

fn leftovers() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a leftover on the list until it is dropped.
pub(crate) struct Guard(u64);

impl Drop for Guard {
    fn drop(&mut self) {
        leftovers().remove(&self.0);
    }
}

fn add(list: &mut Leftovers, leftover: Leftover) -> Guard {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let key = NEXT.fetch_add(1, Ordering::Relaxed);
    list.insert(key, leftover);
    Guard(key)
}

pub(crate) fn register(leftover: Leftover) -> Guard {
    add(&mut leftovers(), leftover)
}

/// Creates something and lists it in one step, so that no signal falls between the two.
pub(super) fn create<T>(
    make: impl FnOnce() -> io::Result<(T, Leftover)>,
) -> io::Result<(T, Guard)> {
    let mut list = leftovers();
    make().map(|(made, leftover)| (made, add(&mut list, leftover)))
}

/// From now on, Ctrl-C and its kin remove the leftovers before they end the program.
pub(crate) fn on_signals() -> io::Result<()> {
    let mut signals =
        Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|&s| !is_ignored(s)))?;
    thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        // The lock is held to the end, so nothing new starts and no killed child is reported.
        let list = leftovers();
        for leftover in list.values() {
            // What is gone already needs no removing.
            let _ = match leftover {
                Leftover::ProcessGroup(id) => kill_process_group(*id, Signal::KILL).is_ok(),
                Leftover::File(path) => fs::remove_file(path).is_ok(),
                Leftover::Folder(path) => fs::remove_dir_all(path).is_ok(),
            };
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    })?;
    Ok(())
}

/// Whether `nohup` has asked that a hang-up be ignored. Only Linux tells without `unsafe`.
fn is_ignored(signal: i32) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    signal == SIGHUP && mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
