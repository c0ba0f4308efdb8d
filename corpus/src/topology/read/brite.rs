//! BRITE's output: a section of nodes (`id x y ...`) and one of edges
//! (`id from to length delay bandwidth ...`), in kilometres, milliseconds and Mbit/s.

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;

use super::units::{BANDWIDTH, DELAY, float};
use crate::scan;
use crate::topology::builder::Builder;
use crate::topology::{Link, MOST_LINKS, MOST_NODES, Node, Position};

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut builder = Builder::default();
    let is_remark = |line: &str| {
        line.starts_with('#')
            || scan::starts_with(line, "topology")
            || scan::starts_with(line, "model")
    };
    let mut lines = scan::lines(text).filter(|(_, line)| !is_remark(line)).peekable();
    let sections: [(_, _, Add); 2] =
        [("Nodes", MOST_NODES, add_node), ("Edges", MOST_LINKS, add_link)];
    for (name, limit, add) in sections {
        let things = name.to_lowercase();
        let (header, count) = section(lines.next(), name)?;
        let stated = scan::count(header, count, &things, limit)?;
        let mut found = 0;
        while let Some((number, line)) =
            lines.next_if(|(_, line)| !scan::starts_with(line, "edges"))
        {
            add(&mut builder, number, &line.split_whitespace().take(6).collect::<Vec<_>>())?;
            found += 1;
        }
        scan::as_stated(header, stated, found, &things)?;
    }
    match lines.next() {
        Some((number, _)) => {
            Err(InputError::on_line(number, "a second section of edges; keep one"))
        }
        None => Ok(builder),
    }
}

type Add = fn(&mut Builder, usize, &[&str]) -> Result<(), InputError>;

/// The line and the count of a heading such as `Nodes: ( 100 )`.
fn section<'a>(
    heading: Option<(usize, &'a str)>,
    name: &str,
) -> Result<(usize, &'a str), InputError> {
    match heading {
        Some((number, line)) if scan::starts_with(line, name) => {
            Ok((number, line[name.len()..].trim_matches([':', '(', ')', ' ', '\t'])))
        }
        Some((number, line)) => Err(InputError::on_line(
            number,
            format!("expected `{name}: ( N )`, found {}", quote(line)),
        )),
        None => Err(InputError::new(format!("the file ends before `{name}:`; it is cut short"))),
    }
}

fn add_node(builder: &mut Builder, line: usize, words: &[&str]) -> Result<(), InputError> {
    let &[id, x, y, ..] = words else {
        return Err(InputError::on_line(line, "a node needs an id and two coordinates"));
    };
    let number = |word| float(word).map_err(|cause| InputError::on_line(line, cause));
    let position = Some(Position::Plane { x: number(x)?, y: number(y)? });
    builder.node(line, Node { id: id.to_owned(), label: None, position })
}

fn add_link(builder: &mut Builder, line: usize, words: &[&str]) -> Result<(), InputError> {
    let &[_, from, to, _, delay, bandwidth] = words else {
        return Err(InputError::on_line(
            line,
            "an edge needs an id, two nodes, a length, a delay and a bandwidth",
        ));
    };
    // BRITE writes -1 for what it does not model.
    let amount = |word, unit: f64| match float(word) {
        Ok(value) => Ok(Some(value * unit).filter(|amount| *amount >= 0.0 && amount.is_finite())),
        Err(cause) => Err(InputError::on_line(line, cause)),
    };
    let link = Link {
        delay: amount(delay, DELAY.usual)?,
        bandwidth: amount(bandwidth, BANDWIDTH.usual)?,
        ..Link::default()
    };
    builder.link(line, [from, to], link)
}
