//! Delivery trees for Graphviz.

use super::{Maus, Streams};

/// Draws a feasible solution in the DOT language, with a box for each stream.
pub fn to_dot(instance: &Maus, solution: &Streams) -> String {
    let network = instance.network();
    let mut drawing = Drawing::new();
    for stream in &solution.streams {
        let links: Vec<_> = instance.numbered_links(stream).collect();
        let mut nodes: Vec<usize> = links.iter().flat_map(|&(from, to)| [from, to]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let role = |node: usize| match node {
            _ if network.sources().contains(&node) => Role::Source,
            _ if network.reflectors().contains(&node) => Role::Reflector,
            _ => Role::EdgeServer,
        };
        drawing.add_trees(
            &format!("representation {}, channel {}", stream.representation, stream.channel),
            nodes.into_iter().map(|node| (node, role(node), network.id(node).to_owned())),
            &links,
        );
    }
    drawing.finish()
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Source,
    Reflector,
    EdgeServer,
}

/// A graph of clusters. Nodes are named by numbers, so that ids appear in labels only.
pub(crate) struct Drawing {
    text: String,
    clusters: usize,
}

impl Drawing {
    pub(crate) fn new() -> Self {
        Self { text: "digraph delivery {\n  node [style=filled];\n".into(), clusters: 0 }
    }

    /// Adds a cluster, unless it has no links. Each node has a number, a role and a label.
    pub(crate) fn add_trees(
        &mut self,
        title: &str,
        nodes: impl IntoIterator<Item = (usize, Role, String)>,
        links: &[(usize, usize)],
    ) {
        if links.is_empty() {
            return;
        }
        let cluster = self.clusters;
        self.clusters += 1;
        self.text += &format!("  subgraph cluster_{cluster} {{\n    label={};\n", literal(title));
        for (node, role, label) in nodes {
            let look = match role {
                Role::Source => "shape=house, fillcolor=\"#f5d08a\"",
                Role::Reflector => "shape=ellipse, fillcolor=\"#aad9f4\"",
                Role::EdgeServer => "shape=box, fillcolor=\"#eeeeee\"",
            };
            self.text += &format!("    n{cluster}_{node} [label={}, {look}];\n", literal(&label));
        }
        for (from, to) in links {
            self.text += &format!("    n{cluster}_{from} -> n{cluster}_{to};\n");
        }
        self.text += "  }\n";
    }

    pub(crate) fn finish(self) -> String {
        self.text + "}\n"
    }
}

/// A quoted label that shows `text` as it is. Graphviz reads backslashes and entities in labels,
/// and refuses very long strings, so a label is cut.
fn literal(text: &str) -> String {
    const SHOWN: usize = 200;
    let mut quoted = String::from('"');
    for (position, character) in text.chars().enumerate().take(SHOWN + 1) {
        match character {
            _ if position == SHOWN => quoted.push('…'),
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            _ if character.is_control() => quoted += &format!("\\{}", character.escape_default()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_cannot_leave_its_label() {
        assert_eq!(literal("a\"];\\N&lt;\n"), r#""a\"];\\N&amp;lt;\\n""#);
        assert_eq!(literal(&"é".repeat(20_000)).chars().count(), 203);
    }
}
