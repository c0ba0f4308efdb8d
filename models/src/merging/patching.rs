//! The cost of one movie under patching and under gleaning, which is patching up to a proxy.

use super::chance::{hit, ramp};
use super::{Costs, Tree};

/// The multicasts of a movie of popularity η that is kept at a level.
struct Multicast<'a> {
    tree: &'a Tree,
    level: usize,
    /// r of (14): the patching windows in the length of the movie.
    r: f64,
    /// μ of (15): the chance that a client asks for the movie within one window.
    mu: f64,
}

impl<'a> Multicast<'a> {
    fn new(tree: &'a Tree, eta: f64, level: usize) -> Self {
        let rate = eta * tree.q(0, level - 1); // (12)
        let unicast = eta * tree.path(1, level); // (9)
        let multicast = tree.multicast_estimate(level, eta);
        // Free links make (14) 0/0; nothing then speaks for restarting a multicast.
        let r = if multicast > 0.0 {
            (rate * unicast / (2.0 * multicast)).sqrt().max(1.0)
        } else {
            1.0
        };
        Self { tree, level, r, mu: eta / r }
    }

    /// (20) and (25).
    fn interface(&self) -> f64 {
        let Self { tree, level, r, mu } = *self;
        tree.nodes(level) * r * hit(mu, tree.q(0, level)) * tree.stream
    }

    /// (22) and (26), on the links below the levels from `lowest` up.
    fn network(&self, lowest: usize) -> f64 {
        let Self { tree, level, r, mu } = *self;
        let streams = |j: usize| {
            tree.nodes(j - 1) * ramp(mu, tree.q(0, j - 1)) + (r - 1.0) * tree.multicast_links(j, mu)
        };
        (lowest..=level).map(|j| streams(j) * tree.link(j)).sum()
    }
}

pub(super) fn patching(tree: &Tree, eta: f64, level: usize) -> Costs {
    let multicast = Multicast::new(tree, eta, level);
    let patches = tree.clients() * multicast.mu / 2.0;
    Costs {
        storage: tree.nodes(level) * tree.storage,      // (23)
        unicast_network: patches * tree.path(1, level), // (18)
        unicast_interface: patches * tree.stream,       // (19)
        multicast_network: multicast.network(1),
        multicast_interface: multicast.interface(),
        installation: 0.0,
    }
}

pub(super) fn gleaning(tree: &Tree, eta: f64, level: usize) -> Costs {
    let (proxies, clients_each) = (tree.nodes(1), tree.q(0, 1));
    if level == 1 {
        return Costs { storage: proxies * tree.storage, ..Costs::default() };
    }
    let multicast = Multicast::new(tree, eta, level);
    let patches = proxies * hit(eta, clients_each);
    let buffers = proxies * ramp(multicast.mu, clients_each) / multicast.r;
    Costs {
        storage: (tree.nodes(level) + buffers) * tree.storage, // (29)
        unicast_network: patches * tree.path(2, level),        // (27)
        unicast_interface: patches * tree.stream,              // (24)
        multicast_network: multicast.network(2),
        multicast_interface: multicast.interface(),
        installation: 0.0,
    }
}
