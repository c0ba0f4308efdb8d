//! HiGHS as the searcher of a proof: when it works, and what is taken from it.
//!
//! One run lasts for the whole solve. It takes turns with the prover, or has a thread of its own.
//! Only its points count, and its bound is reported as a solver's word beside the certified one.

use std::rc::Rc;
use std::time::{Duration, Instant};

use cdnopt_models::{Formulation, Problem};
use cdnopt_prover::lp::rational_point;
use cdnopt_prover::{Parameters, dual_bound};

use crate::backend::highs::{Program, Progress, Run};
use crate::backend::{Finish, HIGHS, Request};
use crate::{Deadline, Search, SolveError};

/// A small model is left to the prover for so long or, without a budget, for so many nodes.
const HEAD_START: Duration = Duration::from_millis(500);
const HEAD_START_NODES: u64 = 10_000;
/// The shares of the time left that the root's relaxation, and then a first search, may take.
const RELAXATION_SHARE: f64 = 0.6;
const FIRST_SEARCH_SHARE: f64 = 0.15;
/// A first search has stalled after this time, or these nodes, and twice the work to its last gain.
const STALL: Duration = Duration::from_millis(500);
const STALL_NODES: u64 = 50;
/// In turns, the least and the greatest time that HiGHS gets, as multiples of the prover's.
const TIME_RATIOS: (f64, f64) = (0.1, 0.5);
/// The same, while there is no solution.
const RATIO_WITHOUT_SOLUTION: f64 = 2.0;
/// Between those, it may go on for so many times as long as it took to its last gain.
const TIME_PER_GAIN: u32 = 2;
/// Past this share of the budget, a proof that is still far off will hardly end. HiGHS then gets this
/// share of the rest, for the sake of the solution.
const LATE: f64 = 0.55;
const LATE_SHARE: f64 = 0.6;
/// Without a budget, it gets one node for so many of the prover's.
const PROVER_NODES_PER_NODE: u64 = 20;
/// The shortest turn.
const TURN: Duration = Duration::from_millis(50);
const TURN_NODES: u64 = 100;
/// The share of the time left for which the prover waits, if HiGHS is in a step that cannot pause.
const PATIENCE: f64 = 0.2;
/// Points are checked no more often than so many times as long as the last one took.
const WORK_PER_CHECK: u32 = 5;
/// From so many rows on, HiGHS is slow to its first good point, and the root's point is rounded.
const HUGE_ROWS: usize = 10_000;

/// The state of the search.
pub(crate) struct HighsSearch<'a, S> {
    formulation: Rc<Formulation<'a, S>>,
    /// It starts with the first turn.
    run: Option<Run>,
    started: Instant,
    prover_nodes: u64,
    /// The time that went into checking its points, and when the next may be checked.
    checking: Duration,
    next_check: Instant,
}

impl<'a, P: Problem> Search<'a, P> {
    /// Readies HiGHS for the prover's polls. On a large model it first gives the root a certified
    /// bound, and the prover a point to start from.
    pub(crate) fn bring_in_highs(
        &mut self,
        formulation: &Rc<Formulation<'a, P::Solution>>,
    ) -> Result<(), SolveError> {
        let model = &formulation.model;
        let is_large = !Parameters::DEFAULT.is_small(model);
        let started = Instant::now();
        let mut highs = HighsSearch {
            formulation: Rc::clone(formulation),
            run: None,
            started,
            prover_nodes: 0,
            checking: Duration::ZERO,
            next_check: started,
        };
        let relaxation_deadline = self.deadline().share(RELAXATION_SHARE);
        let is_root_solved = !is_large || self.work_on_the_root(&mut highs, relaxation_deadline)?;
        // The prover would only begin the same relaxation again.
        let is_beyond_prover = !is_root_solved && relaxation_deadline.has_passed();
        // The first variable is the constant.
        if model.variables().iter().skip(1).any(|variable| variable.integer) {
            highs.started = Instant::now();
            // Without a bound the prover goes first.
            if is_large && self.standing().bound().is_some() && !self.should_stop() {
                self.stage(HIGHS);
                self.with_run(&mut highs, |search, highs, run| {
                    match is_beyond_prover {
                        true => search.search_while(highs, run, search.deadline(), |_| true),
                        false => search.search_until_stalled(highs, run, FIRST_SEARCH_SHARE),
                    }
                    search.record_word(highs, run)
                });
            }
            self.highs = Some(highs);
        }
        Ok(())
    }

    /// Certifies the bound of the relaxation, makes what it can of its point, and says if it has one.
    fn work_on_the_root(
        &mut self,
        highs: &mut HighsSearch<'a, P::Solution>,
        deadline: Deadline,
    ) -> Result<bool, SolveError> {
        let formulation = Rc::clone(&highs.formulation);
        let model = &formulation.model;
        let program = Program::of(model);
        self.stage("bounding the root");
        let Some(relaxed) = self.guarded(HIGHS, |_| program.solve_relaxation(deadline)) else {
            return Ok(false);
        };
        let certify = |search: &mut Self| {
            let best = search.start_point(&formulation);
            let duals = relaxed.duals.as_deref().unwrap_or_default();
            let Some(proof) = dual_bound(model, duals, best.as_deref())? else { return Ok(()) };
            search.log(format_args!("the root's duals prove {}", proof.claim()));
            search.record_proof(model, None, proof)
        };
        certify(self)?;

        let is_huge = model.rows().len() >= HUGE_ROWS;
        let Some(values) = relaxed.values.as_ref().filter(|_| !self.should_stop()) else {
            return Ok(false);
        };
        if let Some(point) = rational_point(model, values, &Parameters::DEFAULT) {
            // Mending is a solve in rationals, which the prover would only do again.
            let solution = formulation.decode(&point);
            let is_worth_mending = is_huge || self.gap() > 0.0;
            _ = if is_worth_mending { self.offer_rounded(solution) } else { self.offer(solution) };
        } else if is_huge {
            self.stage("rounding the root's point");
            self.guarded(HIGHS, |search| {
                let deadline = search.deadline().share(2.0 * FIRST_SEARCH_SHARE);
                let run = Run::search(program.near(values), &Request::new(deadline))?;
                search.search_until_stalled(highs, &run, 2.0 * FIRST_SEARCH_SHARE);
                Ok(())
            });
        }
        if self.is_settled() && self.options.proof.is_some() {
            // A last proof lists the best point, so that it stands alone.
            certify(self)?;
        }
        Ok(true)
    }

    /// Lets HiGHS catch up with the prover. Says whether the best solution has changed.
    pub(crate) fn poll_highs(&mut self) -> bool {
        let Some(mut highs) = self.highs.take() else { return false };
        highs.prover_nodes += 1;
        let is_early = match self.has_budget() || self.options.threads > 1 {
            true => highs.started.elapsed() < HEAD_START,
            false => highs.prover_nodes < HEAD_START_NODES,
        };
        let has_improved = (highs.run.is_some() || !is_early) && self.take_turn(&mut highs);
        self.highs = Some(highs);
        has_improved
    }

    fn take_turn(&mut self, highs: &mut HighsSearch<'a, P::Solution>) -> bool {
        let now = highs.run.as_ref().map(Run::progress).unwrap_or_default();
        let has_news = now.has_point && highs.next_check <= Instant::now();
        let permit = self.permit(highs, &now);
        let is_due = match (&highs.run, self.options.threads > 1) {
            (None, _) => true,
            (Some(_), true) => has_news,
            (Some(run), false) => {
                has_news || !run.has_ended() && permit(&now.after(TURN, TURN_NODES))
            }
        };
        let turn = |search: &mut Self, highs: &mut _, run: &Run| {
            if search.options.threads <= 1 {
                run.resume(permit);
                run.wait(search.deadline().share(PATIENCE));
            }
            Ok(search.take_point(highs, run))
        };
        is_due && self.with_run(highs, turn) == Some(true)
    }

    /// Whether HiGHS has had less than its share. Without a budget no clock is read.
    fn permit(
        &self,
        highs: &HighsSearch<'a, P::Solution>,
        before: &Progress,
    ) -> impl Fn(&Progress) -> bool + Send + use<P> {
        let checking = highs.checking;
        let proving = highs.started.elapsed().saturating_sub(before.work.time + checking);
        let nodes = highs.prover_nodes / PROVER_NODES_PER_NODE;
        let has_budget = self.has_budget();
        let has_solution = self.standing().best().is_some();
        let deadline = self.deadline().share(PATIENCE);
        let budget = self.options.time_limit.unwrap_or_default();
        let left = self.deadline().remaining().unwrap_or_default();
        let late = budget.mul_f64(1.0 - LATE).saturating_sub(left).mul_f64(LATE_SHARE);
        move |now| {
            let earned = match now.last_gain {
                _ if now.is_near_bound => Duration::ZERO,
                // Its best heuristics come at the end of its root.
                _ if now.work.nodes == 0 => Duration::MAX,
                gain => gain.unwrap_or_default().time * TIME_PER_GAIN,
            };
            let due = match has_solution || now.last_gain.is_some() {
                true => {
                    earned.clamp(proving.mul_f64(TIME_RATIOS.0), proving.mul_f64(TIME_RATIOS.1))
                }
                false => proving.mul_f64(RATIO_WITHOUT_SOLUTION),
            };
            let due = if now.has_small_gap { due } else { due + late };
            let is_behind =
                if has_budget { now.work.time + checking < due } else { now.work.nodes < nodes };
            is_behind && !deadline.has_passed()
        }
    }

    /// Gives HiGHS what is left of the budget, records its word, and ends it.
    pub(crate) fn dismiss_highs(&mut self) {
        let Some(mut highs) = self.highs.take() else { return };
        let goes_on = self.has_budget() && !self.should_stop();
        if goes_on || highs.run.is_some() && !self.is_settled() {
            self.stage(HIGHS);
            self.with_run(&mut highs, |search, highs, run| {
                let deadline = search.deadline().share(if goes_on { 0.9 } else { 0.0 });
                search.search_while(highs, run, deadline, |_| true);
                search.record_word(highs, run)
            });
        }
        if let Some(run) = highs.run {
            // A worker need not wait, as it is killed in the end.
            let is_worker = self.options.evidence;
            run.cancel(if is_worker {
                Deadline::after(Some(Duration::ZERO))
            } else {
                self.deadline()
            });
            self.announce(None);
        }
    }

    /// Takes a step with the run, which is started if it has not been.
    fn with_run<T>(
        &mut self,
        highs: &mut HighsSearch<'a, P::Solution>,
        step: impl FnOnce(&mut Self, &mut HighsSearch<'a, P::Solution>, &Run) -> Result<T, SolveError>,
    ) -> Option<T> {
        let result = self.guarded(HIGHS, |search| {
            let run = highs.run.take().map_or_else(|| search.start_run(highs), Ok)?;
            let result = step(search, highs, &run)?;
            if search.options.threads > 1 {
                run.resume(|_| true);
            }
            highs.run = Some(run);
            Ok(result)
        });
        if highs.run.as_ref().is_some_and(Run::is_working) {
            self.announce(Some(HIGHS));
        }
        result
    }

    fn start_run(&self, highs: &HighsSearch<'a, P::Solution>) -> Result<Run, SolveError> {
        let start = self.start_point(&highs.formulation);
        let mut request = Request::new(self.deadline());
        request.start = start.as_deref();
        Run::search(Program::of(&highs.formulation.model), &request)
    }

    fn search_until_stalled(
        &mut self,
        highs: &mut HighsSearch<'a, P::Solution>,
        run: &Run,
        share: f64,
    ) {
        let has_budget = self.has_budget();
        self.search_while(highs, run, self.deadline().share(share), move |now| {
            match (now.last_gain, has_budget) {
                (None, true) => true,
                (Some(gain), true) => now.work.time < STALL + 2 * gain.time,
                (gain, false) => now.work.nodes < STALL_NODES + 2 * gain.unwrap_or_default().nodes,
            }
        });
    }

    /// Lets a run work, and checks its points as they come.
    fn search_while(
        &mut self,
        highs: &mut HighsSearch<'a, P::Solution>,
        run: &Run,
        deadline: Deadline,
        goes_on: impl Fn(&Progress) -> bool + Copy + Send + 'static,
    ) {
        loop {
            // Which points are skipped depends on the clock, so a repeatable run skips none.
            let next_check = if self.has_budget() { highs.next_check } else { highs.started };
            run.resume(move |now| {
                let has_news = now.has_point && next_check <= Instant::now();
                goes_on(now) && !has_news && !deadline.has_passed()
            });
            run.wait(deadline);
            let is_over = run.has_ended() || deadline.has_passed() || !goes_on(&run.progress());
            self.take_point(highs, run);
            if is_over || self.should_stop() {
                return;
            }
        }
    }

    /// Offers the run's new point, if it has one, and says whether that is the best solution.
    fn take_point(&mut self, highs: &mut HighsSearch<'a, P::Solution>, run: &Run) -> bool {
        let started = Instant::now();
        let model = &highs.formulation.model;
        let Some(point) = run.take_point(model) else { return false };
        let value = model.value_at(&point);
        let is_promising =
            self.standing().objective().is_none_or(|best| model.sense().prefers(&value, best));
        let offered = is_promising.then(|| self.offer_rounded(highs.formulation.decode(&point)));
        match &offered {
            Some(Ok(true)) => self.log(format_args!("{HIGHS} found {}", value.to_f64())),
            Some(Err(flaws)) => self.log(format_args!("a point of {HIGHS} is refused: {flaws}")),
            _ => {}
        }
        highs.checking += started.elapsed();
        highs.next_check = Instant::now() + WORK_PER_CHECK * started.elapsed();
        offered == Some(Ok(true))
    }

    fn record_word(
        &mut self,
        highs: &HighsSearch<'a, P::Solution>,
        run: &Run,
    ) -> Result<(), SolveError> {
        let model = &highs.formulation.model;
        let report = run.report(model, self.standing().best().is_some())?;
        if report.finish == Finish::Infeasible && self.should_stop() && !self.is_settled() {
            self.note(format!("{HIGHS} calls the model infeasible, which was not proved"));
        }
        if let Some(bound) = self.cautious_bound(&report, model.objective_unit()) {
            self.record_solver_bound(bound);
        }
        Ok(())
    }
}
