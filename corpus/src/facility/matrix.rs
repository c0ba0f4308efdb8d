//! A table of distances: a row for each client, a column for each box.

use cdnopt_models::boxes::KpuflpData;
use cdnopt_models::validate::{self, quote};
use cdnopt_models::{InputError, Rational, limits};

use crate::table::{DecimalMark, Row, Separator, Table, is_blank, is_number};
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
        let mut above = sample.iter().take_while(|row| is_heading(row)).count();
        let Some((first, rest)) = sample[above..].split_first() else {
            return Err(InputError::new(
                "no rows of distances were found; if the file is no distance matrix, name its \
                 format with --input-format",
            ));
        };
        let numbered = numbers_boxes(first, rest);
        above += usize::from(numbered);
        let body = &sample[above..];
        let width = body[0].width();
        let header = sample[..above].last().cloned().or_else(|| table.commented_header());
        if let Some(header) = &header
            && header.width() > width
            && table.separator() != Separator::Spaces
        {
            let headings = header.width();
            let cause =
                format!("the row has {width} cells, but the header has {headings}; fill it");
            return Err(body[0].error(cause));
        }
        let named = numbered || names_clients(header.as_ref(), body);
        Ok(Self { above, left: usize::from(named && width > 1), width })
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
        let headers = table.sample()[..self.above].iter().filter(|row| row.width() == self.width);
        let skipped = headers
            .skip(1)
            .map(|row| format!("line {} is taken as a second header, not as a client", row.line));
        [(row, "row", "boxes"), (column, "column", "clients")]
            .into_iter()
            .filter(|&(doubtful, ..)| doubtful && !between_boxes)
            .map(|(_, part, things)| {
                format!(
                    "the first {part} is read as distances; if it numbers the {things}, remove it"
                )
            })
            .chain(skipped)
            .collect()
    }
}

/// Whether a row is a title, or names the boxes.
fn is_heading(row: &Row) -> bool {
    let is_text = |cell: &&str| !is_number(cell) && !is_blank(cell) && cell.parse::<f64>().is_err();
    let texts = row.cells().skip(usize::from(row.width() > 1)).filter(is_text).count();
    !is_number(row.cell(0)) && (2 * texts >= row.width() || (row.is_lone_cell() && texts > 0))
}

/// Whether a row has a corner cell and then a number for each box, as pandas writes it.
fn numbers_boxes(first: &Row, rest: &[Row]) -> bool {
    let (numbers, clients) = (first.cells().skip(1), rest.iter().map(|row| row.cell(0)));
    let has_corner = first.cell(0).is_empty() || is_corner(first.cell(0));
    let all_named = first.cell(0).is_empty() && !clients.clone().any(is_number);
    has_corner
        && !rest.is_empty()
        && (counts_up(numbers.clone()) || all_named || numbers.eq(clients))
}

/// Whether the first column holds names or numbers of clients.
fn names_clients(header: Option<&Row>, body: &[Row]) -> bool {
    let (column, width) = (body.iter().map(|row| row.cell(0)), body[0].width());
    let names = column.clone().filter(|cell| !is_number(cell) && !is_blank(cell)).count();
    // R gives the column of names no heading.
    let is_marked = |header: &Row| match width.checked_sub(header.width()) {
        Some(0) => is_corner(header.cell(0)),
        Some(1) => width > 2 && counts_up(column.clone()),
        _ => false,
    };
    2 * names > body.len() || header.is_some_and(is_marked)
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
