//! Bound propagation (Savelsbergh, "Preprocessing and probing techniques for mixed integer
//! programming problems", 1994).
//!
//! With all its variables at the bounds that make its activity least, a row `a·x ≤ b` has some
//! slack. If that is negative, the node is infeasible. Otherwise no variable can move further than
//! the slack allows, which may tighten its other bound; and then the rows that use that bound are
//! visited in turn. It runs in floating point, with a margin above any rounding error, so each bound
//! that it finds follows exactly from its reason.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Model, Var};

use crate::Parameters;
use crate::domain::{Bound, Domain, Reason, UPPER};
use crate::rows::GlobalRow;
use crate::safe_bound::{self, Combination};

/// A row as `sign · terms ≤ sign · rhs`: its position, and the sign.
pub(crate) type Side = (usize, i8);

pub(crate) struct Propagator<'a> {
    parameters: &'a Parameters,
    integer: Vec<bool>,
    /// For each end of each column, the sides whose least activity rests on it.
    watchers: Vec<[Vec<Side>; 2]>,
    queue: VecDeque<Side>,
    /// For each row, whether its side of either sign is in the queue.
    queued: Vec<[bool; 2]>,
    /// For each row, how often it has implied a bound or closed a node.
    uses: Vec<u64>,
    /// Whether the finite bounds of continuous variables are tightened too, to their exact values.
    pub(crate) is_thorough: bool,
    /// The terms that were visited so far.
    pub(crate) work: usize,
}

fn sides(row: &GlobalRow<'_>) -> impl Iterator<Item = i8> {
    [(1, row.float.upper), (-1, row.float.lower)]
        .into_iter()
        .filter(|it| it.1.is_finite())
        .map(|it| it.0)
}

/// The end of a variable at which its term is least.
fn least_end(entry: f64, sign: i8) -> usize {
    usize::from((entry < 0.0) == (sign > 0))
}

impl<'a> Propagator<'a> {
    pub(crate) fn new(model: &Model, rows: &[GlobalRow<'_>], parameters: &'a Parameters) -> Self {
        let integer: Vec<bool> = model.variables().iter().map(|it| it.integer).collect();
        let watchers = vec![[Vec::new(), Vec::new()]; integer.len()];
        let queue = VecDeque::new();
        let mut this = Self {
            parameters,
            integer,
            watchers,
            queue,
            queued: Vec::new(),
            uses: Vec::new(),
            is_thorough: false,
            work: 0,
        };
        rows.iter().enumerate().for_each(|(at, row)| this.watch(at, row));
        this
    }

    /// From now on, visits a row whenever a bound changes its least activity.
    pub(crate) fn watch(&mut self, at: usize, row: &GlobalRow<'_>) {
        for sign in sides(row) {
            for &(column, entry) in &row.float.entries {
                self.watchers[column][least_end(entry, sign)].push((at, sign));
            }
        }
    }

    /// No longer visits these rows, which are in rising order.
    pub(crate) fn unwatch(&mut self, rows: &[usize]) {
        for sides in self.watchers.iter_mut().flatten() {
            sides.retain(|(row, _)| rows.binary_search(row).is_err());
        }
    }

    /// Whether a row has implied nothing of late. Each question halves its record.
    pub(crate) fn has_been_idle(&mut self, row: usize) -> bool {
        self.uses.get_mut(row).is_none_or(|uses| std::mem::replace(uses, *uses / 2) == 0)
    }

    /// Draws the consequences of some rows, and of the bounds imposed since `mark`. It stops at a
    /// side that no point within the bounds satisfies.
    pub(crate) fn run(
        &mut self,
        rows: &[GlobalRow<'_>],
        domain: &mut Domain,
        first: impl Iterator<Item = usize>,
        mut mark: usize,
    ) -> Option<Side> {
        self.queued.resize(rows.len(), [false; 2]);
        self.uses.resize(rows.len(), 0);
        let Self { parameters, integer, watchers, queue, queued, uses, is_thorough, work } = self;
        let mut woken: Vec<Side> =
            first.flat_map(|at| sides(&rows[at]).map(move |it| (at, it))).collect();
        let mut conflict = None;
        for _ in 0..parameters.propagation_steps + parameters.propagation_steps_per_row * rows.len()
        {
            woken.extend(domain.since(mark).flat_map(|bound| &watchers[bound.column][bound.end]));
            mark = domain.mark();
            queue.extend(woken.drain(..).filter(|&(at, sign)| {
                !std::mem::replace(&mut queued[at][usize::from(sign > 0)], true)
            }));
            let Some((at, sign)) = queue.pop_front() else { break };
            queued[at][usize::from(sign > 0)] = false;
            *work += rows[at].float.entries.len();
            let holds = tighten(&rows[at], (at, sign), integer, *is_thorough, domain, parameters);
            uses[at] += u64::from(!holds || domain.mark() > mark);
            if !holds {
                conflict = Some((at, sign));
                break;
            }
        }
        queue.drain(..).for_each(|(at, _)| queued[at] = [false; 2]);
        conflict
    }
}

/// Imposes the bounds that one side implies, or says that it cannot hold. Unless it `is_thorough`, a
/// continuous variable gets one only where it has none, or is alone in a row: any will do to absorb
/// the errors of duals.
fn tighten(
    row: &GlobalRow<'_>,
    (at, sign): Side,
    integer: &[bool],
    is_thorough: bool,
    domain: &mut Domain,
    parameters: &Parameters,
) -> bool {
    let entries = &row.float.entries;
    let rhs = if sign > 0 { row.float.upper } else { -row.float.lower };
    let mut slack = rhs;
    let mut size = rhs.abs();
    // The one column, if any, whose least term is infinite.
    let mut unbounded = None;
    let mut widest = 0f64;
    for &(column, entry) in entries {
        let bounds = domain.floats[column];
        let least = f64::from(sign) * entry * bounds[least_end(entry, sign)];
        widest = widest.max(entry.abs() * (bounds[1] - bounds[0]));
        if least.is_finite() {
            slack -= least;
            size += least.abs();
        } else if unbounded.replace(column).is_some() {
            return true;
        }
    }
    // More than the rounding errors of the sum and of its terms.
    slack += size * 1e-15 * (entries.len() + 8) as f64;
    if unbounded.is_none() && (slack < 0.0 || slack >= widest) {
        return slack >= 0.0;
    }
    let mut shared: Option<Rc<Reason>> = None;
    let mut exact_slack = None;
    for (term, &(column, entry)) in entries.iter().enumerate() {
        let bounds = domain.floats[column];
        let can_move_too_far = || entry.abs() * (bounds[1] - bounds[0]) > slack;
        if !unbounded.map_or_else(can_move_too_far, |unbounded| unbounded == column) {
            continue;
        }
        let end = 1 - least_end(entry, sign);
        // Mirrored, so that the new bound is an upper one.
        let direction = if end == UPPER { 1.0 } else { -1.0 };
        let from = if unbounded.is_some() { 0.0 } else { direction * bounds[1 - end] };
        let reach = slack / entry.abs();
        let earlier = direction * bounds[end];
        let size = from.abs() + reach.abs();
        let is_alone = entries.len() == 1;
        let bound = match integer[column] {
            true => from + reach.floor(),
            // Rounded outwards to a short fraction.
            false => ((from + reach + 1e-9 * size) * 1024.0).ceil() / 1024.0,
        };
        let value = if integer[column] || !is_thorough {
            let is_wanted = integer[column] || is_alone || earlier.is_infinite();
            let is_new = bound < earlier && size <= parameters.max_implied_bound;
            (is_wanted && is_new).then(|| Rational::from_f64(direction * bound)).flatten()
        } else {
            let range = bounds[1] - bounds[0];
            let step =
                parameters.min_bound_progress * if range.is_finite() { range } else { 1.0 + size };
            if !is_alone
                && (from + reach >= earlier - step || size > parameters.max_presolved_bound)
            {
                continue;
            }
            let slack = exact_slack.get_or_insert_with(|| slack_of(row, sign, domain));
            if unbounded.is_none() && slack.is_negative() {
                return false;
            }
            let start = domain.value(column, 1 - end).cloned().unwrap_or_default();
            let exact =
                start + &*slack / (&row.exact.terms[term].1 * Rational::from(i32::from(sign)));
            let is_short = is_alone || slack.is_zero() || exact.denominator() <= 1_000_000.into();
            let value = if is_short { Some(exact) } else { Rational::from_f64(direction * bound) };
            let is_tighter = |value: &Rational| {
                let earlier = domain.value(column, end);
                earlier
                    .is_none_or(|earlier| value != earlier && (value < earlier) == (end == UPPER))
            };
            value.filter(is_tighter)
        };
        let Some(value) = value else { continue };
        let reason = shared.get_or_insert_with(|| reason(row, (at, sign), domain));
        if reason.depth <= parameters.max_implication_depth {
            let reason = Some(Rc::clone(reason));
            domain.impose(Rc::new(Bound { column, end, value, index: Cell::new(None), reason }));
        }
    }
    true
}

/// How far the least activity of a side, without its infinite term, is below the right side.
fn slack_of(row: &GlobalRow<'_>, sign: i8, domain: &Domain) -> Rational {
    let least = |(var, by): &(Var, Rational)| {
        Some(by * domain.value(var.index(), usize::from(by.is_negative() == (sign > 0)))?)
    };
    let activity: Rational = row.exact.terms.iter().filter_map(least).sum();
    (&row.exact.rhs - activity) * Rational::from(i32::from(sign))
}

/// The Farkas proof of a side that [`Propagator::run`] stopped at.
pub(crate) fn conflict_proof(
    rows: &[GlobalRow<'_>],
    (at, sign): Side,
    domain: &Domain,
) -> Option<Combination> {
    let proof = safe_bound::combine(&[], [(&rows[at], i32::from(-sign).into())], domain);
    proof.filter(|proof| proof.rhs.is_positive())
}

fn reason(row: &GlobalRow<'_>, (at, sign): Side, domain: &Domain) -> Rc<Reason> {
    let least =
        |&(column, entry): &(usize, f64)| domain.bounds[column][least_end(entry, sign)].clone();
    let bounds: Vec<_> = row.float.entries.iter().map(least).collect();
    let earlier = bounds.iter().flatten().filter_map(|bound| Some(bound.reason.as_ref()?.depth));
    let depth = 1 + earlier.max().unwrap_or(0);
    Rc::new(Reason { row: at, is_at_most: sign > 0, depth, bounds, blocks: RefCell::default() })
}
