use petgraph::graph::UnGraph;
use petgraph::visit::EdgeRef;

use super::{Link, Node};

/// The neighbours of each node, side by side in memory. The graph's own linked lists are several
/// times slower to walk, and generators search a large network once for each box or server.
#[derive(Clone, Debug)]
pub(super) struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    pub(super) fn of(graph: &UnGraph<Node, Link>) -> Self {
        let arcs = || {
            graph
                .edge_references()
                .flat_map(|it| [(it.source(), it.target()), (it.target(), it.source())])
        };
        let mut starts = vec![0; graph.node_count() + 1];
        arcs().for_each(|(from, _)| starts[from.index()] += 1);
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        // Each entry is now the end of its node's part, and falls to the start as that is filled.
        let mut neighbours = vec![0; 2 * graph.edge_count()];
        for (from, to) in arcs() {
            starts[from.index()] -= 1;
            neighbours[starts[from.index()]] = to.index() as u32;
        }
        Self { starts, neighbours }
    }

    pub(super) fn at(&self, node: usize) -> &[u32] {
        &self.neighbours[self.starts[node]..self.starts[node + 1]]
    }
}
