//! Times each reader at a usual size and at ten times that, and topologies at the size of the
//! CAIDA map: `cargo bench --bench readers`.

use std::io::{self, Write};
use std::time::Instant;

use cdnopt_corpus::cnf::Cnf;
use cdnopt_corpus::intake::Input;
use cdnopt_corpus::topology::{Topology, generate};
use cdnopt_corpus::{Format, facility};
use cdnopt_models::boxes::Kpuflp;
use cdnopt_models::{Document, InputError};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut out = io::stdout().lock();
    writeln!(out, "| Format | Size | MB | Seconds | MB/s |\n|---|---|---|---|---|")?;
    let mut row =
        |format: Format, size: &str, text: String| -> Result<(), Box<dyn std::error::Error>> {
            let megabytes = text.len() as f64 / 1e6;
            let start = Instant::now();
            read(format, text)?;
            let seconds = start.elapsed().as_secs_f64();
            Ok(writeln!(
                out,
                "| {format} | {size} | {megabytes:.2} | {seconds:.4} | {:.0} |",
                megabytes / seconds
            )?)
        };
    let networks = [(1920, 6000), (19_200, 60_000), (192_000, 600_000)]
        .map(|(nodes, links)| generate::preferential(nodes, links, 0));
    for &format in Format::ALL {
        if format.is_topology() {
            for network in &networks {
                let size = format!("{} nodes, {} links", network.nodes(), network.links());
                row(format, &size, topology_text(format, network))?;
            }
        } else {
            for rows in [1500, 15_000] {
                row(format, &format!("{rows} rows of {WIDTH}"), rows_text(format, rows))?;
            }
        }
    }
    Ok(())
}

/// All that a command does with a file: decoding, detection and reading.
fn read(format: Format, text: String) -> Result<(), InputError> {
    let input = Input::from_bytes("benchmark", text.into_bytes())?;
    assert_eq!(Format::detect(&input)?, format);
    match format {
        Format::Json => Document::<Kpuflp>::from_json(input.text()).map(drop),
        Format::Cnf => Cnf::read(&input).map(drop),
        Format::OrLibrary | Format::Matrix => facility::read(&input, format, Some(1)).map(drop),
        _ => Topology::read(&input, Some(format)).map(drop),
    }
}

fn topology_text(format: Format, network: &Topology) -> String {
    let (n, m) = (network.nodes(), network.links());
    let nodes = |item: fn(usize) -> String, between: &str| {
        (1..=n).map(item).collect::<Vec<_>>().join(between)
    };
    let links = |item: fn(usize, usize) -> String, between: &str| {
        network.ends().map(|(a, b)| item(a + 1, b + 1)).collect::<Vec<_>>().join(between)
    };
    match format {
        Format::GraphMl => format!(
            "<graphml><key id='d' attr.name='delay'/><graph>\n{}\n{}\n</graph></graphml>",
            nodes(|a| format!("<node id='{a}'/>"), "\n"),
            links(
                |a, b| format!("<edge source='{a}' target='{b}'><data key='d'>1.5</data></edge>"),
                "\n"
            )
        ),
        Format::Gml => format!(
            "graph [\n{}\n{}\n]",
            nodes(|a| format!("node [ id {a} ]"), "\n"),
            links(|a, b| format!("edge [ source {a} target {b} delay 1.5 ]"), "\n")
        ),
        Format::NodeLink => format!(
            "{{\"nodes\": [{}], \"links\": [{}]}}",
            nodes(|a| format!("{{\"id\": {a}}}"), ",\n"),
            links(|a, b| format!("{{\"source\": {a}, \"target\": {b}, \"delay\": 1.5}}"), ",\n")
        ),
        Format::Brite => format!(
            "Topology:\nNodes: ( {n} )\n{}\nEdges: ( {m} )\n{}",
            nodes(|a| format!("{a} 610 997 9 9 0 RT_NODE"), "\n"),
            links(|a, b| format!("0 {a} {b} 450 1.5 10 0 0 E_RT U"), "\n")
        ),
        Format::Dimacs => format!("p edge {n} {m}\n{}", links(|a, b| format!("e {a} {b}"), "\n")),
        Format::Rocketfuel => links(|a, b| format!("Bern,+CH{a} Bern,+CH{b} 2"), "\n"),
        _ => format!("source,target,delay\n{}", links(|a, b| format!("{a},{b},1.5"), "\n")),
    }
}

/// The boxes of a client, or the literals of a clause.
const WIDTH: usize = 30;

fn rows_text(format: Format, rows: usize) -> String {
    let table = |ending: &str, within: &str, between: &str| {
        let cells = |row: usize| {
            (0..WIDTH)
                .map(|column| format!("{}{ending}", 1 + (row * 31 + column * 17) % 97))
                .collect::<Vec<_>>()
                .join(within)
        };
        (0..rows).map(cells).collect::<Vec<_>>().join(between)
    };
    match format {
        Format::Json => format!(
            "{{\"problem\": \"kpuflp\", \"k\": 1, \"distances\": [[{}]]}}",
            table(".25", ",", "],\n[")
        ),
        Format::Cnf => format!("p cnf 97 {rows}\n{} 0", table("", " -", " 0\n")),
        Format::OrLibrary => format!(
            "{WIDTH} {rows}\n{}1\n{}",
            "9 7500.\n".repeat(WIDTH),
            table(".25", " ", "\n1\n")
        ),
        _ => table(".25", ",", "\n"),
    }
}
