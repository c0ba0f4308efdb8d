//! Aligned columns of text.

use std::fmt;

/// Rows of cells, the first of them a heading unless the table is plain.
#[derive(Default)]
pub(super) struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn plain() -> Self {
        Self::default()
    }

    pub(super) fn new<'a>(heading: impl IntoIterator<Item = &'a str>) -> Self {
        let mut table = Self::plain();
        table.row(heading);
        table
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows.push(cells.into_iter().map(|cell| printable(cell.as_ref())).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or_default()
        };
        let widths: Vec<usize> =
            (0..self.rows.iter().map(Vec::len).max().unwrap_or_default()).map(width).collect();
        for row in &self.rows {
            let padding = |cell: &str, width: usize| " ".repeat(width + 2 - cell.chars().count());
            let line: String = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| cell.clone() + &padding(cell, width))
                .collect();
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A user's text with its control characters escaped, so that it cannot drive the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
        .collect()
}

/// A number to ten significant digits.
pub(super) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
