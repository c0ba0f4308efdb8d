//! Bound propagation. It runs in floating point, with a margin above any rounding error, so each
//! limit that it finds follows exactly from its reason.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

use super::domain::{Domain, Limit, Reason};
use super::lines::Line;

/// Longer chains of reasons would be written by too deep a recursion.
const LONGEST_CHAIN: usize = 200;
/// Limits stay where floats hold whole numbers exactly.
const GREATEST_LIMIT: f64 = 1e12;

/// A line as `sign · terms ≤ sign · rhs`: its position, and the sign.
pub(super) type Side = (usize, i8);

pub(super) struct Propagator {
    integer: Vec<bool>,
    /// For each end of each column, the sides whose least sum rests on it.
    watchers: Vec<[Vec<Side>; 2]>,
    queue: VecDeque<Side>,
    /// For each line, whether its side of either sign is in the queue.
    queued: Vec<[bool; 2]>,
}

fn sides(line: &Line<'_>) -> impl Iterator<Item = i8> {
    [(1, line.float.upper), (-1, line.float.lower)]
        .into_iter()
        .filter(|it| it.1.is_finite())
        .map(|it| it.0)
}

/// The end of a variable at which its term is least.
fn least_end(entry: f64, sign: i8) -> usize {
    usize::from((entry < 0.0) == (sign > 0))
}

impl Propagator {
    pub(super) fn new(model: &Model, lines: &[Line<'_>]) -> Self {
        let integer: Vec<bool> = model.variables().iter().map(|it| it.integer).collect();
        let mut watchers = vec![[Vec::new(), Vec::new()]; integer.len()];
        for (at, line) in lines.iter().enumerate() {
            for sign in sides(line) {
                for &(column, entry) in &line.float.entries {
                    watchers[column][least_end(entry, sign)].push((at, sign));
                }
            }
        }
        Self { integer, watchers, queue: VecDeque::new(), queued: Vec::new() }
    }

    /// Draws the consequences of some lines, and of the limits imposed since `mark`. It stops at a
    /// side that no point within the limits satisfies.
    pub(super) fn run(
        &mut self,
        (lines, domain): (&[Line<'_>], &mut Domain),
        first: impl Iterator<Item = usize>,
        mut mark: usize,
    ) -> Option<Side> {
        self.queued.resize(lines.len(), [false; 2]);
        let Self { integer, watchers, queue, queued } = self;
        let mut woken: Vec<Side> =
            first.flat_map(|at| sides(&lines[at]).map(move |it| (at, it))).collect();
        let mut conflict = None;
        // Wide ranges can creep inwards for ever.
        for _ in 0..100 + 8 * lines.len() {
            woken.extend(domain.since(mark).flat_map(|limit| &watchers[limit.column][limit.end]));
            mark = domain.mark();
            queue.extend(woken.drain(..).filter(|&(at, sign)| {
                !std::mem::replace(&mut queued[at][usize::from(sign > 0)], true)
            }));
            let Some((at, sign)) = queue.pop_front() else { break };
            queued[at][usize::from(sign > 0)] = false;
            if !tighten(&lines[at], (at, sign), integer, domain) {
                conflict = Some((at, sign));
                break;
            }
        }
        queue.drain(..).for_each(|(at, _)| queued[at] = [false; 2]);
        conflict
    }
}

/// Imposes the limits that one side implies, or says that it cannot hold. A continuous variable
/// gets one only where it has none, or is alone in a row: any will do to absorb the errors of duals.
fn tighten(line: &Line<'_>, (at, sign): Side, integer: &[bool], domain: &mut Domain) -> bool {
    let entries = &line.float.entries;
    let rhs = if sign > 0 { line.float.upper } else { -line.float.lower };
    let (mut slack, mut size, mut open, mut widest) = (rhs, rhs.abs(), None, 0f64);
    for &(column, entry) in entries {
        let limits = domain.floats[column];
        let least = f64::from(sign) * entry * limits[least_end(entry, sign)];
        widest = widest.max(entry.abs() * (limits[1] - limits[0]));
        if least.is_finite() {
            (slack, size) = (slack - least, size + least.abs());
        } else if open.replace(column).is_some() {
            return true;
        }
    }
    slack += size * 1e-15 * (entries.len() + 8) as f64;
    if open.is_none() && (slack < 0.0 || slack >= widest) {
        return slack >= 0.0;
    }
    let mut shared: Option<Rc<Reason>> = None;
    for &(column, entry) in entries.iter().filter(|(it, _)| open.is_none_or(|open| open == *it)) {
        let (limits, end) = (domain.floats[column], 1 - least_end(entry, sign));
        // Mirrored, so that the new limit is an upper one.
        let way = if end == 1 { 1.0 } else { -1.0 };
        let from = if open.is_some() { 0.0 } else { way * limits[1 - end] };
        let (reach, earlier) = (slack / entry.abs(), way * limits[end]);
        let limit = match integer[column] {
            true => from + reach.floor(),
            false if earlier.is_finite() && entries.len() > 1 => continue,
            false => ((from + reach + 1e-9 * (from.abs() + reach.abs())) * 1024.0).ceil() / 1024.0,
        };
        let is_moderate = from.abs() + reach.abs() <= GREATEST_LIMIT;
        let Some(value) =
            (limit < earlier && is_moderate).then(|| Rational::from_f64(way * limit)).flatten()
        else {
            continue;
        };
        let reason = shared.get_or_insert_with(|| reason(line, (at, sign), domain));
        if reason.depth <= LONGEST_CHAIN {
            let (row, reason) = (Cell::new(None), Some(Rc::clone(reason)));
            domain.impose(Rc::new(Limit { column, end, value, row, reason }));
        }
    }
    true
}

fn reason(line: &Line<'_>, (at, sign): Side, domain: &Domain) -> Rc<Reason> {
    let least =
        |&(column, entry): &(usize, f64)| domain.limits[column][least_end(entry, sign)].clone();
    let limits: Vec<_> = line.float.entries.iter().map(least).collect();
    let earlier = limits.iter().flatten().filter_map(|limit| Some(limit.reason.as_ref()?.depth));
    Rc::new(Reason { line: at, depth: 1 + earlier.max().unwrap_or(0), limits })
}
