//! The text of a proof.
//!
//! VIPR derives each row by a rule: `asm` assumes it, `lin` combines earlier rows, `rnd` also rounds
//! the right side, `uns` joins the two sides of a split, and `sol` compares with a listed solution.

mod bounds;
mod document;
mod spool;

use std::borrow::Cow;
use std::io::{self, Write};
use std::rc::Rc;

use cdnopt_models::linear::{Model, Relation, Row, Terms};
use cdnopt_models::number::SparseSum;
use cdnopt_models::{Rational, Sense};

use crate::Parameters;
use crate::domain::{Bound, LOWER, UPPER};
use crate::presolve::Presolved;
use crate::rows::{GlobalRow, Sparse, costs, scaled};
use crate::safe_bound::Combination;
pub use document::Vipr;
use spool::Spool;

/// A derived row that bounds the objective in the direction of minimisation.
#[derive(Clone, Debug)]
pub(crate) struct Derived {
    pub(crate) row: usize,
    /// `None` if the row is 0 ≥ 1, which shows infeasibility.
    pub(crate) bound: Option<Rational>,
}

/// Collects derived rows. It is given them in the columns of the presolved model, and writes them
/// in those of the original one.
pub(crate) struct Writer<'a> {
    model: &'a Model,
    bytes_in_memory: usize,
    spool: Spool,
    /// The original column of each presolved one.
    columns: Vec<usize>,
    /// The presolved objective, in the direction of minimisation.
    costs: Sparse,
    /// The row which says that the original objective is no better than that, if the two differ.
    link: Option<usize>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(model: &'a Model, parameters: &Parameters) -> Self {
        let bytes_in_memory = parameters.proof_bytes_in_memory;
        Self {
            model,
            bytes_in_memory,
            spool: Spool::new(model.bounds().count() + model.rows().len(), bytes_in_memory),
            columns: (0..model.variables().len()).collect(),
            costs: costs(model),
            link: None,
        }
    }

    /// Takes all further rows to be in the columns of this model.
    pub(crate) fn enter(&mut self, presolved: &Presolved<'_>) -> io::Result<()> {
        self.costs = costs(&presolved.model);
        self.link = None;
        if !presolved.link.is_empty() {
            let mut difference = SparseSum::default();
            costs(self.model).iter().for_each(|(at, by)| difference.add(*at, by, &Rational::ONE));
            for (column, cost) in &self.costs {
                difference.add(presolved.columns[*column], cost, &(-1).into());
            }
            self.columns = (0..self.model.variables().len()).collect();
            let row = Row::new(difference.take(), Relation::AtLeast, Rational::ZERO);
            self.link = Some(self.derive(&row, "lin", presolved.link.clone())?);
        }
        self.columns.clone_from(&presolved.columns);
        Ok(())
    }

    /// The size of the derived rows so far, needed or not.
    pub(crate) fn bytes(&self) -> u64 {
        self.spool.bytes()
    }

    /// The size of those that [`Writer::need`] was told of, with all that they rest on.
    pub(crate) fn needed_bytes(&self) -> u64 {
        self.spool.needed_bytes()
    }

    /// Notes that the proof will likely rest on a row.
    pub(crate) fn need(&mut self, row: usize) {
        self.spool.need(row);
    }

    pub(crate) fn need_nothing(&mut self) {
        self.spool.need_nothing();
    }

    fn is_integer(&self, column: usize) -> bool {
        self.model.variables()[self.columns[column]].integer
    }

    /// Whether the left side is a whole number at every point.
    pub(crate) fn is_whole(&self, row: &Row) -> bool {
        row.terms.iter().all(|(var, by)| self.is_integer(var.index()) && by.is_integer())
    }

    fn signed(&self, value: &Rational) -> Rational {
        if self.model.sense() == Sense::Minimize { value.clone() } else { -value }
    }

    fn no_better(&self) -> char {
        if self.model.sense() == Sense::Minimize { 'G' } else { 'L' }
    }

    fn begin_objective_bound(&mut self, bound: Option<&Rational>) -> io::Result<()> {
        let letter = self.no_better();
        match bound.map(|bound| self.signed(bound)) {
            Some(bound) => write!(self.spool.row, "{letter} {bound} OBJ"),
            None => write!(self.spool.row, "G 1 0"),
        }
    }

    fn begin_bound(&mut self, column: usize, end: usize, value: &Rational) -> io::Result<()> {
        write!(self.spool.row, "{} {value} 1 {} 1", ['G', 'L'][end], self.columns[column])
    }

    fn begin_row(&mut self, Row { terms, relation, rhs, .. }: &Row) -> io::Result<()> {
        let text = &mut self.spool.row;
        write!(text, "{} {rhs} {}", relation.letter(), terms.len())?;
        terms.iter().try_for_each(|(var, by)| write!(text, " {} {by}", self.columns[var.index()]))
    }

    fn end_with(&mut self, rule: &str, mut multipliers: Sparse) -> io::Result<usize> {
        multipliers.sort_unstable_by_key(|(row, _)| *row);
        multipliers.dedup_by(|later, earlier| {
            (later.0 == earlier.0).then(|| earlier.1 += &later.1).is_some()
        });
        write!(self.spool.row, " {{ {rule} {}", multipliers.len())?;
        for (row, by) in multipliers {
            self.spool.refer_to(row)?;
            write!(self.spool.row, " {by}")?;
        }
        self.spool.end_row()
    }

    /// Ends a row with a rule that lists only rows, if any.
    fn end_after(&mut self, rule: &str, rows: &[usize]) -> io::Result<usize> {
        write!(self.spool.row, " {{ {rule}")?;
        rows.iter().try_for_each(|&row| self.spool.refer_to(row))?;
        self.spool.end_row()
    }

    /// The assumptions `column ≤ below` and `column ≥ below + 1`.
    pub(crate) fn assume_bounds(
        &mut self,
        column: usize,
        below: Rational,
    ) -> io::Result<[Rc<Bound>; 2]> {
        let mut assume = |end, value: Rational| {
            self.begin_bound(column, end, &value)?;
            io::Result::Ok(Bound::stated(column, end, value, self.end_after("asm", &[])?))
        };
        let above = &below + Rational::ONE;
        Ok([assume(UPPER, below)?, assume(LOWER, above)?])
    }

    /// The assumptions `terms ≤ below` and `terms ≥ below + 1`.
    pub(crate) fn assume_split(
        &mut self,
        terms: Sparse,
        below: Rational,
    ) -> io::Result<[GlobalRow<'static>; 2]> {
        let mut assume = |row: Row| {
            self.begin_row(&row)?;
            io::Result::Ok(GlobalRow::new(Cow::Owned(row), self.end_after("asm", &[])?))
        };
        let above = Row::new(terms.clone(), Relation::AtLeast, &below + Rational::ONE);
        Ok([assume(Row::new(terms, Relation::AtMost, below))?, assume(above)?])
    }

    /// Derives a row by `lin` or `rnd`.
    pub(crate) fn derive(
        &mut self,
        row: &Row,
        rule: &str,
        multipliers: Sparse,
    ) -> io::Result<usize> {
        self.begin_row(row)?;
        self.end_with(rule, multipliers)
    }

    /// Derives a row from both sides of a split: for each, a row and its assumption.
    pub(crate) fn join(&mut self, row: &Row, sides: [usize; 4]) -> io::Result<usize> {
        self.begin_row(row)?;
        self.end_after("uns", &sides)
    }

    /// Derives a `≥` row from a combination under each of the two assumptions of a split.
    pub(crate) fn join_combinations(
        &mut self,
        row: &Row,
        assumptions: [usize; 2],
        combinations: [Combination; 2],
        rows: &[GlobalRow<'_>],
    ) -> io::Result<usize> {
        let rule = if self.is_whole(row) { "rnd" } else { "lin" };
        let [below, above] = combinations.map(|combination| {
            let multipliers = self.premises(combination, rows)?;
            self.derive(row, rule, multipliers)
        });
        self.join(row, [below?, assumptions[0], above?, assumptions[1]])
    }

    /// The row which says that the objective is at most `rhs`, the incumbent's cutoff.
    pub(crate) fn cut_off(&mut self, rhs: Rational) -> io::Result<GlobalRow<'static>> {
        let sign = Rational::from(self.model.sense().sign());
        let letter = if sign.is_positive() { 'L' } else { 'G' };
        // `sol` steps by 1, and rounding does the rest of a greater unit.
        let unit =
            self.model.objective_unit().filter(|unit| unit.is_integer() && *unit > Rational::ONE);
        let by_one = unit.as_ref().map_or(rhs.clone(), |unit| &rhs + unit - Rational::ONE);
        write!(self.spool.row, "{letter} {} OBJ", by_one * &sign)?;
        let mut multipliers = vec![(self.end_after("sol", &[])?, sign)];
        if let Some(unit) = unit {
            multipliers[0].1 /= &unit;
            let whole = scaled(self.model.objective(), &multipliers[0].1);
            write!(
                self.spool.row,
                "L {} {}",
                &rhs / &unit,
                Listed(&Row::new(whole, Relation::AtMost, Rational::ZERO).terms)
            )?;
            multipliers = vec![(self.end_with("rnd", multipliers)?, unit)];
        }
        multipliers.extend(self.link.map(|link| (link, (-1).into())));
        let row = Row::new(self.costs.clone(), Relation::AtMost, rhs);
        let index = self.derive(&row, "lin", multipliers)?;
        Ok(GlobalRow::new(Cow::Owned(row), index))
    }

    /// Writes a bound on the presolved objective as one on the original.
    pub(crate) fn bound(
        &mut self,
        bound: Rational,
        combination: Combination,
        rows: &[GlobalRow<'_>],
    ) -> io::Result<Derived> {
        let mut multipliers = self.premises(combination, rows)?;
        multipliers.extend(self.link.map(|link| (link, Rational::ONE)));
        self.combine(bound, multipliers)
    }

    /// Writes a Farkas proof as 0 ≥ 1.
    pub(crate) fn refute(
        &mut self,
        farkas_proof: Combination,
        rows: &[GlobalRow<'_>],
    ) -> io::Result<Derived> {
        let multipliers = self.premises(farkas_proof, rows)?;
        self.begin_objective_bound(None)?;
        Ok(Derived { row: self.end_with("lin", multipliers)?, bound: None })
    }

    /// From multipliers in the direction of minimisation.
    fn combine(&mut self, bound: Rational, mut multipliers: Sparse) -> io::Result<Derived> {
        self.begin_objective_bound(Some(&bound))?;
        if self.model.sense() == Sense::Maximize {
            multipliers.iter_mut().for_each(|(_, by)| *by = -&*by);
        }
        Ok(Derived { row: self.end_with("lin", multipliers)?, bound: Some(bound) })
    }

    /// The weaker of two bounds, free of the assumption that each was derived under.
    pub(crate) fn unsplit(&mut self, sides: [(Derived, usize); 2]) -> io::Result<Derived> {
        let [(a, a_assumption), (b, b_assumption)] = sides;
        let bound = a.bound.into_iter().chain(b.bound).min();
        self.begin_objective_bound(bound.as_ref())?;
        Ok(Derived {
            row: self.end_after("uns", &[a.row, a_assumption, b.row, b_assumption])?,
            bound,
        })
    }

    /// Raises a bound to the next whole multiple of the objective's unit.
    pub(crate) fn round(&mut self, derived: Derived, unit: &Rational) -> io::Result<Derived> {
        let Some(bound) = &derived.bound else { return Ok(derived) };
        let units = (bound / unit).ceil();
        let scale = Rational::ONE / unit;
        let whole: Terms =
            self.model.objective().iter().map(|(var, cost)| (*var, cost * &scale)).collect();
        let letter = self.no_better();
        let rhs = self.signed(&units);
        write!(self.spool.row, "{letter} {rhs} {}", Listed(&whole))?;
        let rounded = self.end_with("rnd", vec![(derived.row, scale)])?;
        self.combine(units * unit, vec![(rounded, self.signed(unit))])
    }
}

struct Listed<'a>(&'a Terms);

impl std::fmt::Display for Listed<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.0.len())?;
        self.0.iter().try_for_each(|(var, value)| write!(f, " {} {value}", var.index()))
    }
}
