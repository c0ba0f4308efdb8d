//! Rounding cuts at the root. They are found in floating point, and made safe as Eifler and Gleixner
//! do ("Safe and Verified Gomory Mixed-Integer Cuts in a Rational Mixed-Integer Program Framework"):
//! the certificate derives each on both sides of a split.

mod aggregation;
mod equation;
mod safe;

use std::borrow::Cow;
use std::io;

use cdnopt_models::Rational;
use cdnopt_models::linear::{Relation, Row};

use super::lines::Line;
use super::relaxation::Relaxation;
use super::writer::Writer;
use crate::Deadline;
use crate::clp::{LpStatus, Simplex};
use aggregation::Aggregator;
use equation::{Context, Cut};

const MOST_ROUNDS: usize = 40;
const CUTS_A_ROUND: usize = 50;
/// Rounds in a row that hardly raise the bound, after which there are no more.
const PATIENCE: usize = 3;
/// Cuts slow down every node, so they stay only if they close this share of the gap.
const WORTHWHILE: f64 = 0.05;

/// Strengthens a solved relaxation, whose objective must rise to `target`, and solves it again.
pub(super) fn strengthen(
    relaxation: &mut Relaxation<'_>,
    writer: &mut Writer<'_>,
    target: Option<f64>,
    deadline: Deadline,
) -> io::Result<LpStatus> {
    let start = relaxation.lp.objective();
    round_right_sides(relaxation, writer)?;
    let (first_cut, aggregator) = (relaxation.lines.len(), Aggregator::new(relaxation));
    let mut status = relaxation.solve(Simplex::Dual, deadline);
    let (mut objective, mut idle) = (relaxation.lp.objective(), 0);
    for _ in 0..MOST_ROUNDS {
        let is_enough = target.is_some_and(|target| objective >= target);
        if status != LpStatus::Optimal || is_enough || idle == PATIENCE || deadline.has_passed() {
            break;
        }
        let added = add_cuts(relaxation, &aggregator, writer)?;
        if added.is_empty() {
            break;
        }
        relaxation.release(|line, is_tight| line >= first_cut && !is_tight);
        relaxation.hold(&added);
        status = relaxation.solve(Simplex::Dual, deadline);
        let rise = relaxation.lp.objective() - objective;
        objective += rise;
        let gap = target.unwrap_or(objective) - start;
        idle = if rise > 2e-3 * gap + 1e-9 { 0 } else { idle + 1 };
    }
    if matches!(status, LpStatus::Infeasible | LpStatus::Stopped) {
        return Ok(status);
    }
    let gap = target.map_or(1e-2 * start.abs(), |target| target - start);
    let helps = status == LpStatus::Optimal && objective - start > WORTHWHILE * gap;
    relaxation.release(|line, is_tight| line >= first_cut && !(is_tight && helps));
    Ok(relaxation.solve(Simplex::Primal, deadline))
}

/// A row of integer variables holds with its right side rounded to a multiple of their unit.
fn round_right_sides(relaxation: &mut Relaxation<'_>, writer: &mut Writer<'_>) -> io::Result<()> {
    let (model, first) = (relaxation.model, relaxation.lines.len());
    for (at, row) in model.rows().iter().enumerate() {
        let Some(unit) = equation::unit(model, row).filter(|it| !(&row.rhs / it).is_integer())
        else {
            continue;
        };
        let terms = row.terms.iter().map(|(var, value)| (var.index(), value / &unit)).collect();
        let rounded = match row.relation {
            Relation::AtLeast => Row::new(terms, row.relation, (&row.rhs / &unit).ceil()),
            _ => Row::new(terms, Relation::AtMost, (&row.rhs / &unit).floor()),
        };
        let multiple = [(relaxation.lines[at].index, Rational::ONE / unit)];
        let index = writer.derive(&rounded, "rnd", &multiple)?;
        relaxation.lines.push(Line::new(Cow::Owned(rounded), index));
    }
    relaxation.hold(&(first..relaxation.lines.len()).collect::<Vec<_>>());
    Ok(())
}

/// Proves the deepest cuts that are not nearly parallel, and lists their lines.
fn add_cuts(
    relaxation: &mut Relaxation<'_>,
    aggregator: &Aggregator,
    writer: &mut Writer<'_>,
) -> io::Result<Vec<usize>> {
    let context = Context::new(relaxation, aggregator.units());
    let mut candidates = aggregator.cuts(&context);
    candidates.extend(gomory_cuts(relaxation, &context));
    candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let (mut chosen, mut lines): (Vec<Cut>, _) = (Vec::new(), Vec::new());
    for cut in candidates {
        if chosen.len() < CUTS_A_ROUND
            && chosen.iter().all(|other| cut.cosine(other) < 0.95)
            && let Some(line) = safe::prove(&cut, relaxation, writer)?
        {
            lines.push(line);
            chosen.push(cut);
        }
    }
    let first = relaxation.lines.len();
    relaxation.lines.extend(lines);
    Ok((first..relaxation.lines.len()).collect())
}

fn gomory_cuts(relaxation: &Relaxation<'_>, context: &Context<'_>) -> Vec<Cut> {
    let (lp, variables) = (&relaxation.lp, relaxation.model.variables());
    let is_fractional = |&at: &usize| (lp.values()[at] - lp.values()[at].round()).abs() > 0.01;
    let columns = (0..variables.len()).filter(|&at| variables[at].integer).filter(is_fractional);
    let cut =
        |column| context.equation(&relaxation.hint(&lp.tableau_row(column)?))?.cut(1.0, context);
    columns.filter_map(cut).collect()
}
