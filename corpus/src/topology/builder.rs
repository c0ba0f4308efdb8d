//! The rules that every topology format shares: ids, parallel links, self-loops and limits.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;
use petgraph::graph::{EdgeIndex, NodeIndex, UnGraph};

use super::{Link, MOST_LINKS, MOST_NODES, Node, Topology, ids};

/// A network as it is being read. Links may come before the nodes that they join.
#[derive(Default)]
pub(super) struct Builder {
    graph: UnGraph<Node, Link>,
    indices: HashMap<String, NodeIndex>,
    pairs: HashMap<(NodeIndex, NodeIndex), EdgeIndex>,
    /// For each node that only links have mentioned so far, the line of the first.
    undeclared: Vec<Option<usize>>,
    /// Whether the format has no list of nodes.
    links_declare: bool,
    listed: usize,
    self_loops: usize,
    warnings: Vec<String>,
    /// The values that could not be read: how many, and the first.
    skipped: Option<(usize, InputError)>,
}

impl Builder {
    /// A builder for a format that lists only links.
    pub(super) fn of_links() -> Self {
        Self { links_declare: true, ..Self::default() }
    }

    pub(super) fn node(&mut self, line: usize, node: Node) -> Result<(), InputError> {
        let index = self.index(line, &node.id)?;
        if self.undeclared[index.index()].take().is_none() {
            let cause = format!("two nodes have the id {}; rename one", quote(&node.id));
            return Err(InputError::on_line(line, cause));
        }
        (self.graph[index].label, self.graph[index].position) = (node.label, node.position);
        Ok(())
    }

    pub(super) fn link(
        &mut self,
        line: usize,
        [from, to]: [&str; 2],
        link: Link,
    ) -> Result<(), InputError> {
        self.listed += 1;
        if self.listed > MOST_LINKS {
            return Err(InputError::on_line(line, past_limit(MOST_LINKS, "links")));
        }
        let (from, to) = (self.index(line, from)?, self.index(line, to)?);
        if from == to {
            self.self_loops += 1;
            return Ok(());
        }
        match self.pairs.entry((from.min(to), from.max(to))) {
            Entry::Vacant(entry) => {
                entry.insert(self.graph.add_edge(from, to, link));
            }
            // Not the sum of the bandwidths: many files list one link in both directions.
            Entry::Occupied(entry) => {
                let kept = &mut self.graph[*entry.get()];
                kept.delay = kept.delay.into_iter().chain(link.delay).reduce(f64::min);
                kept.bandwidth = kept.bandwidth.into_iter().chain(link.bandwidth).reduce(f64::max);
            }
        }
        Ok(())
    }

    fn index(&mut self, line: usize, id: &str) -> Result<NodeIndex, InputError> {
        let id = ids::canonical(id);
        if let Some(&index) = self.indices.get(id.as_ref()) {
            return Ok(index);
        }
        if id.is_empty() {
            return Err(InputError::on_line(line, "the id of a node is missing; fill it in"));
        }
        if self.graph.node_count() == MOST_NODES {
            return Err(InputError::on_line(line, past_limit(MOST_NODES, "nodes")));
        }
        let index = self.graph.add_node(Node { id: id.to_string(), ..Node::default() });
        self.indices.insert(id.into_owned(), index);
        self.undeclared.push(Some(line));
        Ok(index)
    }

    /// The links so far: as listed, and distinct.
    pub(super) fn link_counts(&self) -> (usize, usize) {
        (self.listed, self.graph.edge_count())
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Notes an optional value that cannot be read.
    pub(super) fn skip(&mut self, error: InputError) {
        self.skipped.get_or_insert((0, error)).0 += 1;
    }

    pub(super) fn finish(mut self, name: &str) -> Result<Topology, InputError> {
        if self.graph.node_count() == 0 {
            return Err(InputError::new("the file has no nodes"));
        }
        if self.links_declare {
            self.warnings
                .extend(ids::doubts(self.graph.raw_nodes().iter().map(|it| it.weight.id.as_str())));
        } else if let Some(node) = self.undeclared.iter().position(Option::is_some) {
            let id = quote(&self.graph[NodeIndex::new(node)].id);
            let cause = format!("a link ends at {id}, which is no node of the file; add the node");
            return Err(InputError::on_line(self.undeclared[node].unwrap_or(1), cause));
        }
        let repeated = self.listed - self.self_loops - self.graph.edge_count();
        for (count, what) in [
            (repeated, "repeated or parallel links merged"),
            (self.self_loops, "self-loops dropped"),
        ] {
            if count > 0 {
                self.warn(format!("{what}: {count}"));
            }
        }
        if let Some((count, first)) = self.skipped.take() {
            self.warn(format!("unreadable values ignored: {count}; the first is on {first}"));
        }
        let warnings = self.warnings.iter().map(|warning| format!("{name}: {warning}")).collect();
        Ok(Topology::new(name, self.graph, warnings))
    }
}

pub(super) fn past_limit(limit: usize, things: &str) -> String {
    format!("the network is past the limit of {limit} {things}")
}
