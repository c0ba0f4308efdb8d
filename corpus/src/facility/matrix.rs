//! A table of distances: a row for each client, a column for each box.

use cdnopt_models::boxes::KpuflpData;
use cdnopt_models::validate::{self, quote};
use cdnopt_models::{InputError, Rational, limits};

use crate::table::{DecimalMark, Row, Separator, Table, is_number};
use crate::topology::read::edge_list;

/// Whether a table has the header of an edge list, which no `k` makes a matrix.
pub(super) fn names_links(text: &str) -> bool {
    Table::new(text).is_ok_and(|table| edge_list::has_header(&table))
}

pub(super) fn read(
    text: &str,
    k: Option<usize>,
    warnings: &mut Vec<String>,
) -> Result<KpuflpData, InputError> {
    let table = Table::new(text)?;
    let layout = Layout::of(&table)?;
    let Some(k) = k else {
        return Err(InputError::new(
            "a distance matrix needs the number of labels; give it with --k",
        ));
    };
    layout.check_size(&table)?;
    let mark = layout.decimal_mark(&table);
    let rows = table.rows().skip(layout.above).map(|row| layout.distances(&row?, mark));
    let distances: Vec<_> = rows.collect::<Result<_, _>>()?;
    warnings.extend(layout.doubts(&table, &distances));
    Ok(KpuflpData::new(k, distances))
}

/// Where the distances are.
struct Layout {
    /// The rows of titles and names above them.
    above: usize,
    /// The columns of names to their left: 0 or 1.
    left: usize,
    width: usize,
}

impl Layout {
    fn of(table: &Table<'_>) -> Result<Self, InputError> {
        let sample = table.sample();
        let width = sample.last().map_or(0, Row::width);
        let is_heading = |row: &&Row| {
            let texts =
                row.cells().skip(usize::from(width > 1)).filter(|cell| !is_number(cell)).count();
            (row.is_lone_cell() && !is_number(row.cell(row.width() - 1)))
                || 2 * texts >= row.width()
        };
        let mut above = sample.iter().take_while(is_heading).count();
        if above == sample.len() {
            return Err(InputError::new(
                "no rows of distances were found; if the file is no distance matrix, name its \
                 format with --input-format",
            ));
        }
        // Numbered boxes, as pandas writes them, differ from distances only by the corner cell.
        let (first, rest) = (&sample[above], &sample[above + 1..]);
        let numbered = !rest.is_empty()
            && (first.cell(0).is_empty()
                || (!is_number(first.cell(0))
                    && counts_up(first.cells().skip(1))
                    && rest.iter().all(|row| is_number(row.cell(0)))));
        above += usize::from(numbered);
        let (header, body) = (above.checked_sub(1).map(|row| &sample[row]), &sample[above..]);
        let width = body[0].width();
        let named = 2 * body.iter().filter(|row| !is_number(row.cell(0))).count() > body.len();
        let has_corner = header.is_some_and(|header| {
            (header.width() == width && is_corner(header.cell(0)))
                || (header.width() + 1 == width && width > 2)
        });
        let left = usize::from(width > 1 && (named || numbered || has_corner));
        if let Some(header) =
            header.filter(|header| header.width() > width && table.separator() != Separator::Spaces)
        {
            let cause = format!(
                "the row has {width} cells, but the header has {}; fill it",
                header.width()
            );
            return Err(body[0].error(cause));
        }
        Ok(Self { above, left, width })
    }

    /// Counts before reading, so that a table past the limit costs no memory.
    fn check_size(&self, table: &Table<'_>) -> Result<(), InputError> {
        let cells = table.most_rows().saturating_sub(self.above) as u64 * self.width as u64;
        validate::count("the cells of the table", cells, 0, limits::CELLS as u64)
    }

    fn decimal_mark(&self, table: &Table<'_>) -> DecimalMark {
        let marked = |row: Row| {
            let cells = row.cells().skip(self.left).filter(|cell| cell.contains(['.', ',']));
            cells.map(str::to_owned).collect::<Vec<_>>()
        };
        let rows = table.rows().skip(self.above).map_while(Result::ok);
        DecimalMark::of(rows.flat_map(marked), table.separator())
    }

    fn distances(&self, row: &Row, mark: DecimalMark) -> Result<Vec<Rational>, InputError> {
        if row.width() != self.width {
            return Err(row.error(format!(
                "the row has {} cells, but the first has {}; give each client a distance to every box",
                row.width(),
                self.width
            )));
        }
        if self.left == 1 && is_summary(row.cell(0)) {
            return Err(row.error(format!(
                "{} is a summary, not a client; remove the row",
                quote(row.cell(0))
            )));
        }
        let distance = |column: usize| {
            let value = match row.cell(column) {
                "" => Err("the cell is empty; give a distance".to_owned()),
                cell => mark.read(cell),
            };
            let checked = |value| match validate::non_negative(&value, String::new) {
                Ok(()) => Ok(value),
                Err(error) => Err(error.cause().to_owned()),
            };
            value
                .and_then(checked)
                .map_err(|cause| row.error(format!("column {}: {cause}", column + 1)))
        };
        (self.left..self.width).map(distance).collect()
    }

    /// A row or column that counts up may be numbering, unless the matrix is one between boxes.
    fn doubts(&self, table: &Table<'_>, distances: &[Vec<Rational>]) -> Vec<String> {
        let between_boxes = distances.len() == self.width - self.left
            && distances.iter().enumerate().all(|(index, row)| row[index].is_zero());
        let body = &table.sample()[self.above..];
        let row = self.above == 0 && counts_up(body[0].cells().skip(self.left));
        let column = self.left == 0 && counts_up(body.iter().map(|row| row.cell(0)));
        [(row, "row", "boxes"), (column, "column", "clients")]
            .into_iter()
            .filter(|&(doubtful, ..)| doubtful && !between_boxes)
            .map(|(_, part, things)| {
                format!(
                    "the first {part} is read as distances; if it numbers the {things}, remove it"
                )
            })
            .collect()
    }
}

/// Whether cells read 0, 1, 2, ... or 1, 2, 3, ...
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let from =
        |start: usize| cells.clone().zip(start..).all(|(cell, count)| cell.parse() == Ok(count));
    cells.clone().nth(1).is_some() && (from(0) || from(1))
}

/// Whether a heading is that of a column of clients, not of a box.
fn is_corner(heading: &str) -> bool {
    const WORDS: &[&str] =
        &["", "client", "clients", "customer", "id", "index", "name", "node", "no", "from"];
    let heading = heading.to_lowercase();
    let mut words =
        heading.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    heading == "unnamed: 0"
        || WORDS.contains(&words.next().unwrap_or("")) && !heading.contains(char::is_numeric)
}

fn is_summary(name: &str) -> bool {
    ["total", "totals", "grand total", "sum", "average", "mean"]
        .iter()
        .any(|word| name.trim_end_matches(':').eq_ignore_ascii_case(word))
}
