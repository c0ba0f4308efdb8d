//! A run of HiGHS that can be paused. It has a thread of its own, which waits in a callback.

use std::ffi::CStr;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::api::{self, Ending, Observer, Value};
use super::program::Program;
use crate::{Deadline, SolveError};

const STACK_BYTES: usize = 16 << 20;
/// A point that gains less than this share of the objective is no sign that more will come.
const LEAST_GAIN: f64 = 1e-4;
const SMALL_GAP: f64 = 1e-3;

/// The work of a run, without its pauses.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub(crate) time: Duration,
    pub(crate) nodes: u64,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub(crate) work: Work,
    /// The work up to the last point that was a real gain.
    pub(crate) last_gain: Option<Work>,
    /// Whether its own bound leaves no room for a real gain.
    pub(crate) is_near_bound: bool,
    /// Whether its best point is within [`SMALL_GAP`] of its bound.
    pub(crate) has_small_gap: bool,
    /// Whether a point waits to be taken.
    pub(crate) has_point: bool,
}

impl Progress {
    /// The same, after some more work without a find.
    pub(crate) fn after(self, time: Duration, nodes: u64) -> Self {
        Self { work: Work { time: self.work.time + time, nodes: self.work.nodes + nodes }, ..self }
    }
}

type Permit = Box<dyn Fn(&Progress) -> bool + Send>;

#[derive(Default)]
pub(super) struct State {
    progress: Progress,
    /// It runs while this holds.
    permit: Option<Permit>,
    /// When its time was last counted, unless it is paused.
    running_since: Option<Instant>,
    is_cancelled: bool,
    objective_at_last_gain: Option<f64>,
    /// The best point, with its objective.
    pub(super) best: Option<(Vec<f64>, f64)>,
    pub(super) bound: Option<f64>,
    pub(super) ending: Option<Result<Ending, String>>,
}

impl State {
    fn count_time(&mut self) {
        if let Some(since) = &mut self.running_since {
            self.progress.work.time += std::mem::replace(since, Instant::now()).elapsed();
        }
    }

    fn may_run(&self) -> bool {
        self.is_cancelled || self.permit.as_ref().is_some_and(|permit| permit(&self.progress))
    }

    fn keep(&mut self, values: &[f64], objective: f64) {
        self.count_time();
        if self.objective_at_last_gain.is_none_or(|last| is_gain(last, objective)) {
            self.objective_at_last_gain = Some(objective);
            self.progress.last_gain = Some(self.progress.work);
        }
        self.progress.has_point |= self.best.as_ref().is_none_or(|(best, _)| best != values);
        self.best = Some((values.to_vec(), objective));
    }
}

fn is_gain(from: f64, to: f64) -> bool {
    from - to > LEAST_GAIN * from.abs()
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while(&self, deadline: Deadline, holds: impl FnMut(&mut State) -> bool) {
        let limit = deadline.remaining().unwrap_or(Duration::MAX);
        drop(self.changed.wait_timeout_while(self.state(), limit, holds));
    }
}

impl Observer for &Shared {
    fn found(&mut self, values: &[f64], objective: f64) {
        self.state().keep(values, objective);
    }

    fn goes_on(&mut self, nodes: u64, bound: f64) -> bool {
        let mut state = self.state();
        state.count_time();
        state.progress.work.nodes = nodes;
        state.bound = Some(bound);
        state.progress.is_near_bound =
            state.best.as_ref().is_some_and(|(_, best)| !is_gain(*best, bound));
        state.progress.has_small_gap =
            state.best.as_ref().is_some_and(|(_, best)| best - bound <= SMALL_GAP * best.abs());
        while !state.may_run() {
            state.permit = None;
            state.running_since = None;
            self.changed.notify_all();
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.running_since = Some(Instant::now());
        }
        !state.is_cancelled
    }
}

/// A run, which is cancelled when this is dropped.
pub(crate) struct Run {
    pub(super) program: Program,
    pub(super) deadline: Deadline,
    shared: Arc<Shared>,
}

impl Run {
    /// Begins a run. That of an integer program pauses at its first chance, unless it is resumed.
    pub(super) fn spawn(
        program: Program,
        mut options: Vec<(&'static CStr, Value)>,
        start: Option<Vec<f64>>,
        deadline: Deadline,
    ) -> Result<Self, SolveError> {
        let shared = Arc::<Shared>::default();
        shared.state().running_since = Some(Instant::now());
        let run = Self { program: program.clone(), deadline, shared: Arc::clone(&shared) };
        let work = move || {
            let limit = deadline.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64());
            options.push((c"time_limit", Value::Real(limit)));
            let ending = api::run(&program, &options, start.as_deref(), &mut &*shared);
            let mut state = shared.state();
            if let Ok(Ending { point: Some((values, objective)), .. }) = &ending {
                state.keep(values, *objective);
            }
            state.count_time();
            state.running_since = None;
            state.ending = Some(ending);
            shared.changed.notify_all();
        };
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        spawned.map_err(|error| SolveError::Solver(format!("HiGHS got no thread: {error}")))?;
        Ok(run)
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.shared.state()
    }

    pub(crate) fn progress(&self) -> Progress {
        let mut state = self.state();
        state.count_time();
        state.progress
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.state().ending.is_some()
    }

    pub(crate) fn is_working(&self) -> bool {
        let state = self.state();
        state.ending.is_none() && state.permit.is_some()
    }

    /// Ends it, and waits for that no longer than until the deadline.
    pub(crate) fn cancel(mut self, deadline: Deadline) {
        self.deadline = deadline;
    }

    /// Lets it work for as long as `permit` holds. It asks between its steps, which can be long.
    pub(crate) fn resume(&self, permit: impl Fn(&Progress) -> bool + Send + 'static) {
        self.state().permit = Some(Box::new(permit));
        self.shared.changed.notify_all();
    }

    /// Waits until it pauses or ends, or the deadline comes.
    pub(crate) fn wait(&self, deadline: Deadline) {
        self.shared.wait_while(deadline, |state| state.ending.is_none() && state.permit.is_some());
    }

    /// The best point, if it is new.
    pub(super) fn take_values(&self) -> Option<Vec<f64>> {
        let mut state = self.state();
        let is_new = std::mem::take(&mut state.progress.has_point);
        state.best.as_ref().filter(|_| is_new).map(|(values, _)| values.clone())
    }
}

impl Drop for Run {
    /// A step that overruns the deadline is left to end by itself.
    fn drop(&mut self) {
        self.state().is_cancelled = true;
        self.shared.changed.notify_all();
        self.shared.wait_while(self.deadline, |state| state.ending.is_none());
    }
}
