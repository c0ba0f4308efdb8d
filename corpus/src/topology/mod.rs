//! Networks, read from files or generated.

mod adjacency;
mod builder;
pub(crate) mod ids;
mod parts;
pub(crate) mod read;

pub mod generate;

use std::collections::VecDeque;

use cdnopt_models::InputError;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

pub use parts::{DelaySource, Link, Node, Position};

use self::adjacency::Adjacency;
use crate::Format;
use crate::intake::Input;

/// The limit on the nodes of a topology file.
pub const MOST_NODES: usize = 500_000;

/// The limit on the links that a topology file lists, repeated ones included.
pub const MOST_LINKS: usize = 2_000_000;

/// An undirected network of at least one node, without parallel links or self-loops.
///
/// Nodes are numbered from 0 in the order in which the file first mentions them.
///
/// ```
/// use cdnopt_corpus::{intake::Input, topology::Topology};
///
/// let input = Input::from_bytes("links.csv", b"source,target\na,b\nb,c\nc,b\nx,y\n".to_vec())?;
/// let whole = Topology::read(&input, None)?;
/// assert_eq!((whole.nodes(), whole.links(), whole.components()), (5, 3, 2));
/// assert_eq!(whole.largest_component().hops_from(0), [0, 1, 2]);
/// # Ok::<(), cdnopt_models::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Topology {
    name: String,
    graph: UnGraph<Node, Link>,
    adjacency: Adjacency,
    warnings: Vec<String>,
}

impl Topology {
    /// What [`Topology::hops_from`] gives for a node in another component.
    pub const UNREACHABLE: u32 = u32::MAX;

    fn new(name: &str, graph: UnGraph<Node, Link>, warnings: Vec<String>) -> Self {
        Self { name: name.to_owned(), adjacency: Adjacency::of(&graph), graph, warnings }
    }

    /// Reads the whole network in a file, whose format is detected unless it is given.
    pub fn read(input: &Input, format: Option<Format>) -> Result<Self, InputError> {
        let format = format.map_or_else(|| Format::detect(input), Ok)?;
        read::network(input.text(), format)
            .and_then(|builder| builder.finish(input.name()))
            .map_err(|error| error.in_file(input.name()))
    }

    /// The name of the file, or the kind of generated network.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The network as a graph.
    pub fn graph(&self) -> &UnGraph<Node, Link> {
        &self.graph
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of links.
    pub fn links(&self) -> usize {
        self.graph.edge_count()
    }

    /// The number of connected components.
    pub fn components(&self) -> usize {
        petgraph::algo::connected_components(&self.graph)
    }

    /// What was merged, dropped or assumed, beyond the warnings of the [`Input`]. Each warning
    /// names the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The id of a node.
    pub fn id(&self, node: usize) -> &str {
        &self.graph[NodeIndex::new(node)].id
    }

    /// The number of links at a node.
    pub fn degree(&self, node: usize) -> usize {
        self.adjacency.at(node).len()
    }

    /// The two ends of each link, in the order of the graph's edges.
    pub fn ends(&self) -> impl Iterator<Item = (usize, usize)> {
        self.graph.edge_references().map(|link| (link.source().index(), link.target().index()))
    }

    /// The delay of each link in seconds, in the order of [`Topology::ends`]; `default` where the
    /// file tells nothing.
    pub fn delays(&self, default: f64) -> Vec<f64> {
        self.sourced_delays().map(|(delay, _)| delay.unwrap_or(default)).collect()
    }

    /// The delay in seconds that the file implies for each link, and how it does.
    pub fn sourced_delays(&self) -> impl Iterator<Item = (Option<f64>, DelaySource)> {
        let position = |node: NodeIndex| self.graph[node].position;
        self.graph.edge_references().map(move |link| {
            let between = || position(link.source())?.delay_to(position(link.target())?);
            match link.weight().own_delay() {
                Some((delay, source)) => (Some(delay), source),
                None => between()
                    .map_or((None, DelaySource::Default), |it| (Some(it), DelaySource::Positions)),
            }
        })
    }

    /// The component with the most nodes, and among equals the earliest. If that leaves anything
    /// out, a warning says so.
    #[must_use]
    pub fn largest_component(&self) -> Self {
        let mut sets = UnionFind::new(self.nodes());
        for (from, to) in self.ends() {
            sets.union(from, to);
        }
        let roots = sets.into_labeling();
        let mut sizes = vec![0usize; self.nodes()];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let largest = roots.iter().rev().max_by_key(|&&root| sizes[root]);
        let graph = self.graph.filter_map(
            |index, node| (Some(&roots[index.index()]) == largest).then(|| node.clone()),
            |_, link| Some(*link),
        );
        let mut warnings = self.warnings.clone();
        if graph.node_count() < self.nodes() {
            warnings.push(format!(
                "{}: the network has {} components; using the largest, with {} of {} nodes",
                self.name,
                self.components(),
                graph.node_count(),
                self.nodes()
            ));
        }
        Self::new(&self.name, graph, warnings)
    }

    /// The links on a shortest path from `node` to each node, in linear time.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn hops_from(&self, node: usize) -> Vec<u32> {
        let mut hops = vec![Self::UNREACHABLE; self.nodes()];
        hops[node] = 0;
        let mut queue = VecDeque::from([node]);
        while let Some(reached) = queue.pop_front() {
            for &next in self.adjacency.at(reached) {
                if hops[next as usize] == Self::UNREACHABLE {
                    hops[next as usize] = hops[reached] + 1;
                    queue.push_back(next as usize);
                }
            }
        }
        hops
    }
}
