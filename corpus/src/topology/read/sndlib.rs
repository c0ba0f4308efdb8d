//! SNDlib's networks, native and in XML. Demands, modules and paths are skipped.
//!
//! Coordinates are longitude and then latitude, or the pixels of a drawing. A link's bandwidth is
//! its pre-installed capacity, in Mbit/s.

use cdnopt_models::InputError;

use super::units::{BANDWIDTH, float};
use super::xml::{self, Step};
use crate::scan;
use crate::topology::builder::Builder;
use crate::topology::{Link, Node, Position};

pub(crate) fn resembles(text: &str) -> bool {
    scan::statements(text).next().is_some_and(|(_, line)| {
        scan::starts_with(line, "?sndlib")
            || matches!(tokens(line)[..], [name, "("] if scan::is_any(name, &["meta", "nodes"]))
    })
}

pub(crate) fn resembles_xml(text: &str) -> bool {
    xml::has_root(text, "network") && (text.contains("sndlib") || text.contains("networkStructure"))
}

#[derive(Default)]
struct Network {
    builder: Builder,
    is_drawing: bool,
}

impl Network {
    fn node(&mut self, line: usize, id: &str, place: Option<[&str; 2]>) -> Result<(), InputError> {
        let mut node = Node { id: id.to_owned(), ..Node::default() };
        if let Some([x, y]) = place {
            let number =
                |word: &str| float(word.trim()).map_err(|it| InputError::on_line(line, it));
            let (longitude, latitude) = (number(x)?, number(y)?);
            self.is_drawing |= longitude.abs() > 180.0 || latitude.abs() > 90.0;
            node.position = Some(Position::Geographic { latitude, longitude });
        }
        self.builder.node(line, node)
    }

    fn link(&mut self, line: usize, ends: [&str; 2], capacity: &str) -> Result<(), InputError> {
        let bandwidth = BANDWIDTH.read(capacity.trim(), BANDWIDTH.usual, float);
        let bandwidth = bandwidth.map_err(|cause| InputError::on_line(line, cause))?;
        let bandwidth = bandwidth.filter(|&installed| installed > 0.0);
        self.builder.link(line, ends, Link { bandwidth, ..Link::default() })
    }

    fn finish(mut self) -> Builder {
        if self.is_drawing {
            self.builder.drop_positions();
        }
        self.builder
    }
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut network = Network::default();
    let mut lines = scan::statements(text).map(|(number, line)| (number, line, tokens(line)));
    for section in ["NODES", "LINKS"] {
        let opening = lines.find(|(.., words)| {
            matches!(words[..], [name, "("] | [name, "(", ")"] if name.eq_ignore_ascii_case(section))
        });
        let (.., opening) =
            opening.ok_or_else(|| scan::expected(&format!("`{section} (`"), None))?;
        while opening.len() == 2 {
            let (number, line, words) = lines
                .next()
                .ok_or_else(|| scan::expected(&format!("the end of {section}"), None))?;
            let unexpected = |wanted| Err(scan::expected(wanted, Some((number, line))));
            match (section, &words[..]) {
                (_, [")"]) => break,
                ("NODES", [id] | [id, "(", ")"]) => network.node(number, id, None)?,
                ("NODES", [id, "(", x, y, ")"]) => network.node(number, id, Some([x, y]))?,
                ("NODES", _) => return unexpected("a node `ID ( LONGITUDE LATITUDE )`"),
                (_, [_, "(", from, to, ")", rest @ ..]) => {
                    network.link(number, [from, to], rest.first().unwrap_or(&""))?;
                }
                _ => return unexpected("a link `ID ( SOURCE TARGET ) CAPACITY ...`"),
            }
        }
    }
    Ok(network.finish())
}

/// The first words and brackets of a line, up to a remark.
fn tokens(line: &str) -> Vec<&str> {
    const BRACKETS: [char; 2] = ['(', ')'];
    let words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
    let pieces = words.flat_map(|word| word.split_inclusive(BRACKETS));
    let tokens = pieces.flat_map(|piece| {
        <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(BRACKETS).len()))
    });
    tokens.filter(|token| !token.is_empty()).take(6).collect()
}

/// The node or link that is open in an XML file.
#[derive(Default)]
struct Entry {
    line: usize,
    id: String,
    /// The coordinates of a node, or the ends of a link.
    pair: [String; 2],
    capacity: String,
}

pub(super) fn read_xml(text: &str) -> Result<Builder, InputError> {
    let (mut network, mut entry) = (Network::default(), Entry::default());
    let mut open: Vec<Vec<u8>> = Vec::new();
    xml::walk(text, |line, step| {
        if let Step::Open(tag) = &step {
            open.push(tag.name());
        }
        let path: Vec<&[u8]> = open.iter().map(Vec::as_slice).collect();
        if let [b"network", b"networkstructure", path @ ..] = &path[..] {
            match (&step, path) {
                (Step::Open(tag), [b"nodes"]) => {
                    network.is_drawing |=
                        tag.attribute("coordinatesType")?.eq_ignore_ascii_case("pixel");
                }
                (Step::Open(tag), [_, _]) => {
                    entry = Entry { line, id: tag.attribute("id")?, ..Entry::default() };
                }
                (Step::Text(text), [_, _, b"coordinates", b"x"] | [_, _, b"source"]) => {
                    entry.pair[0] += text;
                }
                (Step::Text(text), [_, _, b"coordinates", b"y"] | [_, _, b"target"]) => {
                    entry.pair[1] += text;
                }
                (Step::Text(text), [_, _, b"preinstalledmodule", b"capacity"]) => {
                    entry.capacity += text;
                }
                (Step::Close, [b"nodes", b"node"]) => {
                    let place = entry.pair.each_ref().map(String::as_str);
                    network.node(entry.line, &entry.id, (place != ["", ""]).then_some(place))?;
                }
                (Step::Close, [b"links", b"link"]) => {
                    let ends = entry.pair.each_ref().map(String::as_str);
                    network.link(entry.line, ends, &entry.capacity)?;
                }
                _ => {}
            }
        }
        if matches!(step, Step::Close) {
            open.pop();
        }
        Ok(())
    })?;
    Ok(network.finish())
}
