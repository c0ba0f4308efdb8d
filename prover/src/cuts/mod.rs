//! Cuts at the root.
//!
//! In each round every [`Separator`] proposes cuts in floating point. The best that are not nearly
//! parallel are made safe, proved and added, and the LP is solved again. Each is a split cut: it
//! holds on both sides of a disjunction π·x ≤ k or π·x ≥ k + 1, which is how VIPR can derive it.
//! Cliques take a split for each literal, and so have a proof of their own.

mod cliques;
mod equation;
mod gomory;
mod mir;
mod safe;
mod zero_half;

use std::io;

use crate::Parameters;
use crate::branch_and_bound::BranchAndBound;
use crate::lp::{LpStatus, Simplex};
use crate::rows::GlobalRow;
use crate::run::Effort;
use equation::{Context, Cut};

/// A family of cuts.
trait Separator {
    /// Cuts that the solution of the LP violates. They need not be exactly valid.
    fn separate(&self, context: &Context<'_>) -> Vec<Cut>;
}

impl BranchAndBound<'_, '_> {
    fn cutting_parameters(&self) -> Parameters {
        let mut parameters = self.parameters.clone();
        if let Effort::Patient(factor) = self.run.effort {
            parameters.max_stalled_rounds += factor * parameters.max_quick_stalled_rounds;
            parameters.max_cut_length *= factor;
            parameters.max_gomory_rows *= factor;
        } else {
            parameters.min_round_gain = parameters.min_quick_round_gain;
            parameters.max_stalled_rounds = parameters.max_quick_stalled_rounds;
            if parameters.is_small(self.run.model) {
                parameters.max_cut_rounds = parameters.max_quick_rounds;
            }
        }
        parameters
    }

    /// Strengthens the solved relaxation of the root, and solves it again.
    pub(crate) fn cut_loop(&mut self) -> io::Result<LpStatus> {
        let parameters = &self.cutting_parameters();
        let deadline = self.run.goal.deadline;
        let end_of_cutting = deadline.share(parameters.cutting_share);
        let target = self.target();
        let start = self.relaxation.lp.objective();
        let first_cut = self.relaxation.model.rows().len();
        let first_new_cut = self.relaxation.rows.len();
        let mut units = Vec::new();
        let separators: [&dyn Separator; 4] =
            [&mir::Mir, &zero_half::ZeroHalf, &mir::Surrogate, &gomory::Gomory];
        let mut status = self.relaxation.solve(Simplex::Dual, deadline);
        let mut objective = self.relaxation.lp.objective();
        let mut stalled = 0;
        let mut conflict_graph = cliques::ConflictGraph::default();
        let mut is_slowing = false;
        let entries = self.relaxation.entries();
        for round in 1..=parameters.max_cut_rounds {
            if status != LpStatus::Optimal
                || target.is_some_and(|target| objective >= target)
                || stalled == parameters.max_stalled_rounds
                || end_of_cutting.has_passed()
            {
                break;
            }
            units.extend(equation::slack_units(&self.relaxation, units.len()));
            let context = Context::new(&self.relaxation, &units, parameters);
            let separators = &separators[..if is_slowing { 4 } else { 2 }];
            let candidates = separators.iter().flat_map(|it| it.separate(&context)).collect();
            let mut cuts = self.select_and_prove(candidates)?;
            cuts.extend(self.clique_cuts(&mut conflict_graph)?);
            if cuts.is_empty() && is_slowing {
                break;
            }
            self.relaxation.pool(|row, is_tight| row >= first_cut && !is_tight);
            let added = self.add_cuts(cuts);
            status = self.relaxation.solve(Simplex::Dual, deadline);
            let gain = self.relaxation.lp.objective() - objective;
            objective += gain;
            // Against what is left of the gap, or else against what was gained so far.
            let gap =
                target.map_or(f64::INFINITY, |target| target - objective).min(objective - start);
            let has_gained = gain > parameters.min_round_gain * gap + parameters.dual_tolerance;
            is_slowing = gain <= parameters.gomory_round_gain * gap + parameters.dual_tolerance;
            stalled = if has_gained { 0 } else { stalled + 1 };
            let bound = self.relaxation.unscaled(objective);
            self.run
                .callbacks
                .log(format_args!("LP bound {bound} after round {round}; cuts {added}"));
        }
        if status == LpStatus::Optimal && !end_of_cutting.has_passed() {
            units.extend(equation::slack_units(&self.relaxation, units.len()));
            status = self.try_dense_cut(&units)?;
            objective = self.relaxation.lp.objective();
        }
        if matches!(status, LpStatus::Infeasible | LpStatus::Stopped) {
            return Ok(status);
        }
        self.relaxation.pool(|row, is_tight| row >= first_cut && !is_tight);
        let growth = self.relaxation.entries() as f64 / entries as f64;
        let needed = (parameters.fill_cost * growth.ln()).max(parameters.min_total_cut_gain);
        if status == LpStatus::Optimal {
            status = self.relaxation.solve(Simplex::Primal, deadline);
        }
        // A point tells how wide the gap is.
        if status == LpStatus::Optimal && self.will_branch() {
            status = self.look_for_a_point();
        }
        let gap = self.target().map_or(parameters.assumed_gap * start.abs(), |it| it - start);
        if status != LpStatus::Optimal || objective - start <= needed * gap {
            self.relaxation.pool(|row, _| row >= first_new_cut);
            self.relaxation.drop_from_pool(first_new_cut);
        }
        Ok(self.relaxation.solve(Simplex::Primal, deadline))
    }

    /// Adds the cut from the sum of all rows, however long, if it closes much of the gap. It would
    /// slow down every node.
    fn try_dense_cut(&mut self, units: &[Option<f64>]) -> io::Result<LpStatus> {
        let objective = self.relaxation.lp.objective();
        let Some(target) = self.target().filter(|_| self.will_branch()) else {
            return Ok(LpStatus::Optimal);
        };
        let max_cut_length = self.parameters.max_surrogate_length;
        let parameters = &Parameters { max_cut_length, ..self.parameters.clone() };
        let candidates =
            mir::Surrogate.separate(&Context::new(&self.relaxation, units, parameters));
        let cuts = self.select_and_prove(candidates)?;
        let first = self.relaxation.rows.len();
        let deadline = self.run.goal.deadline;
        if self.add_cuts(cuts) == 0 {
            return Ok(LpStatus::Optimal);
        }
        let status = self.relaxation.solve(Simplex::Dual, deadline);
        let gain = self.relaxation.lp.objective() - objective;
        if status != LpStatus::Optimal
            || gain >= parameters.min_surrogate_gain * (target - objective)
        {
            return Ok(status);
        }
        self.relaxation.pool(|row, _| row >= first);
        self.relaxation.drop_from_pool(first);
        Ok(self.relaxation.solve(Simplex::Primal, deadline))
    }

    /// Proves the cuts of the highest scores that are not nearly parallel.
    fn select_and_prove(
        &mut self,
        mut candidates: Vec<Cut>,
    ) -> io::Result<Vec<GlobalRow<'static>>> {
        candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut chosen: Vec<Cut> = Vec::new();
        let mut proved = Vec::new();
        for cut in candidates {
            if chosen.len() == self.parameters.max_cuts_per_round {
                break;
            }
            let direction = cut.direction(self.relaxation.width());
            if chosen.iter().all(|other| other.cosine(&direction) < self.parameters.max_parallelism)
                && let Some(row) = safe::prove(&cut, &self.relaxation, &mut self.run.writer)?
            {
                proved.push(row);
                chosen.push(cut);
            }
        }
        Ok(proved)
    }

    /// Puts proved cuts in the LP, and returns their number.
    fn add_cuts(&mut self, cuts: Vec<GlobalRow<'static>>) -> usize {
        let first = self.relaxation.rows.len();
        let added: Vec<usize> = (first..first + cuts.len()).collect();
        self.relaxation.rows.extend(cuts);
        self.relaxation.add_to_lp(&added);
        self.run.counted.cuts += added.len() as u64;
        added.len()
    }
}
