//! Edge lists as `networkx.write_edgelist` prints them: two nodes, which may be tuples, and a
//! Python dictionary of attributes.

use cdnopt_models::InputError;

use super::attributes::{Attribute, Element, Kind};
use super::edge_list::{IGNORED_COLUMNS, ends_among, may_be_id, title_warning};
use crate::scan;
use crate::table::{LONGEST_LINE, MOST_TITLES, bare, is_number};
use crate::topology::builder::Builder;

/// Whether most of the first lines have a dictionary or a tuple.
pub(crate) fn resembles(text: &str) -> bool {
    let lines: Vec<_> = scan::statements(text).take(2 * MOST_TITLES).collect();
    let is_id = |cell: &&str| is_number(cell) || cell.starts_with('(') || may_be_id(cell);
    let is_marked = |line| {
        Line::of(line)
            .is_some_and(|it| it.is_marked() && it.cells.len() >= 2 && it.cells.iter().all(is_id))
    };
    2 * lines.iter().filter(|(_, line)| is_marked(line)).count() >= lines.len().max(1)
}

struct Line<'a> {
    /// What stands before the dictionary.
    cells: Vec<&'a str>,
    /// What stands between its braces.
    attributes: Option<&'a str>,
}

impl<'a> Line<'a> {
    fn of(line: &'a str) -> Option<Self> {
        if line.len() > LONGEST_LINE {
            return None;
        }
        let line = outside(line, |it| it == '#')
            .find(|&offset| line[..offset].ends_with(char::is_whitespace))
            .map_or(line, |remark| line[..remark].trim_end());
        let (start, attributes) = match outside(line, |it| it == '{').next() {
            Some(brace) => (&line[..brace], Some(line[brace + 1..].strip_suffix('}')?.trim())),
            None => (line, None),
        };
        if attributes.is_some_and(|it| !it.is_empty() && !it.contains(':')) {
            return None;
        }
        // The separator stands before the dictionary too, which tells it from a comma in a name.
        let separates = |mark: &char| match attributes {
            Some(_) => start.trim_end_matches(' ').ends_with(*mark),
            None => outside(start, |it| it == *mark).next().is_some(),
        };
        let mark = [';', '|', ',', '\t'].into_iter().find(separates);
        let cells = split(start, |it| mark.map_or(it.is_whitespace(), |mark| it == mark));
        Some(Self { cells: cells.map(bare).filter(|it| !it.is_empty()).collect(), attributes })
    }

    fn is_marked(&self) -> bool {
        let is_tuple = |it: &&str| it.starts_with('(') && it.ends_with(')') && it.contains(',');
        match self.attributes {
            Some(entries) => entries.is_empty() || entries.starts_with(['\'', '"']),
            None => self.cells.iter().take(2).any(is_tuple),
        }
    }
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut builder = Builder::of_links();
    let mut has_columns = false;
    for (index, (number, text)) in scan::statements(text).enumerate() {
        let unexpected = || {
            let wanted = "two nodes without spaces in their names, and a dictionary";
            scan::expected(wanted, Some((number, text)))
        };
        let line = Line::of(text).ok_or_else(unexpected)?;
        let is_link = line.cells.len() >= 2 && line.cells[2..].iter().all(|it| is_number(it));
        let is_first = index < MOST_TITLES && builder.link_counts().0 == 0 && !line.is_marked();
        if is_first && (!is_link || ends_among(line.cells.iter().copied()).is_some()) {
            builder.warn(title_warning(number));
            continue;
        }
        if !is_link || (line.attributes.is_some() && line.cells.len() > 2) {
            return Err(unexpected());
        }
        has_columns |= line.cells.len() > 2;
        let mut link = Element::new(Kind::Link, number);
        let entries = split(line.attributes.unwrap_or(""), |it| it == ',');
        for entry in entries.filter(|entry| !entry.trim().is_empty()) {
            let colon = outside(entry, |it| it == ':').next();
            let colon =
                colon.ok_or_else(|| scan::expected("`key: value`", Some((number, entry))))?;
            if let Some(attribute) = Attribute::named(literal(&entry[..colon])) {
                link.set(&attribute, literal(&entry[colon + 1..]), &mut builder)?;
            }
        }
        link.between([line.cells[0], line.cells[1]]).add_to(&mut builder)?;
    }
    if has_columns {
        builder.unread(IGNORED_COLUMNS.to_owned());
    }
    Ok(builder)
}

/// A Python value without its quotation marks, or the `np.float64(...)` that NumPy prints.
fn literal(value: &str) -> &str {
    let value = value.trim();
    let wrapped = value.strip_prefix("np.").and_then(|it| it.split_once('(')?.1.strip_suffix(')'));
    wrapped.unwrap_or(value).trim_matches(['\'', '"'])
}

/// The offsets of the wanted letters that lie in no bracket and no string. A quotation mark within
/// a word, as in `L'Aquila`, opens none.
fn outside(text: &str, is_wanted: impl Fn(char) -> bool) -> impl Iterator<Item = usize> {
    let (mut depth, mut string, mut escaped, mut last) = (0usize, None, false, ' ');
    text.char_indices().filter_map(move |(offset, letter)| {
        let is_outside = depth == 0 && string.is_none();
        match (string, letter) {
            (Some(mark), _) if letter == mark && !escaped => string = None,
            (Some(_), _) => {}
            (None, '\'' | '"') if !last.is_alphanumeric() => string = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        (escaped, last) = (letter == '\\' && !escaped, letter);
        (is_outside && is_wanted(letter)).then_some(offset)
    })
}

fn split(text: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut start = 0;
    outside(text, separates).chain([text.len()]).map(move |end| {
        let part = &text[start..end];
        start = end + text[end..].chars().next().map_or(0, char::len_utf8);
        part
    })
}
