//! Inet's output: the counts of nodes and links, `ID X Y` for each node, counted from 0, and
//! `FROM TO WEIGHT` for each link.

use cdnopt_models::InputError;

use super::without_unit;
use crate::scan;
use crate::topology::builder::Builder;
use crate::topology::{Link, MOST_LINKS, MOST_NODES};

/// Whether two counts are followed by nodes that count up from 0.
pub(crate) fn resembles(text: &str) -> bool {
    let mut lines = scan::statements(text).map(|(_, line)| line);
    let Some([nodes @ (2..), (1..)]) = lines.next().and_then(scan::wholes) else { return false };
    (0..nodes.min(1000)).all(|id| lines.next().is_some_and(|line| is_node(line, id)))
}

fn is_node(line: &str, id: i64) -> bool {
    scan::exactly(line).is_some_and(|[first, x, y]| {
        scan::whole(first) == Some(id) && [x, y].iter().all(|it| it.parse::<f64>().is_ok())
    })
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut lines = scan::statements(text);
    let first = lines.next();
    let (header, [nodes, links]) = first
        .and_then(|(number, line)| Some((number, scan::exactly(line)?)))
        .ok_or_else(|| scan::expected("the counts of nodes and links", first))?;
    let nodes = scan::count(header, nodes, "nodes", MOST_NODES)?;
    let stated = scan::count(header, links, "links", MOST_LINKS)?;
    for id in 0..nodes {
        let line = lines.next();
        if !line.is_some_and(|(_, line)| is_node(line, id as i64)) {
            return Err(scan::expected(&format!("node {id} and its position"), line));
        }
    }
    let mut builder = Builder::default();
    builder.numbered(header, 0..nodes)?;
    for (number, line) in lines {
        let [from, to, _] = scan::exactly(line)
            .ok_or_else(|| scan::expected("two nodes and a weight", Some((number, line))))?;
        builder.link(number, [from, to], Link::default())?;
    }
    scan::as_stated(header, stated, builder.link_counts().0, "links")?;
    builder.unread(without_unit("Inet's positions and weights"));
    Ok(builder)
}
