//! Edge lists: a link a row, as SNAP, CAIDA, NetworkX and spreadsheets write them.

use cdnopt_models::InputError;

use super::units::{BANDWIDTH, DELAY, Quantity, plain_name};
use crate::scan;
use crate::table::{DecimalMark, Row, Separator, Table, is_number};
use crate::topology::Link;
use crate::topology::builder::Builder;

/// The headings of the two ends, as plain names without `node`, `router` and `id`.
const HEADINGS: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["from", "to"],
    ["origin", "destination"],
    ["start", "end"],
    ["tail", "head"],
    ["as1", "as2"],
];

/// The rows that may lie above a header or the first link.
const MOST_TITLES: usize = 10;

pub(crate) fn has_header(table: &Table<'_>) -> bool {
    header(table).is_some()
}

/// Whether a table is more likely a list of links than a distance matrix.
pub(crate) fn resembles(table: &Table<'_>) -> bool {
    let sample = table.sample();
    let Some(last) = sample.last() else { return true };
    if has_header(table) || table.opening_comments().any(announces_graph) {
        return true;
    }
    // Titles are at the top, so the lower half tells best.
    let mut body = sample[sample.len() / 2..].iter();
    let is_name = |cell: &str| !cell.is_empty() && !is_number(cell);
    let has_ids =
        |row: &Row| row.cells().take(2).all(|it| it.is_empty() || scan::whole(it).is_some());
    let is_narrow = cells_of(last) <= 3 || table.separator() == Separator::Pipe;
    let has_corner = sample.iter().take(MOST_TITLES).any(|row| row.cell(0).is_empty());
    let names = body.clone().filter(|row| is_name(row.cell(1))).count();
    names == body.len()
        || (is_narrow
            && !has_corner
            && !has_zero_diagonal(sample)
            && (names > 0 || body.all(has_ids)))
}

/// Whether the rows end with distances among three or more places.
fn has_zero_diagonal(rows: &[Row]) -> bool {
    let width = rows.last().map_or(0, Row::width);
    let square = rows.len().checked_sub(width).filter(|_| width > 2).map(|start| &rows[start..]);
    square
        .is_some_and(|rows| (0..width).all(|index| scan::whole(rows[index].cell(index)) == Some(0)))
}

/// SNAP's and KONECT's opening comments.
fn announces_graph(comment: &str) -> bool {
    let comment = comment.to_lowercase();
    ["directed graph", "fromnodeid", "% sym", "% asym"].iter().any(|words| comment.contains(words))
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    if scan::starts_with(text.trim_start(), "%%MatrixMarket") {
        return Err(InputError::new(
            "Matrix Market files are not read; remove the first line and the line of sizes to get an edge list",
        ));
    }
    let table = Table::new(text)?;
    let mut builder = Builder::of_links();
    let layout = match header(&table) {
        Some(header) => Layout::headed(&table, &header, &mut builder),
        None => Layout::bare(&table, &mut builder),
    };
    for row in table.rows().skip(layout.above) {
        layout.add(&row?, &mut builder)?;
    }
    Ok(builder)
}

/// A row of headings among which are those of the two ends.
struct Header {
    row: Row,
    /// The rows above the links, this one included unless it is a comment.
    above: usize,
    ends: [usize; 2],
}

fn header(table: &Table<'_>) -> Option<Header> {
    let width = table.sample().last()?.width();
    // A sentence such as "Links from A to B" is a title.
    let fits = |row: &Row| table.is_delimited() || row.width() <= width;
    let rows = table.sample().iter().take(MOST_TITLES).cloned().zip(1..);
    let mut candidates = rows.chain(table.commented_header().map(|row| (row, 0)));
    candidates.find_map(|(row, above)| {
        let ends = ends_of(&row).filter(|_| fits(&row))?;
        Some(Header { row, above, ends })
    })
}

fn ends_of(headings: &Row) -> Option<[usize; 2]> {
    let short = |name| {
        ["node", "router", "id"].iter().fold(plain_name(name), |name, word| name.replace(word, ""))
    };
    let names: Vec<String> = headings.cells().map(short).collect();
    let column = |heading: &str| names.iter().position(|name| name == heading);
    HEADINGS.iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// A column of delays or bandwidths.
struct Column {
    quantity: &'static Quantity,
    index: usize,
    unit: f64,
    mark: DecimalMark,
}

impl Column {
    fn find(table: &Table<'_>, header: &Header, quantity: &'static Quantity) -> Option<Self> {
        let mut headings = header.row.cells().enumerate();
        let (index, unit) = headings
            .find_map(|(index, name)| Some((index, quantity.unit_of(&plain_name(name))?)))?;
        let rows = table.rows().skip(header.above).map_while(Result::ok);
        let numbers = rows.map(|row| quantity.split(row.cell(index), unit).0.to_owned());
        Some(Self { quantity, index, unit, mark: DecimalMark::of(numbers, table.separator()) })
    }

    fn read(&self, row: &Row) -> Result<Option<f64>, InputError> {
        let parse = |number: &str| self.mark.read(number).map(|value| value.to_f64());
        self.quantity.read(row.cell(self.index), self.unit, parse).map_err(|cause| row.error(cause))
    }
}

struct Layout {
    /// The rows of titles and headings above the links.
    above: usize,
    ends: [usize; 2],
    /// The fewest and the most cells of a row.
    widths: (usize, usize),
    delay: Option<Column>,
    bandwidth: Option<Column>,
}

impl Layout {
    fn headed(table: &Table<'_>, header: &Header, builder: &mut Builder) -> Self {
        let headings = &header.row;
        let delay = Column::find(table, header, &DELAY);
        let bandwidth = Column::find(table, header, &BANDWIDTH);
        if delay.is_none() && headings.width() > 2 + usize::from(bandwidth.is_some()) {
            builder.warn(IGNORED_COLUMNS.to_owned());
        }
        let least = if table.is_delimited() { 2 } else { headings.width() };
        Self {
            above: header.above,
            ends: header.ends,
            widths: (least, headings.width()),
            delay,
            bandwidth,
        }
    }

    /// Without a known header, the ends are the first two cells, and the first rows are titles
    /// or headings if they are unlike the rest.
    fn bare(table: &Table<'_>, builder: &mut Builder) -> Self {
        let sample = table.sample();
        let body = &sample[(sample.len() / 2).min(MOST_TITLES)..];
        let widths = body.iter().map(cells_of).filter(|&width| width >= 2);
        let usual = |width: &usize| sample.iter().filter(|row| cells_of(row) == *width).count();
        let width = widths.max_by_key(usual).unwrap_or(2);
        let numeric: Vec<bool> =
            (0..width).map(|column| body.iter().all(|row| is_number(row.cell(column)))).collect();
        let is_heading = |row: &&Row| {
            let lacks_number = |column: usize| numeric[column] && !is_number(row.cell(column));
            (row.is_lone_cell() && !is_number(row.cell(0)))
                || (lacks_number(0) && (lacks_number(1) || cells_of(row) != width))
                || (2..width).any(|column| lacks_number(column) && !row.cell(column).is_empty())
                || are_numbered_headings(row, body)
        };
        let above = sample[..sample.len() - body.len()].iter().take_while(is_heading).count();
        for row in &sample[..above] {
            builder
                .warn(format!("line {} is taken as a title or a header, not as a link", row.line));
        }
        if width > 2 && table.separator() != Separator::Pipe {
            builder.warn(IGNORED_COLUMNS.to_owned());
        }
        Self { above, ends: [0, 1], widths: (width, width), delay: None, bandwidth: None }
    }

    fn add(&self, row: &Row, builder: &mut Builder) -> Result<(), InputError> {
        let ((least, most), found) = (self.widths, cells_of(row));
        if !(least..=most).contains(&found) {
            return Err(row.error(format!(
                "a link takes {most} cells here, but the row has {found}; mend the row, or if the \
                 file is no edge list, name its format with --input-format"
            )));
        }
        let amount = |column: &Option<Column>| column.as_ref().map_or(Ok(None), |it| it.read(row));
        let link = Link { delay: amount(&self.delay)?, bandwidth: amount(&self.bandwidth)? };
        builder.link(row.line, self.ends.map(|column| row.cell(column)), link)
    }
}

const IGNORED_COLUMNS: &str =
    "only the ends of the links are read; for delays, add a header such as source,target,delay_ms";

/// The cells of a row before NetworkX's attributes or a remark.
fn cells_of(row: &Row) -> usize {
    row.cells()
        .skip(2)
        .position(|cell| cell.starts_with(['{', '#']))
        .map_or(row.width(), |more| 2 + more)
}

/// Whether a row reads `node1,node2` or `Site A,Site B` while no link mentions such names.
fn are_numbered_headings(row: &Row, body: &[Row]) -> bool {
    let [from, to] = [0, 1].map(|column| plain_name(row.cell(column)));
    let stem = [("1", "2"), ("a", "b")].iter().find_map(|(first, second)| {
        from.strip_suffix(first)
            .filter(|stem| stem.len() > 2 && to.strip_suffix(second) == Some(stem))
    });
    stem.is_some_and(|stem| {
        !body.iter().flat_map(|row| row.cells().take(2)).any(|id| plain_name(id).starts_with(stem))
    })
}
