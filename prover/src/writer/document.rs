//! A proof as a whole: the program, the claim, the best point and the derived rows. It is written at
//! the end, or else streamed as it grows.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use cdnopt_models::{Rational, Sense};
use cdnopt_verify::Proven;
use tempfile::{SpooledTempFile, spooled_tempfile};

use super::{Derived, Listed, Writer};

/// A proof in VIPR 1.0, not yet checked.
#[derive(Debug)]
pub struct Vipr {
    text: SpooledTempFile,
    bytes: u64,
    claim: Proven,
    cut_short: bool,
    is_streamed: bool,
}

impl Vipr {
    /// Its text, from the start.
    pub fn reader(&mut self) -> io::Result<impl BufRead + '_> {
        self.text.rewind()?;
        Ok(BufReader::with_capacity(1 << 16, &mut self.text))
    }

    /// What it says that it proves.
    pub fn claim(&self) -> &Proven {
        &self.claim
    }

    /// The length of the whole proof.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether its text is only the last part of a [streamed](crate::Goal::streaming) proof.
    pub fn is_streamed(&self) -> bool {
        self.is_streamed
    }

    /// Whether a limit stopped the branching.
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}

impl Writer<'_> {
    pub(crate) fn is_streaming(&self) -> bool {
        self.spool.unsent.is_some()
    }

    pub(crate) fn begin_stream(&mut self, best: Option<&[Rational]>) -> io::Result<()> {
        let mut text = Vec::new();
        self.write_model(&mut text)?;
        write_solution(&mut text, best)?;
        self.spool.begin_stream(text)
    }

    /// Tells a stream of a better point, which later cutoffs rest on.
    pub(crate) fn list(&mut self, best: Option<&[Rational]>) {
        // Memory takes any text.
        self.spool.unsent.iter_mut().for_each(|text| _ = write_solution(text, best));
    }

    /// Tells a stream that nothing more is derived under an assumption.
    pub(crate) fn release(&mut self, assumption: usize) {
        self.spool.unsent.iter_mut().for_each(|text| _ = writeln!(text, "END {assumption}"));
    }

    /// The next part of a stream, if it has so many bytes.
    pub(crate) fn take_part(&mut self, least: usize) -> Option<Vec<u8>> {
        self.spool.unsent.as_mut().filter(|text| text.len() >= least).map(std::mem::take)
    }

    /// The whole proof, which claims `root` and lists the best point.
    pub(crate) fn finish(
        self,
        root: &Derived,
        best: Option<&[Rational]>,
        cut_short: bool,
    ) -> io::Result<Vipr> {
        let mut out = BufWriter::with_capacity(1 << 16, spooled_tempfile(self.bytes_in_memory));
        let bound = root.bound.as_ref().map(|bound| self.signed(bound));
        let claim = bound.map_or(Proven::Infeasible, Proven::Bound);
        let is_streamed = self.is_streaming();
        let bytes = if let Some(unsent) = &self.spool.unsent {
            out.write_all(unsent)?;
            self.write_claim(&mut out, root, best)?;
            writeln!(out, "{}", root.row)?;
            self.bytes()
        } else {
            self.write_model(&mut out)?;
            self.write_claim(&mut out, root, best)?;
            write_solution(&mut out, best)?;
            self.spool.write_up_to(root.row, &mut out)?;
            out.stream_position()?
        };
        let text = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        Ok(Vipr { text, bytes, claim, cut_short, is_streamed })
    }

    fn write_model(&self, out: &mut impl Write) -> io::Result<()> {
        let model = self.model;
        let (names, row_names) = model.safe_names();
        writeln!(out, "VER 1.0\nVAR {}\n{}", names.len(), names.join("\n"))?;
        let variables = || model.variables().iter().enumerate();
        let integers = variables().filter(|(_, v)| v.integer).map(|(index, _)| index.to_string());
        let integers: Vec<String> = integers.collect();
        writeln!(out, "INT {}\n{}", integers.len(), integers.join(" "))?;
        let sense = if model.sense() == Sense::Minimize { "min" } else { "max" };
        writeln!(out, "OBJ {sense}\n{}", Listed(model.objective()))?;
        writeln!(out, "CON {} {}", self.spool.constraints(), model.bounds().count())?;
        for (index, end, value) in model.bounds() {
            writeln!(out, "{}{index} {} {value} 1 {index} 1", ["lb", "ub"][end], ['G', 'L'][end])?;
        }
        for (row, name) in model.rows().iter().zip(row_names) {
            writeln!(out, "{name} {} {} {}", row.relation.letter(), row.rhs, Listed(&row.terms))?;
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
        Ok(())
    }
}

fn write_solution(out: &mut impl Write, best: Option<&[Rational]>) -> io::Result<()> {
    let Some(point) = best else { return writeln!(out, "SOL 0") };
    let nonzero = || point.iter().enumerate().filter(|(_, value)| !value.is_zero());
    write!(out, "SOL 1\nbest {}", nonzero().count())?;
    nonzero().try_for_each(|(index, value)| write!(out, " {index} {value}"))?;
    writeln!(out)
}
