//! The derived rows of a proof, until it is known which of them it needs.
//!
//! Most cuts and many reductions never take part in a bound, and a restart leaves a whole tree
//! behind. Only what the last row rests on is written out, so the rows get new indices then.
//!
//! A streamed proof keeps nothing: each row is passed on with the index that it has.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::{SpooledTempFile, spooled_tempfile};

/// Stands in the text for the index of a derived row.
const REFERENCE: u8 = 0;
/// What comes before a row in a streamed proof: a mark, and a name.
const STREAMED_ROW: &[u8] = b"ROW d ";

pub(super) struct Spool {
    /// The rows that the model states, which come before the derived ones.
    constraints: usize,
    /// The text of the row that is being written, without its name and its last use.
    pub(super) row: Vec<u8>,
    rows: BufWriter<SpooledTempFile>,
    bytes: u64,
    /// What each [`REFERENCE`] stands for, and where those of each row start.
    references: Vec<u32>,
    starts: Vec<usize>,
    /// For each row, the size that it would have in a proof and whether it is known to be needed.
    sizes: Vec<(u32, bool)>,
    needed_bytes: u64,
    /// Once the proof is streamed, the text that has not been passed on.
    pub(super) unsent: Option<Vec<u8>>,
    count: usize,
}

impl Spool {
    pub(super) fn new(constraints: usize, bytes_in_memory: usize) -> Self {
        let rows = BufWriter::with_capacity(1 << 16, spooled_tempfile(bytes_in_memory));
        Self {
            constraints,
            row: Vec::new(),
            rows,
            bytes: 0,
            references: Vec::new(),
            starts: vec![0],
            sizes: Vec::new(),
            needed_bytes: 0,
            unsent: None,
            count: 0,
        }
    }

    pub(super) fn constraints(&self) -> usize {
        self.constraints
    }

    /// The size that all rows would have in a proof, or a little more.
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    pub(super) fn needed_bytes(&self) -> u64 {
        self.unsent.as_ref().map_or(self.needed_bytes, |text| text.len() as u64)
    }

    /// Counts a row as needed, and all that it rests on.
    pub(super) fn need(&mut self, row: usize) {
        let mut pending = Vec::from_iter(self.kept(row));
        while let Some(row) = pending.pop() {
            let (size, is_needed) = &mut self.sizes[row];
            if !std::mem::replace(is_needed, true) {
                self.needed_bytes += u64::from(*size);
                let references = &self.references[self.starts[row]..self.starts[row + 1]];
                pending.extend(references.iter().map(|&it| it as usize));
            }
        }
    }

    pub(super) fn need_nothing(&mut self) {
        self.sizes.iter_mut().for_each(|(_, is_needed)| *is_needed = false);
        self.needed_bytes = 0;
    }

    /// The position of a row among those that are kept here.
    fn kept(&self, row: usize) -> Option<usize> {
        row.checked_sub(self.constraints).filter(|_| self.unsent.is_none())
    }

    /// Adds the index of an earlier row to the text.
    pub(super) fn refer_to(&mut self, row: usize) -> io::Result<()> {
        let Some(derived) = self.kept(row) else {
            return write!(self.row, " {row}");
        };
        self.references.push(derived.try_into().map_err(io::Error::other)?);
        self.row.write_all(&[b' ', REFERENCE])
    }

    /// Gives the index of the row.
    pub(super) fn end_row(&mut self) -> io::Result<usize> {
        self.row.extend(b" }\n");
        if let Some(text) = &mut self.unsent {
            text.extend(STREAMED_ROW.iter().chain(&self.row));
            self.bytes += (STREAMED_ROW.len() + self.row.len()) as u64;
        } else {
            let references = self.references.len() - self.starts[self.count];
            let digits = 1 + (self.constraints + self.starts.len()).ilog10() as usize;
            let size = self.row.len() + digits * (references + 2) + 3;
            self.bytes += size as u64;
            self.sizes.push((size.try_into().unwrap_or(u32::MAX), false));
            self.rows.write_all(&self.row)?;
            self.starts.push(self.references.len());
        }
        self.row.clear();
        self.count += 1;
        Ok(self.constraints + self.count - 1)
    }

    /// Streams from now on, beginning with `text` and all rows so far.
    pub(super) fn begin_stream(&mut self, mut text: Vec<u8>) -> io::Result<()> {
        self.rows.rewind()?;
        let mut references = self.references.iter().map(|&it| self.constraints + it as usize);
        for row in BufReader::with_capacity(1 << 16, self.rows.get_mut()).split(b'\n') {
            text.extend(STREAMED_ROW);
            write_row(&row?, &mut references, &mut text)?;
            text.push(b'\n');
        }
        *self = Self {
            bytes: text.len() as u64,
            unsent: Some(text),
            count: self.count,
            ..Self::new(self.constraints, 0)
        };
        Ok(())
    }

    /// Writes the section `DER`, with the derived row `last` and all that it rests on.
    pub(super) fn write_up_to(mut self, last: usize, out: &mut impl Write) -> io::Result<()> {
        let last = last - self.constraints;
        let references = |row: usize| &self.references[self.starts[row]..self.starts[row + 1]];
        let mut last_uses = vec![None; last + 1];
        last_uses[last] = Some(last);
        for row in (0..=last).rev() {
            if last_uses[row].is_some() {
                references(row)
                    .iter()
                    .for_each(|&it| _ = last_uses[it as usize].get_or_insert(row));
            }
        }
        let mut next = self.constraints;
        let mut number = |used: &Option<usize>| {
            next += usize::from(used.is_some());
            next - 1
        };
        let indices: Vec<usize> = last_uses.iter().map(&mut number).collect();
        writeln!(out, "DER {}", next - self.constraints)?;
        self.rows.rewind()?;
        let mut text = BufReader::with_capacity(1 << 16, self.rows.get_mut());
        for (row, last_use) in last_uses.into_iter().enumerate() {
            let Some(last_use) = last_use else {
                text.skip_until(b'\n')?;
                continue;
            };
            self.row.clear();
            text.read_until(b'\n', &mut self.row)?;
            write!(out, "d{} ", indices[row])?;
            let mut references = references(row).iter().map(|&it| indices[it as usize]);
            write_row(self.row.trim_ascii_end(), &mut references, out)?;
            match row == last {
                true => writeln!(out, " -1")?,
                false => writeln!(out, " {}", indices[last_use])?,
            }
        }
        Ok(())
    }
}

/// Writes a row with the next of `indices` for each [`REFERENCE`].
fn write_row(
    row: &[u8],
    indices: &mut impl Iterator<Item = usize>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut parts = row.split(|&byte| byte == REFERENCE);
    out.write_all(parts.next().unwrap_or_default())?;
    parts.zip(indices).try_for_each(|(part, index)| write!(out, "{index}").and(out.write_all(part)))
}
