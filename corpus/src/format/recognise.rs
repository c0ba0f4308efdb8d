//! The evidence for each format. No format is what is left when the others fail.

use std::path::Path;

use cdnopt_models::InputError;
use cdnopt_models::json::Node;
use cdnopt_models::validate::quote;

use super::{Format, foreign};
use crate::facility::{long_table, matrix, or_library, ufllib};
use crate::intake::Input;
use crate::table::{self, Table};
use crate::topology::read::{
    cch, edge_list, gml, gt_itm, inet, matrix_market, ndnsim, networkx, node_link, pmed, repetita,
    rocketfuel, sndlib, xml,
};
use crate::{milp, popularity, positions, scan};

/// So many bytes of a file are looked at for the marks of a format. A huge line is then refused
/// without being split.
const HEAD: usize = 8 << 20;

type Mark = fn(&str) -> bool;

/// The formats that the start of a file tells. The first match counts, so keywords come before
/// shapes.
const MARKS: &[(Format, Mark)] = &[
    (Format::Mps, milp::resembles_mps),
    (Format::Lp, milp::resembles_lp),
    (Format::Cnf, |head| is_dimacs(head, &["cnf", "wcnf"])),
    (Format::Dimacs, |head| is_dimacs(head, &["edge", "edges", "col", "sp"])),
    (Format::GraphMl, |head| xml::has_root(head, "graphml")),
    (Format::SndlibXml, sndlib::resembles_xml),
    (Format::Sndlib, sndlib::resembles),
    (Format::Brite, |head| scan::starts_with(head.trim_start(), "topology:")),
    (Format::MatrixMarket, matrix_market::resembles),
    (Format::GtItm, gt_itm::resembles),
    (Format::Repetita, repetita::resembles),
    (Format::NdnSim, ndnsim::resembles),
    (Format::Gml, gml::resembles),
    (Format::RocketfuelMap, cch::resembles),
    (Format::Rocketfuel, rocketfuel::resembles),
    (Format::EdgeList, networkx::resembles),
    (Format::UflLib, ufllib::resembles),
    (Format::OrLibrary, or_library::resembles),
    (Format::Inet, inet::resembles),
    (Format::PMedian, pmed::resembles),
];

type TableMark = fn(&Table<'_>) -> bool;

/// The kinds of table: first those that their headings tell, then those that their cells do.
const TABLES: &[(Format, TableMark)] = &[
    (Format::LongTable, long_table::resembles),
    (Format::EdgeList, edge_list::is_declared),
    (Format::Requests, |table| popularity::resembles(table.text())),
    (Format::Positions, positions::resembles),
    (Format::EdgeList, edge_list::resembles),
    (Format::Matrix, matrix::resembles),
];

pub(super) fn format(input: &Input) -> Result<Format, InputError> {
    let text = input.text();
    if text.trim_start().is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    if opens_json(text) {
        return json_kind(text);
    }
    let head =
        &text[..(0..=HEAD.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    foreign::refuse(head)?;
    match MARKS.iter().find(|(_, shows)| shows(head)) {
        Some((Format::Rocketfuel, _)) if names_weights(input) => Ok(Format::RocketfuelWeights),
        Some(&(format, _)) => Ok(format),
        None => table_kind(text)?.ok_or_else(|| unknown(text)),
    }
}

fn table_kind(text: &str) -> Result<Option<Format>, InputError> {
    // XML, and a page under YAML's front matter, are documents whatever tables they hold.
    if ["<?xml", "---\n"].iter().any(|opening| text.trim_start().starts_with(opening)) {
        return Ok(None);
    }
    match Table::new(text) {
        Ok(table) => Ok(TABLES.iter().find(|(_, shows)| shows(&table)).map(|&(format, _)| format)),
        // A flaw is worth naming only in what is a table otherwise.
        Err(flaw) if table::is_tabular(text) => Err(flaw),
        Err(_) => Ok(None),
    }
}

fn unknown(text: &str) -> InputError {
    let (line, first) = scan::lines(text).next().unwrap_or((1, ""));
    let cause = format!(
        "unknown format: the file starts with {}. The formats are {}; --input-format forces one",
        quote(first),
        Format::NAMES.join(", ")
    );
    InputError::on_line(line, cause)
}

/// JSON has no comments, but a document under one is best told so. A table's title may start
/// with a bracket too.
fn opens_json(text: &str) -> bool {
    let first = scan::lines(text).map(|(_, line)| line).find(|line| !line.starts_with("//"));
    let opens_list = |rest: &str| !rest.starts_with(char::is_alphabetic);
    first.is_some_and(|it| it.starts_with('{') || it.strip_prefix('[').is_some_and(opens_list))
}

fn json_kind(text: &str) -> Result<Format, InputError> {
    let text = node_link::with_floats_quoted(text);
    let root = Node::parse(&text)?;
    let is_network = root.field("problem")?.is_none() && root.field("nodes")?.is_some();
    Ok(if is_network { Format::NodeLink } else { Format::Json })
}

fn is_dimacs(text: &str, kinds: &[&str]) -> bool {
    scan::dimacs_lines(text).take(10).any(|(_, line)| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|word| word.eq_ignore_ascii_case("p"))
            && words.next().is_some_and(|word| scan::is_any(word, kinds))
    })
}

/// Rocketfuel's weights differ from its latencies in nothing but the name of the file.
fn names_weights(input: &Input) -> bool {
    let name = Path::new(input.name()).file_name().unwrap_or_default();
    let name = name.to_string_lossy().to_lowercase();
    name.contains("weight") && !name.contains("latenc")
}
