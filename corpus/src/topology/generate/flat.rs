//! Networks that grow a node at a time, without tiers.

use std::f64::consts::SQRT_2;

use rand::Rng;

use super::growth::Growth;
use crate::topology::Topology;

/// BRITE's router-level Waxman model with incremental growth, in a square of 1,000 km.
///
/// A new router links to earlier ones with a chance in proportion to exp(-d / 0.2 L), where L is
/// the diagonal. As in BRITE, a link's delay is that of light in a vacuum.
pub fn waxman(nodes: usize, links: usize, seed: u64) -> Topology {
    const SIDE: f64 = 1000.0;
    const BETA: f64 = 0.2;
    const LIGHT_KM_PER_S: f64 = 299_792.458;
    let mut growth = Growth::new("waxman", nodes, links, seed);
    let routers = growth.nodes;
    grow(&mut growth, routers, SIDE, |growth, node| {
        loop {
            let other = growth.pick(0..node);
            let chance = (-growth.distance(node, other) / (BETA * SIDE * SQRT_2)).exp();
            if growth.random.random_bool(chance) {
                return other;
            }
        }
    });
    growth.finish(Some(LIGHT_KM_PER_S))
}

/// A scale-free network by preferential attachment, like a measured map of the Internet's
/// routers. Three nodes in ten join last, with one link each.
pub fn preferential(nodes: usize, links: usize, seed: u64) -> Topology {
    let mut growth = Growth::new("preferential", nodes, links, seed);
    let core = growth.nodes - growth.nodes * 3 / 10;
    grow(&mut growth, core, 4000.0, |growth, _| growth.pick_by_degree());
    while growth.places.len() < growth.nodes {
        let parent = growth.pick_by_degree();
        if parent < core {
            growth.add_child(parent, 50.0);
        }
    }
    growth.finish(None)
}

/// The backbone of a national ISP in a square of 2,000 km: each new site links to near ones, and
/// of those prefers the well connected, so that a few hubs arise.
pub fn isp(nodes: usize, links: usize, seed: u64) -> Topology {
    const CANDIDATES: usize = 4;
    let mut growth = Growth::new("isp", nodes, links, seed);
    let sites = growth.nodes;
    grow(&mut growth, sites, 2000.0, |growth, node| {
        let candidates = [(); CANDIDATES].map(|()| growth.pick_by_degree());
        let free = candidates.into_iter().filter(|&other| growth.is_free(node, other));
        let nearer =
            |a: &usize, b: &usize| growth.distance(node, *a).total_cmp(&growth.distance(node, *b));
        free.min_by(nearer).unwrap_or(candidates[0])
    });
    growth.finish(None)
}

/// Adds `count` nodes that share all spare links evenly. `choose` proposes an earlier node.
fn grow(
    growth: &mut Growth,
    count: usize,
    side: f64,
    choose: impl Fn(&mut Growth, usize) -> usize,
) {
    let mut spare = growth.spare_links();
    growth.add_within(side);
    for node in 1..count {
        growth.add_within(side);
        let parent = choose(growth, node);
        growth.link(node, parent);
        let share = spare.div_ceil(count - node).min(node - 1);
        // Rounding at random keeps the mean degree the same for early and late nodes.
        let exact = spare as f64 / (count - node) as f64;
        let share = share.min((exact + growth.random.random::<f64>()) as usize);
        growth.add_links(share, |growth| (node, choose(growth, node)));
        spare -= share;
    }
}
