//! Formats that are known but not read. Naming one helps more than calling it unknown.

use cdnopt_models::InputError;

use crate::scan;
use crate::topology::read::xml;

type Mark = fn(&str) -> bool;

/// Each with its name, and the function that reads it in NetworkX.
const GRAPHS: &[(Mark, &str, &str)] = &[
    (is_dot, "DOT", "nx_pydot.read_dot"),
    (|text| opens_with(text, &["*vertices", "*network"]), "Pajek", "read_pajek"),
    (|text| xml::has_root(text, "gexf"), "GEXF", "read_gexf"),
    (|text| opens_with(text, &["leda.graph"]), "LEDA", "read_leda"),
];

/// Each with what it is, and what to do.
const OTHERS: &[(Mark, &str)] = &[
    (is_tsplib, "in the format of TSPLIB, which is not read; write its distances as a matrix"),
    (is_repetita_demands, "Repetita's demands, which are not read; give the .graph file"),
    (
        |text| opens_with(text, &["* graphbase graph"]),
        "a Stanford GraphBase graph; convert it with GT-ITM's sgb2alt",
    ),
    (|text| opens_with(text, &["ver 1."]), "a VIPR certificate; check it with `check-vipr`"),
];

pub(super) fn refuse(text: &str) -> Result<(), InputError> {
    if let Some((_, name, reader)) = GRAPHS.iter().find(|(shows, ..)| shows(text)) {
        return Err(InputError::new(format!(
            "the file is a graph in the {name} format, which is not read; load it with NetworkX \
             (networkx.{reader}), and give the graph to the Python package or save it with \
             networkx.write_graphml"
        )));
    }
    match OTHERS.iter().find(|(shows, _)| shows(text)) {
        Some((_, kind)) => Err(InputError::new(format!("the file is {kind}"))),
        None => Ok(()),
    }
}

fn statements(text: &str) -> impl Iterator<Item = &str> {
    let lines = scan::lines(text).map(|(_, line)| line);
    lines.filter(|line| !line.starts_with(['#', '%']) && !line.starts_with("//"))
}

fn opens_with(text: &str, keywords: &[&str]) -> bool {
    statements(text).next().is_some_and(|it| keywords.iter().any(|key| scan::starts_with(it, key)))
}

/// `[strict] graph|digraph [NAME] {`, where NetworkX's edge list would go on with `}` or a key.
fn is_dot(text: &str) -> bool {
    let mut text = text.trim_start();
    while let Some((_, rest)) = text.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
        text = rest.trim_start();
    }
    let start = statements(text).take(3).collect::<Vec<_>>().join(" ");
    let Some((opening, body)) = start.split_once('{') else { return false };
    let mut words = opening.split_whitespace().skip_while(|it| it.eq_ignore_ascii_case("strict"));
    words.next().is_some_and(|word| scan::is_any(word, &["graph", "digraph"]))
        && (opening.contains('"') || words.count() <= 1)
        && !opening.contains('[')
        && !body.starts_with(['\'', '}'])
}

fn is_tsplib(text: &str) -> bool {
    const SECTIONS: &[&str] = &["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION"];
    statements(text).take(20).any(|line| scan::is_any(line, SECTIONS))
}

fn is_repetita_demands(text: &str) -> bool {
    opens_with(text, &["demands "])
        && statements(text).nth(1).is_some_and(|line| scan::starts_with(line, "label"))
}
