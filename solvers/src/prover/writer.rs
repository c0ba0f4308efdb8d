//! The text of a certificate.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use cdnopt_models::linear::{Model, Relation, Terms};
use cdnopt_models::{Rational, Sense};
use cdnopt_verify::Proven;
use tempfile::{SpooledTempFile, spooled_tempfile};

/// Bytes of a certificate that stay in memory; the rest goes to a temporary file.
const IN_MEMORY: usize = 16 << 20;

/// A certificate in VIPR 1.0, not yet checked.
#[derive(Debug)]
pub struct Vipr {
    text: SpooledTempFile,
    claim: Proven,
    cut_short: bool,
}

impl Vipr {
    /// Its text, from the start.
    pub fn reader(&mut self) -> io::Result<impl BufRead + '_> {
        self.text.rewind()?;
        Ok(BufReader::with_capacity(1 << 16, &mut self.text))
    }

    /// What it says that it proves.
    pub(crate) fn claim(&self) -> &Proven {
        &self.claim
    }

    /// Whether a limit stopped the branching.
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}

/// A derived row that bounds the objective in the direction of minimisation.
#[derive(Clone, Debug)]
pub(super) struct Derived {
    pub(super) row: usize,
    /// `None` if the row is the absurdity 0 ≥ 1.
    pub(super) bound: Option<Rational>,
}

/// Collects derived rows. The header needs their count and each its last use, so they are spooled.
pub(super) struct Writer<'a> {
    model: &'a Model,
    bounds: usize,
    rows: BufWriter<SpooledTempFile>,
    last_uses: Vec<Option<usize>>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let rows = BufWriter::new(spooled_tempfile(IN_MEMORY));
        Self { model, bounds: model.bounds().count(), rows, last_uses: Vec::new() }
    }

    fn constraints(&self) -> usize {
        self.bounds + self.model.rows().len()
    }

    /// Ends a row that uses the rows `used`, and gives its index.
    fn end_row(&mut self, used: impl IntoIterator<Item = usize>) -> io::Result<usize> {
        let (constraints, index) = (self.constraints(), self.constraints() + self.last_uses.len());
        for derived in used.into_iter().filter_map(|row| row.checked_sub(constraints)) {
            self.last_uses[derived] = Some(index);
        }
        self.last_uses.push(None);
        writeln!(self.rows, " }}").map(|()| index)
    }

    fn signed(&self, value: &Rational) -> Rational {
        if self.model.sense() == Sense::Minimize { value.clone() } else { -value }
    }

    fn no_better(&self) -> char {
        if self.model.sense() == Sense::Minimize { 'G' } else { 'L' }
    }

    fn begin_bound(&mut self, bound: Option<&Rational>) -> io::Result<()> {
        let (name, letter) = (self.last_uses.len(), self.no_better());
        match bound.map(|bound| self.signed(bound)) {
            Some(bound) => write!(self.rows, "d{name} {letter} {bound} OBJ"),
            None => write!(self.rows, "d{name} G 1 0"),
        }
    }

    pub(super) fn assume(
        &mut self,
        column: usize,
        relation: Relation,
        value: &Rational,
    ) -> io::Result<usize> {
        let (name, letter) = (self.last_uses.len(), relation.letter());
        write!(self.rows, "a{name} {letter} {value} 1 {column} 1 {{ asm")?;
        self.end_row([])
    }

    /// A bound, or the absurdity, from multipliers in the direction of minimisation.
    pub(super) fn combine(
        &mut self,
        bound: Option<Rational>,
        multipliers: &[(usize, Rational)],
    ) -> io::Result<Derived> {
        self.begin_bound(bound.as_ref())?;
        write!(self.rows, " {{ lin {}", multipliers.len())?;
        let negate = bound.is_some() && self.model.sense() == Sense::Maximize;
        for (row, multiplier) in multipliers {
            match negate {
                true => write!(self.rows, " {row} {}", -multiplier)?,
                false => write!(self.rows, " {row} {multiplier}")?,
            }
        }
        Ok(Derived { row: self.end_row(multipliers.iter().map(|(row, _)| *row))?, bound })
    }

    /// The weaker of two bounds, free of the assumption that each was derived under.
    pub(super) fn unsplit(&mut self, sides: [(Derived, usize); 2]) -> io::Result<Derived> {
        let [(a, a_assumption), (b, b_assumption)] = sides;
        let bound = a.bound.into_iter().chain(b.bound).min();
        self.begin_bound(bound.as_ref())?;
        write!(self.rows, " {{ uns {} {a_assumption} {} {b_assumption}", a.row, b.row)?;
        Ok(Derived { row: self.end_row([a.row, a_assumption, b.row, b_assumption])?, bound })
    }

    /// Raises a bound to the next whole multiple of the objective's unit.
    pub(super) fn round(&mut self, derived: Derived, unit: &Rational) -> io::Result<Derived> {
        let Some(bound) = &derived.bound else { return Ok(derived) };
        let (units, scale) = ((bound / unit).ceil(), Rational::ONE / unit);
        let whole: Terms =
            self.model.objective().iter().map(|(var, cost)| (*var, cost * &scale)).collect();
        let (letter, rhs) = (self.no_better(), self.signed(&units));
        write!(
            self.rows,
            "whole {letter} {rhs} {} {{ rnd 1 {} {scale}",
            Sparse(&whole),
            derived.row
        )?;
        let rounded = self.end_row([derived.row])?;
        self.combine(Some(units * unit), &[(rounded, self.signed(unit))])
    }

    /// The whole certificate, which claims `root` and lists the best point.
    pub(super) fn finish(
        mut self,
        root: &Derived,
        best: Option<&[Rational]>,
        cut_short: bool,
    ) -> io::Result<Vipr> {
        let mut out = BufWriter::new(spooled_tempfile(IN_MEMORY));
        self.write_model(&mut out)?;
        self.write_claim(&mut out, root, best)?;
        writeln!(out, "DER {}", self.last_uses.len())?;
        self.rows.rewind()?;
        for (line, last_use) in BufReader::new(self.rows.get_mut()).lines().zip(&self.last_uses) {
            match last_use {
                Some(row) => writeln!(out, "{} {row}", line?)?,
                None => writeln!(out, "{} -1", line?)?,
            }
        }
        let bound = root.bound.as_ref().map(|bound| self.signed(bound));
        let text = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        Ok(Vipr { text, claim: bound.map_or(Proven::Infeasible, Proven::Bound), cut_short })
    }

    fn write_model(&self, out: &mut impl Write) -> io::Result<()> {
        let (model, (names, row_names)) = (self.model, self.model.safe_names());
        writeln!(out, "VER 1.0\nVAR {}\n{}", names.len(), names.join("\n"))?;
        let variables = || model.variables().iter().enumerate();
        let integers = variables().filter(|(_, v)| v.integer).map(|(index, _)| index.to_string());
        let integers: Vec<String> = integers.collect();
        writeln!(out, "INT {}\n{}", integers.len(), integers.join(" "))?;
        let sense = if model.sense() == Sense::Minimize { "min" } else { "max" };
        writeln!(out, "OBJ {sense}\n{}", Sparse(model.objective()))?;
        writeln!(out, "CON {} {}", self.constraints(), self.bounds)?;
        for (index, end, value) in model.bounds() {
            writeln!(out, "{}{index} {} {value} 1 {index} 1", ["lb", "ub"][end], ['G', 'L'][end])?;
        }
        for (row, name) in model.rows().iter().zip(row_names) {
            writeln!(out, "{name} {} {} {}", row.relation.letter(), row.rhs, Sparse(&row.terms))?;
        }
        Ok(())
    }

    fn write_claim(
        &self,
        out: &mut impl Write,
        root: &Derived,
        best: Option<&[Rational]>,
    ) -> io::Result<()> {
        let attained = best.map(|point| self.model.value_at(point).to_string());
        match (root.bound.as_ref().map(|bound| self.signed(bound)), self.model.sense()) {
            (None, _) => writeln!(out, "RTP infeas")?,
            (Some(bound), Sense::Minimize) => {
                writeln!(out, "RTP range {bound} {}", attained.as_deref().unwrap_or("inf"))?;
            }
            (Some(bound), Sense::Maximize) => {
                writeln!(out, "RTP range {} {bound}", attained.as_deref().unwrap_or("-inf"))?;
            }
        }
        let Some(point) = best else { return writeln!(out, "SOL 0") };
        let nonzero = || point.iter().enumerate().filter(|(_, value)| !value.is_zero());
        write!(out, "SOL 1\nbest {}", nonzero().count())?;
        nonzero().try_for_each(|(index, value)| write!(out, " {index} {value}"))?;
        writeln!(out)
    }
}

struct Sparse<'a>(&'a Terms);

impl std::fmt::Display for Sparse<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.0.len())?;
        self.0.iter().try_for_each(|(var, value)| write!(f, " {} {value}", var.index()))
    }
}
