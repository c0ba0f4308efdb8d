//! Searches for better solutions that run beside the proof: in turns with it, or on other threads.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope, Thread};
use std::time::{Duration, Instant};

use cdnopt_models::{Problem, Rational, Sense};
use cdnopt_verify::Verified;

use crate::searcher::HEURISTICS;
use crate::{Deadline, Search};

const STAGE: &str = "searching for better solutions";
/// Most solves end sooner. They are left alone, so they give the same solution every time.
const HEAD_START: Duration = Duration::from_millis(200);
/// On one thread, the least and the greatest share of the time that goes to the improver.
const TIME_SHARES: (f64, f64) = (0.1, 0.6);
/// Its share where the proof is unlikely to get past its root.
const FAVOURED_SHARE: f64 = 0.7;
/// Between those, it may go on for so many times as long as it took to its last find.
const TIME_PER_FIND: f64 = 4.0;

/// A search without an end. It never looks at the clock, so a count of rounds is repeatable.
pub(crate) trait Improver<S> {
    /// Works for a few milliseconds. Returns a solution that seems to beat the best one.
    fn round(&mut self, best: Option<&Verified<S>>) -> Option<S>;
}

/// Makes an improver from a seed, if there is one for the instance.
pub(crate) type MakeImprover<P> =
    for<'a> fn(&'a P, u64) -> Option<Box<dyn Improver<<P as Problem>::Solution> + 'a>>;

/// The improvers of one solve.
pub(crate) struct Improvers<'a, S> {
    /// That of the solve's own thread. It is made when it is first needed.
    own: Option<Option<Box<dyn Improver<S> + 'a>>>,
    others: Option<OtherThreads<S>>,
    time_shares: (f64, f64),
    started: Instant,
    spent: Duration,
    spent_at_last_find: Duration,
}

impl<S> Improvers<'_, S> {
    pub(crate) fn new() -> Self {
        let (spent, spent_at_last_find) = Default::default();
        let started = Instant::now();
        Self {
            own: None,
            others: None,
            time_shares: TIME_SHARES,
            started,
            spent,
            spent_at_last_find,
        }
    }

    pub(crate) fn have_threads(&self) -> bool {
        self.others.is_some()
    }

    fn has_its_turn(&self) -> bool {
        let elapsed = self.started.elapsed();
        let earned = self.spent_at_last_find.mul_f64(TIME_PER_FIND);
        let (least, most) = self.time_shares;
        let due = earned.clamp(elapsed.mul_f64(least), elapsed.mul_f64(most));
        elapsed > HEAD_START && self.spent < due
    }
}

/// The other threads, which end when this is dropped.
struct OtherThreads<S> {
    shared: Arc<Shared<S>>,
    threads: Vec<Thread>,
    /// Gets a message for each panic, and is closed once all threads have ended.
    panics: Receiver<()>,
}

impl<S> Drop for OtherThreads<S> {
    fn drop(&mut self) {
        self.stop();
    }
}

impl<S> OtherThreads<S> {
    fn stop(&self) {
        self.shared.is_over.store(true, Ordering::Relaxed);
        self.threads.iter().for_each(Thread::unpark);
    }
}

/// What the threads share.
struct Shared<S> {
    sense: Sense,
    best: Mutex<Option<Arc<Verified<S>>>>,
    is_paused: AtomicBool,
    is_over: AtomicBool,
}

impl<S> Shared<S> {
    fn best(&self) -> MutexGuard<'_, Option<Arc<Verified<S>>>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(&self, objective: &Rational, solution: impl FnOnce() -> Verified<S>) {
        let mut best = self.best();
        if best.as_ref().is_none_or(|best| self.sense.prefers(objective, best.objective())) {
            *best = Some(Arc::new(solution()));
        }
    }
}

fn run_improver<P: Problem>(
    instance: &P,
    make: MakeImprover<P>,
    seed: u64,
    shared: &Shared<P::Solution>,
) {
    let goes_on = || !shared.is_over.load(Ordering::Relaxed);
    let start = Deadline::after(Some(HEAD_START));
    while goes_on() && !start.has_passed() {
        thread::park_timeout(start.remaining().unwrap_or_default());
    }
    let Some(mut improver) = goes_on().then(|| make(instance, seed)).flatten() else { return };
    while goes_on() {
        if shared.is_paused.load(Ordering::Relaxed) {
            thread::park();
            continue;
        }
        let best = shared.best().clone();
        if let Some(found) = improver.round(best.as_deref())
            && let Ok(found) = cdnopt_verify::check(instance, found, &Rational::ZERO)
        {
            shared.offer(&found.objective().clone(), || found);
        }
    }
}

impl<'a, P: Problem> Search<'a, P> {
    /// Starts an improver on each thread that the options allow beyond this one.
    pub(crate) fn spawn_improvers<'scope>(&mut self, scope: &'scope Scope<'scope, '_>)
    where
        'a: 'scope,
    {
        let is_wanted = self.options.threads > 1 && self.may_use(HEURISTICS);
        let Some(make) = self.method.improver.filter(|_| is_wanted) else { return };
        self.announce(Some(HEURISTICS));
        let (panicked, panics) = mpsc::channel();
        let instance = self.instance();
        let (best, is_paused, is_over) = Default::default();
        let shared = Arc::new(Shared { sense: instance.sense(), best, is_paused, is_over });
        let spawn = |seed: usize| {
            let shared = Arc::clone(&shared);
            let panicked = panicked.clone();
            let run = move || {
                let run = AssertUnwindSafe(|| run_improver(instance, make, seed as u64, &shared));
                if panic::catch_unwind(run).is_err() {
                    let _ = panicked.send(());
                }
            };
            Some(thread::Builder::new().spawn_scoped(scope, run).ok()?.thread().clone())
        };
        let threads = (1..self.options.threads).map_while(spawn).collect();
        self.improvers.others = Some(OtherThreads { shared, threads, panics });
        self.exchange_incumbents();
    }

    /// Runs a step that is told how many threads it may use. The improvers pause meanwhile.
    pub(crate) fn on_all_threads<T>(&self, step: impl FnOnce(usize) -> T) -> T {
        let others = self.improvers.others.as_ref();
        others.iter().for_each(|others| others.shared.is_paused.store(true, Ordering::Relaxed));
        let result = step(self.options.threads.max(1));
        if let Some(others) = others {
            others.shared.is_paused.store(false, Ordering::Relaxed);
            others.threads.iter().for_each(Thread::unpark);
        }
        result
    }

    /// Waits for the other threads to end, and notes if one of them panicked.
    pub(crate) fn stop_threads(&mut self) {
        let Some(others) = self.improvers.others.take() else { return };
        others.stop();
        if others.panics.iter().count() > 0 {
            self.give_up_on(HEURISTICS, "a panic");
        }
    }

    /// Has this thread go on with another improver.
    pub(crate) fn use_improver(&mut self, improver: Box<dyn Improver<P::Solution> + 'a>) {
        self.improvers.own = Some(Some(improver));
    }

    /// Trades the best solution with the other threads, and says whether theirs was better.
    fn exchange_incumbents(&mut self) -> bool {
        let Some(OtherThreads { shared, .. }) = &self.improvers.others else { return false };
        let ours = self.standing().best();
        ours.iter().for_each(|&ours| shared.offer(ours.objective(), || ours.clone()));
        let theirs = shared.best().clone().filter(|theirs| {
            ours.is_none_or(|ours| shared.sense.prefers(theirs.objective(), ours.objective()))
        });
        theirs.is_some_and(|theirs| self.accept(Arc::unwrap_or_clone(theirs)))
    }

    /// Lets the improvers catch up with a proof, which calls this often. Says whether the best
    /// solution has changed.
    pub(crate) fn poll(&mut self) -> bool {
        #[cfg(feature = "highs")]
        if self.highs.is_some() {
            return self.poll_highs();
        }
        match self.improvers.others {
            Some(_) => self.exchange_incumbents(),
            None => self.has_budget() && self.improve_while(|it| it.improvers.has_its_turn()),
        }
    }

    /// Spends a share of the budget before a step that may not poll for long, unless other threads
    /// search meanwhile.
    pub(crate) fn improve_ahead(&mut self, share: f64) {
        if self.has_budget() && self.improvers.others.is_none() && !self.should_stop() {
            let deadline = self.deadline().share(share);
            self.stage(STAGE);
            self.improve_while(|_| !deadline.has_passed());
        }
    }

    /// Gives the improver most of the time once a proof is past its root.
    pub(crate) fn favour_improver(&mut self) {
        self.improvers.time_shares = (FAVOURED_SHARE, FAVOURED_SHARE);
    }

    /// Spends what is left of the budget.
    pub(crate) fn improve_to_the_end(&mut self) {
        if self.has_budget() && self.method.improver.is_some() && !self.should_stop() {
            self.stage(STAGE);
            self.improve_while(|_| true);
        }
    }

    /// Runs the improver until so many rounds in a row have found nothing. Says whether any did.
    pub(crate) fn improve(&mut self, patience: usize) -> bool {
        let mut idle = 0;
        let mut last = self.standing().objective().cloned();
        self.improve_while(|search| {
            let best = search.standing().objective();
            idle = if best == last.as_ref() { idle + 1 } else { 1 };
            last = best.cloned();
            idle <= patience
        })
    }

    fn has_improver(&self) -> bool {
        self.improvers.own.as_ref().map_or(self.method.improver.is_some(), Option::is_some)
    }

    /// Runs the improver while `goes_on` allows, and says whether the best solution has changed.
    pub(crate) fn improve_while(&mut self, mut goes_on: impl FnMut(&Self) -> bool) -> bool {
        let mut has_improved = self.exchange_incumbents();
        while self.has_improver() && goes_on(self) && !self.should_stop() {
            let started = Instant::now();
            let round = |search: &mut Self| {
                let instance = search.instance();
                let make = || search.method.improver?(instance, 0);
                let mut own = search.improvers.own.take().unwrap_or_else(make);
                let found = own.as_mut().map(|own| own.round(search.standing().best()));
                search.improvers.own = Some(own);
                Ok(found)
            };
            let Some(found) = self.guarded(HEURISTICS, round).flatten() else { break };
            // Floating point may have misled it, and then there is just no find.
            let is_better = found.is_some_and(|found| self.offer(found) == Ok(true));
            self.improvers.spent += started.elapsed();
            if is_better {
                self.improvers.spent_at_last_find = self.improvers.spent;
            }
            has_improved |= self.exchange_incumbents() | is_better;
        }
        has_improved
    }
}

#[cfg(test)]
mod tests {
    use cdnopt_corpus::named;
    use cdnopt_heuristics::{Context, Heuristic};

    use super::*;
    use crate::{Method, Options, methods};

    /// The improver alone gets from a poor start to the known optimum, by feasible solutions.
    fn assert_reaches<P: Problem>(method: Method<P>, start: Option<&Heuristic<P>>, name: &str) {
        let case = named::find(name).unwrap();
        let (instance, optimum): (P, _) = (case.instance().unwrap(), case.optimum.unwrap());
        let check = |found| cdnopt_verify::check(&instance, found, &Rational::ZERO).unwrap();
        let is_optimal = |it: &Verified<_>| (it.objective().to_f64() / optimum - 1.0).abs() < 1e-9;
        let at_once = Options::new().with_time_limit(Duration::ZERO);
        let mut best = match start {
            Some(start) => check(start.run(&instance, &Context::new(0)).unwrap().solution),
            None => method.solve(&instance, &at_once).unwrap().best().unwrap().clone(),
        };
        assert!(!is_optimal(&best), "{name} needs no search");
        let mut improver = method.improver.unwrap()(&instance, 0).unwrap();
        for _ in 0..300 {
            let found = improver.round(Some(&best)).map(check);
            best = found
                .filter(|it| P::SENSE.prefers(it.objective(), best.objective()))
                .unwrap_or(best);
            if is_optimal(&best) {
                return;
            }
        }
        panic!("{name}: {}, not {optimum}", best.objective());
    }

    #[test]
    fn each_improver_reaches_a_known_optimum() {
        use cdnopt_heuristics::{boxes, maus};
        assert_reaches(methods::boxes::KPUFLP, Some(&boxes::random()), "kpuflp/geant2012");
        assert_reaches(methods::boxes::RAINBOW, Some(&boxes::random()), "rainbow/petersen");
        assert_reaches(methods::maus::METHOD, Some(&maus::GREEDY), "maus/random-5");
        assert_reaches(methods::bucket::METHOD, None, "bucket/q1-6");
    }
}
