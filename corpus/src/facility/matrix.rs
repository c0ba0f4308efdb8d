//! A table of distances: a row for each client, a column for each box.

use cdnopt_models::boxes::KpuflpData;
use cdnopt_models::validate::{self, quote};
use cdnopt_models::{InputError, Rational, limits};

use super::layout::{Layout, is_summary};
use crate::table::{DecimalMark, Row, Table};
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
            "the file reads as a distance matrix, which needs the number of labels; give it with \
             --k, or name another format with --input-format",
        ));
    };
    // Counted before reading, so that a table past the limit costs no memory.
    let cells = table.most_rows().saturating_sub(layout.above) as u64 * layout.width as u64;
    validate::count("the cells of the table", cells, 0, limits::CELLS as u64)?;
    let mark = decimal_mark(&table, &layout);
    let rows = table.rows().skip(layout.above).map(|row| distances(&row?, &layout, mark));
    let rows: Vec<Vec<Rational>> = rows.collect::<Result<_, _>>()?;
    let between_boxes = rows.len() == layout.columns.len()
        && rows.iter().enumerate().all(|(index, row)| row[index].is_zero());
    warnings.extend(layout.doubts(&table, between_boxes));
    Ok(KpuflpData::new(k, rows))
}

fn decimal_mark(table: &Table<'_>, layout: &Layout) -> DecimalMark {
    let marked = |row: Row| {
        let cells = layout.columns.iter().map(|&column| row.cell(column));
        cells.filter(|cell| cell.contains(['.', ','])).map(str::to_owned).collect::<Vec<_>>()
    };
    let rows = table.rows().skip(layout.above).map_while(Result::ok);
    DecimalMark::of(rows.flat_map(marked), table.separator())
}

fn distances(row: &Row, layout: &Layout, mark: DecimalMark) -> Result<Vec<Rational>, InputError> {
    let (found, width) = (row.width(), layout.width);
    if found > width || layout.columns.last().is_some_and(|&last| found <= last) {
        return Err(row.error(format!(
            "the row has {found} cells, but the table has {width} columns; give each client a \
             distance to every box"
        )));
    }
    if is_summary(row.cell(0)) {
        return Err(
            row.error(format!("{} is a summary, not a client; remove the row", quote(row.cell(0))))
        );
    }
    let in_column = |&column: &usize| {
        distance(row.cell(column), mark)
            .map_err(|cause| row.error(format!("column {}: {cause}", column + 1)))
    };
    layout.columns.iter().map(in_column).collect()
}

fn distance(cell: &str, mark: DecimalMark) -> Result<Rational, String> {
    if cell.is_empty() {
        return Err("the cell is empty; give a distance".into());
    }
    let value = mark.read(cell)?;
    validate::non_negative(&value, String::new).map_err(|error| error.cause().to_owned())?;
    Ok(value)
}
