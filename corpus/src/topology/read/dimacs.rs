//! DIMACS graphs: `p edge NODES EDGES`, then `e A B` for each edge, with nodes counted from 1.

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;

use super::without_unit;
use crate::scan::{self, DimacsHeader};
use crate::topology::builder::Builder;
use crate::topology::{Link, MOST_LINKS, MOST_NODES};

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut lines = scan::dimacs_lines(text);
    let counted = [("nodes", MOST_NODES), ("edges", MOST_LINKS)];
    let header = DimacsHeader::read(lines.next(), &["edge", "edges", "col", "sp"], counted)?;
    let [nodes, stated] = header.counts;
    let mut builder = Builder::default();
    builder.numbered(header.line, 1..nodes + 1)?;
    let mut has_lengths = false;
    for (number, line) in lines {
        let end = |word: &str| match scan::whole(word) {
            Some(node) if (1..=nodes as i64).contains(&node) => Ok(node.to_string()),
            _ => Err(InputError::on_line(
                number,
                format!("{} is no node; they run from 1 to {nodes}", quote(word)),
            )),
        };
        match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            ["e" | "E" | "a" | "A", from, to, ref length @ ..] if length.len() <= 1 => {
                has_lengths |= !length.is_empty();
                builder.link(number, [&end(from)?, &end(to)?], Link::default())?;
            }
            // The weight of a node.
            ["n" | "N", _, _] => {}
            _ => {
                return Err(InputError::on_line(
                    number,
                    format!("expected an edge `e A B`, found {}", quote(line)),
                ));
            }
        }
    }
    if has_lengths {
        builder.unread(without_unit("the lengths of the edges"));
    }
    // Headers count the lines, the distinct edges, or each edge in both directions.
    let (listed, distinct) = builder.link_counts();
    if stated == 2 * listed && listed > 0 {
        builder.warn(format!(
            "the header states {stated} edges and {listed} are listed; it is taken to count both directions"
        ));
    } else if stated != distinct {
        scan::as_stated(header.line, stated, listed, "edges")?;
    }
    Ok(builder)
}
