//! Networks with a core, a middle tier, and routers of one link at the edge.

use std::ops::Range;

use rand::Rng;

use super::growth::Growth;
use crate::topology::Topology;

/// A transit-stub network in the manner of GT-ITM: linked transit domains, stub domains that
/// each hang from one transit router, and two routers in five at the edge, with one link each.
pub fn transit_stub(nodes: usize, links: usize, seed: u64) -> Topology {
    const TRANSIT_DOMAIN: usize = 6;
    let mut growth = Growth::new("transit-stub", nodes, links, seed);
    let inner = growth.nodes - growth.nodes * 2 / 5;
    let transit = (growth.nodes / 40).max(1);
    growth.add_within(4000.0);
    let mut domains = vec![extend_domain(&mut growth, 0, TRANSIT_DOMAIN.min(transit), 400.0)];
    while growth.places.len() < transit {
        let parent = growth.pick(0..growth.places.len());
        let first = growth.add_child(parent, 2000.0);
        domains.push(extend_domain(
            &mut growth,
            first,
            (first + TRANSIT_DOMAIN).min(transit),
            400.0,
        ));
    }
    growth.add_links(domains.len(), |growth| (growth.pick(0..transit), growth.pick(0..transit)));
    // Large enough that the spare links fill about half of each domain's pairs.
    let stub_domain = 6 + 4 * growth.spare_links() / inner;
    while growth.places.len() < inner {
        let parent = growth.pick(0..transit);
        let first = growth.add_child(parent, 200.0);
        domains.push(extend_domain(&mut growth, first, (first + stub_domain).min(inner), 40.0));
    }
    growth.add_links(usize::MAX, |growth| {
        let domain = &domains[growth.pick(0..domains.len())];
        (growth.pick(domain.clone()), growth.pick(domain.clone()))
    });
    while growth.places.len() < growth.nodes {
        let parent = growth.pick(transit.min(inner - 1)..inner);
        growth.add_child(parent, 10.0);
    }
    growth.finish(None)
}

/// Grows a random tree from `first`, the newest node, until there are `end` nodes.
fn extend_domain(growth: &mut Growth, first: usize, end: usize, radius: f64) -> Range<usize> {
    for node in first + 1..end {
        let parent = growth.pick(first..node);
        growth.add_child(parent, radius);
    }
    first..end
}

/// A network in the manner of the heuristically optimal topology (HOT): a sparse core of routers
/// with few links, gateways, and access routers that gather very unequal numbers of end nodes.
pub fn hot(nodes: usize, links: usize, seed: u64) -> Topology {
    let mut growth = Growth::new("hot", nodes, links, seed);
    let core = (growth.nodes / 40).max(1);
    let gateways = core..(core + (growth.nodes / 20).max(1));
    let access = gateways.end..(gateways.end + growth.nodes.div_ceil(10)).min(growth.nodes);
    growth.add_within(4000.0);
    extend_domain(&mut growth, 0, core, 1000.0);
    for (tier, above, radius) in [(&gateways, 0..core, 200.0), (&access, gateways.clone(), 50.0)] {
        for _ in tier.clone() {
            let parent = growth.pick(above.clone());
            growth.add_child(parent, radius);
        }
    }
    let meshing = growth.spare_links().div_ceil(3);
    growth.add_links(meshing, |growth| (growth.pick(0..core), growth.pick(0..core)));
    growth.add_links(usize::MAX, |growth| (growth.pick(gateways.clone()), growth.pick(0..core)));
    while growth.places.len() < growth.nodes {
        // The square of a uniform number gives the first routers a heavy share.
        let share = growth.random.random::<f64>().powi(2);
        growth.add_child(access.start + (share * access.len() as f64) as usize, 10.0);
    }
    growth.finish(None)
}
