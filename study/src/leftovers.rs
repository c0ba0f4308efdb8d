//! What to remove when a signal ends the program.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use rustix::process::{Pid, Signal, kill_process_group};

/// Something that must not outlive the program.
pub enum Leftover {
    /// A child with its descendants.
    ProcessGroup(Pid),
    /// An unfinished file.
    File(PathBuf),
    /// An unfinished folder.
    Folder(PathBuf),
}

type Leftovers = BTreeMap<u64, Leftover>;

static LEFTOVERS: Mutex<Leftovers> = Mutex::new(BTreeMap::new());

fn leftovers() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a leftover on the list until it is dropped.
pub struct Guard(u64);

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

/// Lists something that exists already.
pub fn register(leftover: Leftover) -> Guard {
    add(&mut leftovers(), leftover)
}

/// Creates something and lists it in one step, so that no signal falls between the two.
pub fn create<T>(make: impl FnOnce() -> io::Result<(T, Leftover)>) -> io::Result<(T, Guard)> {
    let mut list = leftovers();
    make().map(|(made, leftover)| (made, add(&mut list, leftover)))
}

/// Removes all that is listed, for a program that is about to end. The list stays locked, so
/// nothing new starts and no killed child is reported.
pub fn remove_for_good() {
    let list = leftovers();
    for leftover in list.values() {
        // What is gone already needs no removing.
        let _ = match leftover {
            Leftover::ProcessGroup(id) => kill_process_group(*id, Signal::KILL).is_ok(),
            Leftover::File(path) => fs::remove_file(path).is_ok(),
            Leftover::Folder(path) => fs::remove_dir_all(path).is_ok(),
        };
    }
    std::mem::forget(list);
}
