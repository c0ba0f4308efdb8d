use std::collections::HashMap;
use std::ops::Range;

use super::{Link, MausData};
use crate::InputError;
use crate::validate::{self, quote};

/// The nodes and links of an instance. Nodes are numbered: first the sources, then the
/// reflectors, then the edge servers.
#[derive(Clone, Debug)]
pub struct Network {
    ids: Vec<String>,
    numbers: HashMap<String, usize>,
    reflectors: Range<usize>,
    /// `None` if every link exists; a short file may then imply billions.
    adjacency: Option<Adjacency>,
}

/// Sorted lists, by node.
#[derive(Clone, Debug)]
struct Adjacency {
    senders: Vec<Vec<usize>>,
    receivers: Vec<Vec<usize>>,
}

impl Network {
    pub(super) fn new(data: &MausData) -> Result<Self, InputError> {
        let forwarders = data.sources.iter().chain(&data.reflectors).map(|node| node.id.clone());
        let ids: Vec<_> =
            forwarders.chain(data.edge_servers.iter().map(|u| u.id.clone())).collect();
        let reflectors = data.sources.len()..data.sources.len() + data.reflectors.len();
        let numbers = validate::index_ids(ids.iter().map(String::as_str), |node| match node {
            _ if node < reflectors.start => format!("sources[{node}].id"),
            _ if node < reflectors.end => format!("reflectors[{}].id", node - reflectors.start),
            _ => format!("edge_servers[{}].id", node - reflectors.end),
        })?;
        let mut network = Self { ids, numbers, reflectors, adjacency: None };
        if let Some(links) = &data.links {
            network.restrict_to(links)?;
        }
        Ok(network)
    }

    fn restrict_to(&mut self, stated: &[(String, String)]) -> Result<(), InputError> {
        let mut links = Vec::with_capacity(stated.len());
        for (position, (from, to)) in stated.iter().enumerate() {
            let link = self.allowed_link(from, to);
            links.push(link.map_err(|cause| InputError::at(format!("links[{position}]"), cause))?);
        }
        links.sort_unstable();
        links.dedup();
        if (links.len() as u64) < self.link_count() {
            let mut senders = vec![Vec::new(); self.nodes()];
            let mut receivers = senders.clone();
            for (from, to) in links {
                senders[to].push(from);
                receivers[from].push(to);
            }
            self.adjacency = Some(Adjacency { senders, receivers });
        }
        Ok(())
    }

    fn allowed_link(&self, from: &str, to: &str) -> Result<Link, String> {
        let known = || self.ids.iter().map(String::as_str);
        let node = |id: &str| self.node(id).ok_or_else(|| validate::unknown("node", id, known()));
        let link = (node(from)?, node(to)?);
        if self.has_link(link) {
            return Ok(link);
        }
        Err(format!(
            "{} cannot feed {}: a link leads from a source to a reflector, or from a reflector to \
             another or to an edge server",
            quote(from),
            quote(to)
        ))
    }

    /// The number of nodes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.ids.len()
    }

    /// The sources.
    #[inline]
    pub fn sources(&self) -> Range<usize> {
        0..self.reflectors.start
    }

    /// The reflectors.
    #[inline]
    pub fn reflectors(&self) -> Range<usize> {
        self.reflectors.clone()
    }

    /// The sources and the reflectors.
    #[inline]
    pub fn forwarders(&self) -> Range<usize> {
        0..self.reflectors.end
    }

    /// The edge servers.
    #[inline]
    pub fn edge_servers(&self) -> Range<usize> {
        self.reflectors.end..self.nodes()
    }

    /// The id of a node.
    pub fn id(&self, node: usize) -> &str {
        &self.ids[node]
    }

    /// The node that has this id.
    pub fn node(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied()
    }

    /// Whether every link of the three allowed kinds exists.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.adjacency.is_none()
    }

    /// Whether a link between two nodes exists.
    #[inline]
    pub fn has_link(&self, (from, to): Link) -> bool {
        match &self.adjacency {
            Some(lists) => lists.receivers[from].binary_search(&to).is_ok(),
            None => from != to && self.possible_receivers(from).contains(&to),
        }
    }

    /// The nodes that have a link to `node`, in order.
    pub fn senders(&self, node: usize) -> impl Iterator<Item = usize> {
        let listed = self.adjacency.as_ref().map(|lists| &lists.senders[node][..]);
        neighbours(node, listed, self.possible_senders(node))
    }

    /// The nodes to which `node` has a link, in order.
    pub fn receivers(&self, node: usize) -> impl Iterator<Item = usize> {
        let listed = self.adjacency.as_ref().map(|lists| &lists.receivers[node][..]);
        neighbours(node, listed, self.possible_receivers(node))
    }

    /// All links, in order.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        self.forwarders().flat_map(|from| self.receivers(from).map(move |to| (from, to)))
    }

    /// The number of links.
    pub fn link_count(&self) -> u64 {
        match &self.adjacency {
            Some(lists) => lists.receivers.iter().map(|list| list.len() as u64).sum(),
            None => self.reflectors.len() as u64 * (self.nodes() as u64).saturating_sub(1),
        }
    }

    fn possible_senders(&self, node: usize) -> Range<usize> {
        match node {
            _ if node < self.reflectors.start => 0..0,
            _ if node < self.reflectors.end => self.forwarders(),
            _ => self.reflectors(),
        }
    }

    fn possible_receivers(&self, node: usize) -> Range<usize> {
        match node {
            _ if node < self.reflectors.start => self.reflectors(),
            _ if node < self.reflectors.end => self.reflectors.start..self.nodes(),
            _ => 0..0,
        }
    }
}

fn neighbours(
    node: usize,
    listed: Option<&[usize]>,
    possible: Range<usize>,
) -> impl Iterator<Item = usize> {
    let implied = if listed.is_some() { 0..0 } else { possible };
    listed.unwrap_or_default().iter().copied().chain(implied.filter(move |&other| other != node))
}
