//! The trials of many instances, in sum.

use cdnopt_models::{Problem, Rational, Sense};
use cdnopt_verify::trial::{Response, Trial, Verdict};
use cdnopt_verify::{Assurance, Ratio, RatioRange, Standing, Status};
use serde::{Deserialize, Serialize};

use crate::statistics::Estimate;

/// All that an audit found of one instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The instance's position in the audit.
    pub index: usize,
    /// Where it came from.
    pub instance: String,
    /// The seed that the heuristics were given.
    pub seed: u64,
    /// Its problem.
    pub problem: String,
    /// The direction of its objective.
    pub sense: Sense,
    /// Whether its optimum is known.
    pub status: Status,
    /// The best objective that anyone found.
    pub best: Option<f64>,
    /// The bound on the optimum.
    pub bound: Option<f64>,
    /// What the bound rests on.
    pub assurance: Option<Assurance>,
    /// What went wrong in solving it.
    pub notes: Vec<String>,
    /// A trial for each heuristic that applies.
    pub trials: Vec<Trial>,
}

impl Record {
    /// The record of the instance with this position, name and seed.
    pub fn new<P: Problem>(
        (index, instance, seed): (usize, &str, u64),
        standing: &Standing<P::Solution>,
        trials: Vec<Trial>,
    ) -> Self {
        Self {
            index,
            instance: instance.into(),
            seed,
            problem: P::NAME.into(),
            sense: P::SENSE,
            status: standing.status(),
            best: standing.objective().map(Rational::to_f64),
            bound: standing.bound().and_then(|bound| bound.proven.value()).map(Rational::to_f64),
            assurance: standing.assurance(),
            notes: standing.notes().to_vec(),
            trials,
        }
    }

    /// Whether the optimum, or that there is none, is proven.
    pub fn is_settled(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }
}

/// One heuristic on all the instances of one problem. Ratios are over its feasible answers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The name of the heuristic.
    pub name: String,
    /// The problem.
    pub problem: String,
    /// The worst verdict of its trials.
    pub verdict: Verdict,
    /// The instances that it ran on.
    pub instances: usize,
    /// Infeasible answers, crashes and time-outs.
    pub invalid: usize,
    /// The instances on which it admitted that it found no solution.
    pub no_solution: usize,
    /// Answers that are worse than claimed.
    pub refuted: usize,
    /// The mean ratio, unless an unproven optimum leaves only a range.
    pub mean_ratio: Option<Ratio>,
    /// The worst ratio, unless an unproven optimum leaves only a range.
    pub worst_ratio: Option<Ratio>,
    /// The half-width of the 95% confidence interval of `mean_ratio`.
    pub mean_ratio_margin: Option<f64>,
    /// Where the mean ratio lies.
    pub mean_ratio_range: Option<RatioRange>,
    /// Where the worst ratio lies.
    pub worst_ratio_range: Option<RatioRange>,
    /// The share of its instances on which it met a proven optimum.
    pub share_optimal: f64,
    /// Its mean running time.
    pub mean_seconds: f64,
}

impl Row {
    fn of(record: &Record, trials: &[&Trial]) -> Self {
        let count =
            |counts: fn(&Trial) -> bool| trials.iter().filter(|trial| counts(trial)).count();
        let ratios: Vec<RatioRange> = trials.iter().filter_map(|trial| trial.ratio()).collect();
        let ends = [|r: &RatioRange| r.low.0, |r: &RatioRange| r.high.0];
        let [lows, highs] = ends.map(|end| ratios.iter().map(end).collect::<Vec<f64>>());
        let range = |reduce: &dyn Fn(&[f64]) -> Option<f64>| {
            Some(RatioRange { low: Ratio(reduce(&lows)?), high: Ratio(reduce(&highs)?) })
        };
        let worse = if record.sense == Sense::Minimize { f64::max } else { f64::min };
        let mean = range(&|values| Some(Estimate::of(values)?.mean));
        let worst = range(&|values| values.iter().copied().reduce(worse));
        let mean_ratio = mean.and_then(RatioRange::exact);
        let optimal =
            count(|trial| matches!(trial.response, Response::Feasible { optimal: true, .. }));
        Self {
            name: trials[0].heuristic.clone(),
            problem: record.problem.clone(),
            verdict: trials.iter().map(|trial| trial.verdict).fold(Verdict::Holds, Verdict::max),
            instances: trials.len(),
            invalid: count(|trial| trial.verdict == Verdict::Invalid),
            no_solution: count(|trial| matches!(trial.response, Response::NoSolution { .. })),
            refuted: count(|trial| trial.verdict == Verdict::Refuted),
            mean_ratio,
            worst_ratio: worst.and_then(RatioRange::exact),
            mean_ratio_margin: mean_ratio.and_then(|_| Estimate::of(&lows)?.margin),
            mean_ratio_range: mean,
            worst_ratio_range: worst,
            share_optimal: optimal as f64 / trials.len() as f64,
            mean_seconds: trials.iter().map(|trial| trial.seconds).sum::<f64>()
                / trials.len() as f64,
        }
    }

    /// Its trials among `records`, each with its record.
    pub fn trials<'a>(
        &'a self,
        records: &'a [Record],
    ) -> impl Iterator<Item = (&'a Record, &'a Trial)> {
        all_trials(records).filter(|(record, trial)| {
            record.problem == self.problem && trial.heuristic == self.name
        })
    }
}

fn all_trials(records: &[Record]) -> impl Iterator<Item = (&Record, &Trial)> {
    records.iter().flat_map(|record| record.trials.iter().map(move |trial| (record, trial)))
}

/// The result of an audit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The worst verdict of any trial; undecided if there was none.
    pub verdict: Verdict,
    /// The number of instances.
    pub instances: usize,
    /// Those whose optimum was not proven.
    pub unproven: usize,
    /// The weakest assurance among the bounds.
    pub assurance: Option<Assurance>,
    /// A row for each problem and heuristic, in order of appearance.
    pub heuristics: Vec<Row>,
}

impl Summary {
    /// Sums up records, which must be in the order of their indices for the sums to be repeatable.
    pub fn of(records: &[Record]) -> Self {
        let mut groups: Vec<(&Record, Vec<&Trial>)> = Vec::new();
        for (record, trial) in all_trials(records) {
            let belongs = |(first, trials): &&mut (&Record, Vec<&Trial>)| {
                first.problem == record.problem && trials[0].heuristic == trial.heuristic
            };
            match groups.iter_mut().find(belongs) {
                Some((_, trials)) => trials.push(trial),
                None => groups.push((record, vec![trial])),
            }
        }
        let heuristics: Vec<Row> =
            groups.iter().map(|(record, trials)| Row::of(record, trials)).collect();
        Self {
            verdict: heuristics.iter().map(|row| row.verdict).max().unwrap_or(Verdict::Undecided),
            instances: records.len(),
            unproven: records.iter().filter(|record| !record.is_settled()).count(),
            assurance: records.iter().filter_map(|record| record.assurance).min(),
            heuristics,
        }
    }
}
