//! The paths from each sender to each server.

use std::collections::{BTreeMap, HashSet};

use super::network::{Network, Tree, whole_delays};
use super::{CrSsSpData, Link, Route};
use crate::validate::{self, quote};
use crate::{InputError, Rational};

/// One direction of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hop(u32);

impl Hop {
    pub(super) fn forward(link: usize) -> Self {
        Self(2 * link as u32)
    }

    pub(super) fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub(super) fn is_forward(self) -> bool {
        self.0 & 1 == 0
    }

    /// The position of its link.
    pub fn link(self) -> usize {
        self.index() / 2
    }

    /// A number of its own, below twice the number of links.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A path with its share of the traffic between its ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// From the sender to the receiver.
    pub hops: Vec<Hop>,
    /// More than 0.
    pub share: Rational,
}

/// The propagation delay and the number of links, each averaged over the paths of a pair.
pub(super) type Distance = (Rational, Rational);

#[derive(Clone, Debug)]
pub(super) struct Routing {
    pub(super) network: Network,
    /// The node of each sender.
    pub(super) nodes: Vec<usize>,
    /// By the nodes at their ends.
    given: BTreeMap<(usize, usize), Vec<Path>>,
    /// For each server, the first hop towards it from each node.
    trees: Vec<Vec<Option<Hop>>>,
    /// Server by sender.
    pub(super) distances: Vec<Vec<Option<Distance>>>,
}

/// The most servers times nodes and links: the work of finding all paths.
const MAX_WORK: u64 = 64_000_000;

impl Routing {
    pub(super) fn new(data: &CrSsSpData) -> Result<Self, InputError> {
        let network = Network::new(data)?;
        let work = data.servers.len() as u64 * (network.nodes() + data.links.len()) as u64;
        validate::count("the servers times the nodes and links", work, 1, MAX_WORK)?;
        let ids = data.servers.iter().map(|server| &server.id).chain(&data.repository);
        let nodes = ids.map(|id| network.node(id)).collect::<Result<_, _>>();
        let nodes = nodes.map_err(|error| error.within("repository"))?;
        let mut routing =
            Self { network, nodes, given: BTreeMap::new(), trees: vec![], distances: vec![] };
        routing.add_routes(data.routes.as_deref().unwrap_or_default())?;

        let roots = routing.nodes[..data.servers.len()].to_vec();
        if let Some((lengths, unit)) = whole_delays(&data.links) {
            for root in roots {
                let tree = routing.network.tree(root, &lengths);
                routing.add_receiver(root, tree, |&length| Rational::from(length) * &unit, data);
            }
        } else {
            let lengths: Vec<_> = data.links.iter().map(|link| link.delay.clone()).collect();
            for root in roots {
                let tree = routing.network.tree(root, &lengths);
                routing.add_receiver(root, tree, Rational::clone, data);
            }
        }
        Ok(routing)
    }

    fn add_routes(&mut self, routes: &[Route]) -> Result<(), InputError> {
        for (index, route) in routes.iter().enumerate() {
            self.add_route(route).map_err(|error| error.within(&format!("routes[{index}]")))?;
        }
        for (&(from, to), paths) in &mut self.given {
            paths.retain(|path| path.share.is_positive());
            let total: Rational = paths.iter().map(|path| &path.share).sum();
            if total != Rational::ONE {
                let (from, to) = (quote(self.network.id(from)), quote(self.network.id(to)));
                let cause = format!(
                    "the shares from {from} to {to} sum to {}; they must sum to 1 (a third is \
                     written \"1/3\")",
                    total.readable()
                );
                return Err(InputError::at("routes", cause));
            }
        }
        Ok(())
    }

    fn add_route(&mut self, route: &Route) -> Result<(), InputError> {
        validate::non_negative(&route.share, || "share".into())?;
        let refuse = |cause: String| InputError::at("path", cause);
        let name = |node: usize| quote(self.network.id(node));
        let nodes = route.path.iter().map(|id| self.network.node(id));
        let nodes = nodes.collect::<Result<Vec<_>, _>>().map_err(|error| error.within("path"))?;
        let [from, .., to] = nodes[..] else {
            return Err(refuse("needs a sender and a receiver".into()));
        };
        if let Some(router) = [from, to].into_iter().find(|end| !self.nodes.contains(end)) {
            return Err(refuse(format!("ends at {}, which is a router", name(router))));
        }
        let mut seen = HashSet::new();
        if let Some(&again) = nodes.iter().find(|&&node| !seen.insert(node)) {
            return Err(refuse(format!("visits {} twice", name(again))));
        }
        let hops = nodes.windows(2).map(|pair| {
            let unlinked = || format!("no link joins {} to {}", name(pair[0]), name(pair[1]));
            self.network.hop(pair[0], pair[1]).ok_or_else(|| refuse(unlinked()))
        });
        let path = Path { hops: hops.collect::<Result<_, _>>()?, share: route.share.clone() };
        self.given.entry((from, to)).or_default().push(path);
        Ok(())
    }

    fn add_receiver<L>(
        &mut self,
        root: usize,
        tree: Tree<L>,
        delay: impl Fn(&L) -> Rational,
        data: &CrSsSpData,
    ) {
        let distance = |&node: &usize| match self.given.get(&(node, root)) {
            Some(paths) => Some(mean_distance(paths, &data.links)),
            None => tree.distance[node].as_ref().map(|(sum, hops)| (delay(sum), (*hops).into())),
        };
        self.distances.push(self.nodes.iter().map(distance).collect());
        self.trees.push(tree.first_hop);
    }

    pub(super) fn paths(&self, sender: usize, server: usize) -> Vec<Path> {
        if self.distances[server][sender].is_none() {
            return Vec::new();
        }
        if let Some(paths) = self.given.get(&(self.nodes[sender], self.nodes[server])) {
            return paths.clone();
        }
        let onward = &self.trees[server];
        let first = onward[self.nodes[sender]];
        let hops = std::iter::successors(first, |&hop| onward[self.network.head(hop)]).collect();
        vec![Path { hops, share: Rational::ONE }]
    }
}

fn mean_distance(paths: &[Path], links: &[Link]) -> Distance {
    let delay =
        |path: &Path| path.hops.iter().map(|hop| &links[hop.link()].delay).sum::<Rational>();
    (
        paths.iter().map(|path| delay(path) * &path.share).sum(),
        paths.iter().map(|path| Rational::from(path.hops.len()) * &path.share).sum(),
    )
}
