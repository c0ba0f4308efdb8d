//! Seeded networks of the kinds that the papers use.
//!
//! Each is connected and has exactly the nodes and links asked for, after the nodes are raised to
//! at least 2 and the links brought between those of a tree and those of a complete graph. The
//! time is near-linear in the links of a sparse network.

mod flat;
mod growth;
mod tiered;

pub use flat::{isp, preferential, waxman};
pub use tiered::{hot, transit_stub};

use super::Topology;

/// The network for those who bring none: a [`transit_stub`] of 1,000 routers, 400 of them with
/// one link.
pub fn builtin(seed: u64) -> Topology {
    transit_stub(1000, 1500, seed)
}
