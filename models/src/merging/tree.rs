use super::MergingData;
use super::chance::hit;
use crate::Rational;

/// The tree of servers and its prices, in the paper's notation.
#[derive(Clone, Debug)]
pub struct Tree {
    /// q(0, l) for each level l from 0.
    clients_below: Vec<f64>,
    link_costs: Vec<f64>,
    /// S.
    pub(super) stream: f64,
    /// D.
    pub(super) storage: f64,
    /// K.
    pub(super) installation: f64,
    pub(super) penalty: f64,
}

impl Tree {
    pub(super) fn new(data: &MergingData) -> Self {
        let products = (0..=data.fanout.len()).map(|level| data.fanout[..level].iter().product());
        Self {
            clients_below: products.map(|clients: u64| clients as f64).collect(),
            link_costs: data.link_costs.iter().map(Rational::to_f64).collect(),
            stream: data.stream_cost.to_f64(),
            storage: data.storage_cost.to_f64(),
            installation: data.installation_cost.to_f64(),
            penalty: data.penalty.to_f64(),
        }
    }

    /// d, the level of the origin.
    pub fn depth(&self) -> usize {
        self.link_costs.len()
    }

    /// q(i, j): the nodes of level i below one node of level j, by (2).
    pub fn q(&self, i: usize, j: usize) -> f64 {
        self.clients_below[j] / self.clients_below[i]
    }

    /// q(l, d): all the nodes of a level.
    pub fn nodes(&self, level: usize) -> f64 {
        self.q(level, self.depth())
    }

    /// k, the number of clients.
    pub fn clients(&self) -> f64 {
        self.nodes(0)
    }

    /// N_l: the cost of a stream on a link between a level and the one below.
    pub fn link(&self, level: usize) -> f64 {
        self.link_costs[level - 1]
    }

    /// N_from + … + N_to.
    pub(super) fn path(&self, from: usize, to: usize) -> f64 {
        (from..=to).map(|level| self.link(level)).sum()
    }

    /// The expected number of links below a level that carry a multicast which each client joins
    /// with this chance, by (5).
    pub fn multicast_links(&self, level: usize, chance: f64) -> f64 {
        self.nodes(level - 1) * hit(chance, self.q(0, level - 1))
    }

    /// Γ̂_M of (11), as printed: the estimated link cost of a multicast from a server of `level`.
    pub fn multicast_estimate(&self, level: usize, popularity: f64) -> f64 {
        let below = |j| self.q(j, level) * self.link(j) * hit(popularity, self.q(0, j - 1));
        (1..=level).map(below).sum()
    }
}
