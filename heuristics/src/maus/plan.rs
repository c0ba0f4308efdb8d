//! Delivery trees that can be edited.

use cdnopt_models::maus::{Link, Streams};

use super::Scaled;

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
