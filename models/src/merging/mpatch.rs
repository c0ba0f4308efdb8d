//! The cost of one movie under MPatch.

use super::chance::hit;
use super::{Costs, Tree};

/// What MPatch chooses for a movie beside its level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tuning {
    /// T.
    pub(super) window: f64,
    /// v.
    pub(super) prefix: f64,
}

impl Tuning {
    /// The whole movie at level 1, and no patches. The other schemes ignore it.
    pub(super) const WHOLE: Self = Self { window: 0.0, prefix: 1.0 };
}

/// H / T with H of (37): the multicasts that a proxy with n clients starts in the length of the
/// movie. At T = 0 it is the limit, one for each request.
pub(super) fn starts(eta: f64, n: f64, window: f64) -> f64 {
    // Below this, H / T equals its limit to the last digit, and T η might underflow.
    if window * eta * n < f64::EPSILON { n * eta } else { hit(window * eta, n) / window }
}

/// G (T − v) / 2 with G of (38): the patches that a proxy fetches when the window outlasts the
/// prefix by `overhang`.
pub(super) fn fetched_patches(eta: f64, n: f64, overhang: f64) -> f64 {
    if overhang > 0.0 { hit(overhang * eta, n) * overhang / 2.0 } else { 0.0 }
}

pub(super) fn mpatch(tree: &Tree, eta: f64, level: usize, tuning: Tuning) -> Costs {
    let Tuning { window, prefix } = tuning;
    let (proxies, n, requests) = (tree.nodes(1), tree.q(0, 1), tree.clients() * eta);
    let starts = starts(eta, n, window);
    let from_root = proxies * (starts * (1.0 - prefix) + fetched_patches(eta, n, window - prefix));
    let patches = requests * window / 2.0;
    Costs {
        storage: (tree.nodes(level) * (1.0 - prefix) + proxies * prefix) * tree.storage, // (39)
        multicast_interface: proxies * starts * tree.stream,                             // (40)
        multicast_network: (requests - patches) * tree.link(1),                          // (41)
        unicast_network: from_root * tree.path(2, level) + patches * tree.link(1), // (42), (44)
        unicast_interface: (from_root + patches) * tree.stream,                    // (43), (45)
        installation: 0.0,
    }
}
