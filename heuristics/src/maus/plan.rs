//! Delivery trees that can be edited, in machine numbers.

use cdnopt_models::maus::{Link, Maus, Network, Streams};
use cdnopt_models::{Problem, Rational};

/// An edge server's wish for a stream.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) stream: usize,
    pub(super) server: usize,
    /// Utility for each unit of bitrate.
    pub(super) density: f64,
}

/// An instance with bitrates and capacities in whole units, so that loads add up exactly.
pub(super) struct Scaled<'a> {
    pub(super) instance: &'a Maus,
    pub(super) network: &'a Network,
    /// By stream.
    pub(super) bitrates: Vec<u64>,
    capacities: Vec<u64>,
    /// By stream and then by node.
    utilities: Vec<f64>,
    /// By falling density.
    pub(super) demands: Vec<Demand>,
}

impl<'a> Scaled<'a> {
    pub(super) fn new(instance: &'a Maus) -> Self {
        let (network, stated) = (instance.network(), &instance.data().bitrates);
        // Where the exact unit is too fine, rounding errs on the side of feasibility.
        let finest = stated.iter().max().cloned().unwrap_or_default() / Rational::from(1u64 << 40);
        let unit = Rational::common_unit(stated).unwrap_or(Rational::ONE).max(finest);
        let whole = |value: Rational| value.to_integer().unwrap_or(u64::MAX);
        let bitrates: Vec<u64> =
            (0..instance.streams()).map(|k| whole((instance.bitrate(k) / &unit).ceil())).collect();
        let capacities =
            network.forwarders().map(|v| whole((instance.capacity(v) / &unit).floor())).collect();

        let mut utilities = vec![0.0; instance.streams() * network.nodes()];
        let mut demands = Vec::new();
        for (stream, &bitrate) in bitrates.iter().enumerate() {
            for server in network.edge_servers().filter(|&u| instance.wants(u, stream)) {
                let utility = instance.utility(server, stream).to_f64();
                utilities[stream * network.nodes() + server] = utility;
                demands.push(Demand { stream, server, density: utility / bitrate as f64 });
            }
        }
        demands.sort_by(|a, b| b.density.total_cmp(&a.density));
        Self { instance, network, bitrates, capacities, utilities, demands }
    }

    pub(super) fn utility(&self, stream: usize, node: usize) -> f64 {
        self.utilities[self.cell(stream, node)]
    }

    /// A position in a table by stream and then by node.
    pub(super) fn cell(&self, stream: usize, node: usize) -> usize {
        stream * self.network.nodes() + node
    }

    pub(super) fn cells(&self) -> usize {
        self.utilities.len()
    }
}

#[derive(Clone, Copy, Default)]
struct Place {
    parent: Option<u32>,
    children: u32,
}

/// A feasible solution.
#[derive(Clone)]
pub(super) struct Plan<'a> {
    pub(super) scaled: &'a Scaled<'a>,
    places: Vec<Place>,
    spare: Vec<u64>,
    utility: f64,
}

impl<'a> Plan<'a> {
    pub(super) fn empty(scaled: &'a Scaled<'a>) -> Self {
        let places = vec![Place::default(); scaled.cells()];
        Self { scaled, places, spare: scaled.capacities.clone(), utility: 0.0 }
    }

    pub(super) fn utility(&self) -> f64 {
        self.utility
    }

    pub(super) fn parent(&self, stream: usize, node: usize) -> Option<usize> {
        self.places[self.scaled.cell(stream, node)].parent.map(|parent| parent as usize)
    }

    pub(super) fn has_children(&self, stream: usize, node: usize) -> bool {
        self.places[self.scaled.cell(stream, node)].children > 0
    }

    /// Whether a node is a source or receives the stream.
    pub(super) fn has(&self, stream: usize, node: usize) -> bool {
        self.scaled.network.sources().contains(&node) || self.parent(stream, node).is_some()
    }

    pub(super) fn spare(&self, forwarder: usize) -> u64 {
        self.spare[forwarder]
    }

    /// Whether a forwarder can take so many more children in a stream.
    pub(super) fn affords(&self, stream: usize, forwarder: usize, children: u64) -> bool {
        self.spare[forwarder] >= children * self.scaled.bitrates[stream]
    }

    /// Adds a link that its sender affords, to a node that has no parent.
    pub(super) fn attach(&mut self, stream: usize, (from, to): Link) {
        self.places[self.scaled.cell(stream, to)].parent = Some(from as u32);
        self.places[self.scaled.cell(stream, from)].children += 1;
        self.spare[from] -= self.scaled.bitrates[stream];
        self.utility += self.scaled.utility(stream, to);
    }

    /// Removes the link to a node, whose children must then be removed or fed anew.
    pub(super) fn detach(&mut self, stream: usize, node: usize) -> Option<usize> {
        let parent = self.places[self.scaled.cell(stream, node)].parent.take()? as usize;
        self.places[self.scaled.cell(stream, parent)].children -= 1;
        self.spare[parent] += self.scaled.bitrates[stream];
        self.utility -= self.scaled.utility(stream, node);
        Some(parent)
    }

    /// Removes a node from a stream, with all below it.
    pub(super) fn cut(&mut self, stream: usize, node: usize) {
        let mut waiting = vec![node];
        while let Some(node) = waiting.pop() {
            self.detach(stream, node);
            if self.has_children(stream, node) {
                let receivers = self.scaled.network.receivers(node);
                waiting.extend(receivers.filter(|&v| self.parent(stream, v) == Some(node)));
            }
        }
    }

    /// Removes the reflectors that lead to no edge server.
    pub(super) fn prune(&mut self) {
        for stream in 0..self.scaled.bitrates.len() {
            for mut node in self.scaled.network.reflectors() {
                while !self.has_children(stream, node)
                    && let Some(parent) = self.detach(stream, node)
                {
                    node = parent;
                }
            }
        }
    }

    pub(super) fn solution(&self) -> Streams {
        let nodes = self.scaled.network.nodes();
        let links = |k: usize| (0..nodes).filter_map(move |v| Some((self.parent(k, v)?, v)));
        self.scaled.instance.solution(links)
    }
}
