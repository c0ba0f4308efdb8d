//! The formats of files, and how each is recognised.

use std::fmt;
use std::str::FromStr;

use cdnopt_models::json::Node;
use cdnopt_models::{InputError, validate};

use crate::intake::Input;
use crate::table::Table;
use crate::topology::read::{edge_list, gml, rocketfuel};
use crate::{facility, scan};

/// A format of input files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An instance in cdnopt's own JSON.
    Json,
    /// A topology in GraphML.
    GraphMl,
    /// A topology in GML.
    Gml,
    /// A topology written by BRITE.
    Brite,
    /// A topology as Rocketfuel's latencies: two routers and milliseconds on each line.
    Rocketfuel,
    /// A graph in the DIMACS format.
    Dimacs,
    /// A topology in NetworkX's node-link JSON.
    NodeLink,
    /// A topology as a link a row: SNAP, CAIDA's pipe form, or CSV.
    EdgeList,
    /// A formula in DIMACS CNF.
    Cnf,
    /// A facility location instance of the OR-Library.
    OrLibrary,
    /// A table of distances, client by box.
    Matrix,
}

impl Format {
    /// Every format, in the order of [`Format::NAMES`].
    pub const ALL: &[Self] = &[
        Self::Json,
        Self::GraphMl,
        Self::Gml,
        Self::Brite,
        Self::Rocketfuel,
        Self::Dimacs,
        Self::NodeLink,
        Self::EdgeList,
        Self::Cnf,
        Self::OrLibrary,
        Self::Matrix,
    ];

    /// The names that [`FromStr`] reads and [`fmt::Display`] writes.
    pub const NAMES: &[&str] = &[
        "json",
        "graphml",
        "gml",
        "brite",
        "rocketfuel",
        "dimacs",
        "node-link",
        "edge-list",
        "cnf",
        "orlib",
        "matrix",
    ];

    /// Recognises a file by its content. A table of two or three columns of whole numbers could
    /// be a distance matrix too; it counts as an edge list.
    pub fn detect(input: &Input) -> Result<Self, InputError> {
        recognise(input.text()).map_err(|error| error.in_file(input.name()))
    }

    /// Whether files of this format hold a network.
    pub fn is_topology(self) -> bool {
        !matches!(self, Self::Json | Self::Cnf | Self::OrLibrary | Self::Matrix)
    }

    /// The error for a file of this format where `wanted` is needed.
    pub(crate) fn is_not(self, wanted: &str) -> InputError {
        let held = match self {
            Self::Json => "a JSON instance",
            Self::Cnf => "a CNF formula",
            Self::OrLibrary => "a facility location instance",
            Self::Matrix => "a distance matrix",
            _ => "a topology",
        };
        InputError::new(format!(
            "the file reads as {held} ({self}), where {wanted} is needed; if that is wrong, name \
             its format with --input-format"
        ))
    }
}

/// So many bytes of a file are looked at for the marks of a format.
const HEAD: usize = 8 << 20;

fn recognise(text: &str) -> Result<Format, InputError> {
    let start = text.trim_start();
    if start.is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    if start.starts_with('{') || scan::starts_with(start, "//") || opens_json_array(start) {
        let root = Node::parse(text)?;
        let is_network = root.field("problem")?.is_none() && root.field("nodes")?.is_some();
        return Ok(if is_network { Format::NodeLink } else { Format::Json });
    }
    // The start tells these formats apart, and a huge line is then refused without being split.
    let head =
        &text[..(0..=HEAD.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    if let Some(format) = dimacs_kind(head) {
        return Ok(format);
    }
    Ok(if start.starts_with('<') {
        Format::GraphMl
    } else if scan::starts_with(start, "topology:") {
        Format::Brite
    } else if gml::resembles(head) {
        Format::Gml
    } else if rocketfuel::resembles(head) {
        Format::Rocketfuel
    } else if facility::or_library::resembles(head) {
        Format::OrLibrary
    } else if edge_list::resembles(&Table::new(text)?) {
        Format::EdgeList
    } else {
        Format::Matrix
    })
}

/// A table's title may start with a bracket too.
fn opens_json_array(start: &str) -> bool {
    start.strip_prefix('[').is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

fn dimacs_kind(text: &str) -> Option<Format> {
    scan::dimacs_lines(text).take(10).find_map(|(_, line)| {
        let mut words = line.split_whitespace();
        words.next().filter(|word| word.eq_ignore_ascii_case("p"))?;
        match words.next()?.to_ascii_lowercase().as_str() {
            "cnf" | "wcnf" => Some(Format::Cnf),
            "edge" | "edges" | "col" | "sp" => Some(Format::Dimacs),
            _ => None,
        }
    })
}

impl FromStr for Format {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        let position = Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        position.map(|position| Self::ALL[position]).ok_or_else(|| {
            InputError::new(validate::unknown("format", name, Self::NAMES.iter().copied()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}
