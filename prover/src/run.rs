//! One run of the prover: presolve, a tree, and another after each restart. Objectives are in the
//! direction of minimisation throughout.

use std::io;
use std::time::{Duration, Instant};

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Variable};

use crate::branch_and_bound::{BranchAndBound, TreeResult};
use crate::branching::PseudoCosts;
use crate::incumbent::Incumbent;
use crate::neighbourhood::Schedule;
use crate::presolve::{Presolved, Presolver, Reduction};
use crate::writer::{Derived, Writer};
use crate::{Callbacks, Ending, Goal, Parameters, Statistics};

/// How much is done at the root. Each is tried until its tree has grown too large.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Neither presolve nor cuts.
    Plain,
    /// Cuts while they gain much.
    Quick,
    /// With longer cuts and more rounds, both by this factor.
    Patient(usize),
}

/// What outlives a restart.
pub(crate) struct Run<'a> {
    pub(crate) model: &'a Model,
    pub(crate) goal: &'a Goal,
    pub(crate) parameters: &'a Parameters,
    pub(crate) callbacks: &'a mut dyn Callbacks,
    pub(crate) writer: Writer<'a>,
    pub(crate) incumbent: Incumbent<'a>,
    /// A ray of the relaxation. Any point then shows that the model is unbounded.
    pub(crate) ray: Option<Vec<Rational>>,
    pub(crate) effort: Effort,
    pub(crate) pseudo_costs: PseudoCosts<'a>,
    pub(crate) presolves: bool,
    pub(crate) restarts: usize,
    pub(crate) max_nodes: u64,
    /// Whether a limit was reached, so that the open nodes are closed with the bounds they have.
    pub(crate) cut_short: bool,
    /// The best bound from before a restart, in case the next tree has no time to reach it.
    pub(crate) earlier_bound: Option<Derived>,
    /// All but what the current relaxation and the writer count themselves.
    pub(crate) counted: Statistics,
    pub(crate) dive_iterations: u64,
    pub(crate) neighbourhoods: Schedule,
    /// If not, it ends at a limit without closing the open nodes.
    pub(crate) wants_bound: bool,
    pub(crate) has_sought_any_point: bool,
    stream_checked_by: Option<Instant>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(model: &'a Model, goal: &'a Goal, callbacks: &'a mut dyn Callbacks) -> Self {
        let parameters = &goal.parameters;
        let is_free =
            |variable: &&Variable| variable.lower.is_none() || variable.lower != variable.upper;
        let has_integers =
            model.variables().iter().filter(is_free).any(|variable| variable.integer);
        let is_tiny = model.rows().len() * model.variables().len() <= parameters.tiny_model_cells;
        Self {
            model,
            goal,
            parameters,
            callbacks,
            writer: Writer::new(model, parameters),
            incumbent: Incumbent::new(model, goal),
            ray: None,
            effort: if is_tiny { Effort::Plain } else { Effort::Quick },
            pseudo_costs: PseudoCosts::new(model.variables().len(), parameters),
            presolves: parameters.presolves && has_integers,
            restarts: 0,
            max_nodes: goal.max_nodes,
            cut_short: false,
            earlier_bound: None,
            counted: Statistics::default(),
            dive_iterations: 0,
            neighbourhoods: Schedule::new(parameters),
            wants_bound: true,
            has_sought_any_point: false,
            stream_checked_by: None,
        }
    }

    pub(crate) fn solve(mut self) -> io::Result<Ending> {
        let strength = |it: &Derived| (it.bound.is_none(), it.bound.clone());
        let root = self.search()?;
        let root = self.earlier_bound.take().into_iter().chain(root).max_by_key(strength);
        let ending = match (root, self.incumbent.point(), self.ray) {
            (Some(mut root), best, None)
            | (Some(mut root @ Derived { bound: None, .. }), best @ None, _) => {
                if let Some(unit) = &self.incumbent.unit {
                    root = self.writer.round(root, unit)?;
                }
                // What was derived from the cutoff holds only for points that beat the best one.
                root.bound = root.bound.into_iter().chain(self.incumbent.value().cloned()).min();
                Ending::Proof(self.writer.finish(&root, best, self.cut_short)?)
            }
            (_, Some(point), Some(ray)) => Ending::Unbounded { point: point.to_vec(), ray },
            _ => Ending::Open,
        };
        let (result, proof_bytes): (&dyn std::fmt::Display, _) = match &ending {
            Ending::Proof(proof) => (proof.claim(), proof.bytes()),
            Ending::Unbounded { .. } => (&"a ray", 0),
            Ending::Open => (&"no finite bound", 0),
        };
        let statistics = Statistics { proof_bytes, ..self.counted };
        self.callbacks.log(format_args!("ended with {result}; {statistics}"));
        self.callbacks.progress(statistics);
        Ok(ending)
    }

    /// Only looks for a point, of which none matters that is not below `cutoff`.
    pub(crate) fn find_point_below(
        mut self,
        cutoff: Option<Rational>,
    ) -> io::Result<(Option<Vec<Rational>>, Statistics)> {
        let least_gain = Rational::power_of_ten(-6);
        let has_unit = self.incumbent.unit.is_some();
        // Without a unit, a tie would have to be settled exactly.
        let target = cutoff.map(|it| if has_unit { it } else { &it - it.abs() * least_gain });
        target.into_iter().for_each(|target| self.incumbent.aim_at(target));
        self.wants_bound = false;
        self.effort = Effort::Quick;
        self.search()?;
        Ok((self.incumbent.point().map(<[_]>::to_vec), self.counted))
    }

    /// The bound of the last tree, if it is finite.
    fn search(&mut self) -> io::Result<Option<Derived>> {
        let original = Presolved::of(self.model);
        self.log_size("", self.model);
        let mut reduction = None;
        if self.presolves && self.effort > Effort::Plain {
            reduction =
                Some(self.presolver().run(&original, original.rows(), &[], original.domain())?);
        }
        loop {
            let presolved = match &reduction {
                Some(Reduction::Infeasible(refutation)) => return Ok(Some(refutation.clone())),
                Some(Reduction::Model(presolved)) => {
                    self.log_size("presolved to ", &presolved.model);
                    presolved
                }
                None => &original,
            };
            match BranchAndBound::new(self, presolved).walk()? {
                TreeResult::Closed(root) => return Ok(Some(root)),
                TreeResult::NoFiniteBound => return Ok(None),
                TreeResult::Restart(next) => reduction = next.or(reduction),
                // The ray is wanted in the original columns.
                TreeResult::Unbounded(_) if reduction.is_some() => {
                    reduction = None;
                    self.presolves = false;
                    self.writer.enter(&original)?;
                }
                TreeResult::Unbounded(ray) => {
                    self.callbacks
                        .log(format_args!("the relaxation is unbounded; looking for any point"));
                    self.ray = Some(ray);
                    self.presolves = false;
                    self.max_nodes = u64::MAX;
                    self.incumbent.forget_target();
                }
            }
        }
    }

    /// Passes on what has been written, if the proof may be streamed and is long enough.
    pub(crate) fn stream(&mut self) -> io::Result<()> {
        let parameters = self.parameters;
        let bytes = self.writer.bytes();
        // Rows that are not needed get checked too, so a late start would not pay.
        let has_time =
            || !self.goal.deadline.less(4 * parameters.checking_time(bytes)).has_passed();
        let begins = self.goal.may_stream
            && !self.writer.is_streaming()
            && bytes >= parameters.bytes_before_streaming
            && !self.cut_short
            && has_time();
        if begins {
            self.writer.begin_stream(self.incumbent.point())?;
        }
        let least = if begins { 0 } else { parameters.streamed_part_bytes };
        if let Some(part) = self.writer.take_part(least) {
            let backlog = self.backlog() + parameters.checking_time(part.len() as u64);
            self.stream_checked_by = Some(Instant::now() + backlog);
            self.callbacks.stream(part);
        }
        Ok(())
    }

    /// About how long the check of what was streamed will still take.
    pub(crate) fn backlog(&self) -> Duration {
        self.stream_checked_by.map_or(Duration::ZERO, |it| it.duration_since(Instant::now()))
    }

    pub(crate) fn presolver(&mut self) -> Presolver<'_, 'a> {
        Presolver {
            parameters: self.parameters,
            writer: &mut self.writer,
            cutoff: self.incumbent.cutoff(),
            deadline: self.goal.deadline.share(self.parameters.presolve_share),
        }
    }

    fn log_size(&mut self, prefix: &str, model: &Model) {
        let rows = model.rows().len();
        let columns = model.variables().len();
        self.callbacks.log(format_args!("{prefix}{rows} rows and {columns} columns"));
    }

    /// Keeps a point of the original model if it is feasible and the best so far, and says whether
    /// it is feasible.
    pub(crate) fn consider(&mut self, point: Vec<Rational>) -> bool {
        let before = self.incumbent.value().cloned();
        let is_feasible = self.incumbent.consider(point);
        if let Some(best) = self.incumbent.value().filter(|best| Some(*best) != before.as_ref()) {
            let objective = (best * Rational::from(self.model.sense().sign())).to_f64();
            let node = self.counted.nodes;
            self.callbacks.log(format_args!("incumbent {objective} at node {node}"));
            self.writer.list(self.incumbent.point());
        }
        is_feasible
    }
}
