//! The linear program in floating point, as min c·z subject to Gz ≤ h.
//!
//! A block has the variables x(u) and r(a) for each server u and arc a, and the rows
//!
//! ```text
//! −x(u) ≤ 0     −x(v) − Σ_{a into v} r(a) ≤ −1     −r(a) ≤ 0     r(a) − x(sender of a) ≤ 0
//! ```
//!
//! A *resource* is a sum t over all blocks: a server's storage, its upload, or a link's traffic.
//! Each *hinge* charges for the excess e of a resource over a threshold, by the rows −e ≤ 0 and
//! t − e ≤ threshold. A kink of a curve is a hinge, and so is a capacity, at a prohibitive price.
//! Nothing gains from x above 1, so that bound is left out, and the repository is a server with
//! room to spare.

use std::ops::Range;

use cdnopt_models::Rational;
use cdnopt_models::bucket::{Bucket, Curve};

use super::{Block, Tariffs, advance, dot};

/// The most links whose kinks become hinges. Time grows with the square of their number.
const MAX_KINKED_LINKS: usize = 1_000;
/// How much more a unit of storage past the capacity costs than it could save at first hand.
const PROHIBITIVE: f64 = 1e3;

pub(super) struct Arc {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) demand: f64,
    /// The price of the first unit, on the link and at its sender.
    price: f64,
    /// The sender's upload and the link, where they have hinges.
    pub(super) resources: Vec<usize>,
    tiers: Vec<(f64, f64)>,
}

impl Arc {
    /// What a block pays for a unit of length and for one of volume, but for the hinges.
    #[inline]
    pub(super) fn rates(&self, block: &Block) -> (f64, f64) {
        let rates = |&(rent, price): &(f64, f64)| (rent, self.demand * (self.price + price));
        let cost = |(rent, toll): &(f64, f64)| block.length * rent + block.volume * toll;
        let cheapest = self.tiers.iter().map(rates).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        cheapest.unwrap_or((0.0, self.demand * self.price))
    }
}

pub(super) struct Hinge {
    pub(super) resource: usize,
    pub(super) threshold: f64,
    pub(super) price: f64,
}

pub(super) struct Program<'a> {
    pub(super) tariffs: &'a Tariffs,
    pub(super) blocks: &'a [Block],
    /// One for each link of the instance.
    pub(super) arcs: Vec<Arc>,
    /// The arcs into each server.
    pub(super) homes: Vec<Range<usize>>,
    pub(super) hinges: Vec<Hinge>,
    /// Their number. The first are the servers' storage.
    pub(super) resources: usize,
    pub(super) upload_resources: Vec<Option<usize>>,
    pub(super) link_resources: Vec<Option<usize>>,
    fixed_cost: f64,
    /// The cost of retrieving everything over every arc, or 1 if that is free.
    scale: f64,
}

/// The parts of a block's rows, or of anything that has an entry for each.
pub(super) struct Rows<'a> {
    pub(super) store: &'a [f64],
    pub(super) bucket: &'a [f64],
    pub(super) floor: &'a [f64],
    pub(super) supply: &'a [f64],
}

impl<'a> Program<'a> {
    pub(super) fn new(instance: &Bucket, tariffs: &'a Tariffs, blocks: &'a [Block]) -> Self {
        let servers = 0..instance.servers();
        let mut program = Self {
            tariffs,
            blocks,
            arcs: Vec::new(),
            homes: servers.clone().map(|v| instance.links_into(v)).collect(),
            hinges: Vec::new(),
            resources: servers.len(),
            upload_resources: Vec::new(),
            link_resources: Vec::new(),
            fixed_cost: servers.map(|v| instance.storage_cost(v)).sum::<Rational>().to_f64(),
            scale: 1.0,
        };
        program.upload_resources = tariffs.uploads.iter().map(|c| program.resource(c)).collect();
        let few = tariffs.links.iter().filter(|c| !c.kinks.is_empty()).count() <= MAX_KINKED_LINKS;
        let mut dearest = 0.0;
        for (index, (link, curve)) in instance.links().iter().zip(&tariffs.links).enumerate() {
            let upload = &tariffs.uploads[link.from];
            let demand = instance.demand(link.to).to_f64();
            let resource = if few { program.resource(curve) } else { None };
            let resources =
                program.upload_resources[link.from].into_iter().chain(resource).collect();
            let price = curve.slope + upload.slope;
            let tiers = tariffs.tiers.get(&index).cloned().unwrap_or_default();
            let first_tier = tiers.first().map_or(0.0, |(_, price)| *price);
            dearest += demand * (curve.steepest() + upload.steepest() + first_tier);
            program.arcs.push(Arc {
                from: link.from,
                to: link.to,
                demand,
                price,
                resources,
                tiers,
            });
            program.link_resources.push(resource);
        }
        program.add_capacities(instance, dearest);
        program
    }

    /// Makes a resource of a curve that has kinks.
    fn resource(&mut self, curve: &Curve<f64>) -> Option<usize> {
        let resource = curve.kinks.first().map(|_| self.resources)?;
        self.resources += 1;
        let hinges = curve.kinks.iter();
        self.hinges.extend(hinges.map(|k| Hinge { resource, threshold: k.traffic, price: k.rise }));
        Some(resource)
    }

    /// `dearest` is the greatest cost of a unit of volume over all arcs together.
    fn add_capacities(&mut self, instance: &Bucket, dearest: f64) {
        let library = instance.library().to_f64();
        let volume: f64 = self.blocks.iter().map(|block| block.volume).sum();
        if dearest * volume > 0.0 {
            self.scale = dearest * volume;
        }
        let top_load = self.blocks.iter().map(Block::load).fold(0.0, f64::max);
        let price = PROHIBITIVE * (dearest * top_load).max(self.scale / library);
        for (resource, share) in instance.even_shares().iter().enumerate() {
            let share = if *share == Rational::ONE { 2.0 } else { share.to_f64() };
            self.hinges.push(Hinge { resource, threshold: share * library, price });
        }
    }

    /// The number of a block's variables, which is half that of its rows.
    pub(super) fn width(&self) -> usize {
        self.homes.len() + self.arcs.len()
    }

    /// The number of all blocks' variables. Those of the hinges follow, and so do their rows.
    pub(super) fn in_blocks(&self) -> usize {
        self.blocks.len() * self.width()
    }

    /// The entries for x and for r of a block.
    pub(super) fn columns<'b>(&self, all: &'b [f64], block: usize) -> (&'b [f64], &'b [f64]) {
        all[block * self.width()..][..self.width()].split_at(self.homes.len())
    }

    pub(super) fn rows<'b>(&self, all: &'b [f64], block: usize) -> Rows<'b> {
        let (store, rest) = all[2 * block * self.width()..].split_at(self.homes.len());
        let (bucket, rest) = rest.split_at(self.homes.len());
        let (floor, rest) = rest.split_at(self.arcs.len());
        Rows { store, bucket, floor, supply: &rest[..self.arcs.len()] }
    }

    /// The entries for the two rows of each hinge.
    pub(super) fn hinge_rows<'b>(&self, all: &'b [f64]) -> &'b [[f64; 2]] {
        all[2 * self.in_blocks()..].as_chunks().0
    }

    /// The use of each resource.
    pub(super) fn usage(&self, z: &[f64]) -> Vec<f64> {
        let (mut usage, mut volumes) = (vec![0.0; self.resources], vec![0.0; self.arcs.len()]);
        for (index, block) in self.blocks.iter().enumerate() {
            let (x, r) = self.columns(z, index);
            advance(&mut usage, x, block.length);
            advance(&mut volumes, r, block.volume);
        }
        for (arc, volume) in self.arcs.iter().zip(volumes) {
            arc.resources.iter().for_each(|&j| usage[j] += arc.demand * volume);
        }
        usage
    }

    /// What a unit of volume pays on each arc at these prices of the resources.
    pub(super) fn tolls(&self, prices: &[f64]) -> Vec<f64> {
        let toll = |arc: &Arc| arc.demand * arc.resources.iter().map(|&j| prices[j]).sum::<f64>();
        self.arcs.iter().map(toll).collect()
    }

    pub(super) fn resource_prices(&self, y: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.resources];
        self.hinges.iter().zip(self.hinge_rows(y)).for_each(|(h, y)| prices[h.resource] += y[1]);
        prices
    }

    pub(super) fn cost(&self, z: &[f64]) -> f64 {
        let linear = self.blocks.iter().enumerate().map(|(index, block)| {
            let (rents, tolls): (Vec<_>, Vec<_>) =
                self.arcs.iter().map(|it| it.rates(block)).unzip();
            let retrieved = self.columns(z, index).1;
            block.length * dot(&rents, retrieved) + block.volume * dot(&tolls, retrieved)
        });
        let excess = self.hinges.iter().zip(&z[self.in_blocks()..]).map(|(h, e)| h.price * e);
        self.fixed_cost + linear.sum::<f64>() + excess.sum::<f64>()
    }

    /// The cost that errors are measured against, which is above 0 even if the optimum is not.
    pub(super) fn magnitude(&self, z: &[f64]) -> f64 {
        self.cost(z).max(1e-9 * self.scale)
    }

    /// Sets `slacks` to h − Gz.
    pub(super) fn slacks(&self, z: &[f64], slacks: &mut Vec<f64>) {
        slacks.clear();
        for block in 0..self.blocks.len() {
            let (x, r) = self.columns(z, block);
            slacks.extend(x);
            let homes = self.homes.iter().zip(x);
            slacks.extend(homes.map(|(arcs, x)| x + r[arcs.clone()].iter().sum::<f64>() - 1.0));
            slacks.extend(r);
            slacks.extend(self.arcs.iter().zip(r).map(|(arc, r)| x[arc.from] - r));
        }
        let usage = self.usage(z);
        for (hinge, &excess) in self.hinges.iter().zip(&z[self.in_blocks()..]) {
            slacks.extend([excess, hinge.threshold + excess - usage[hinge.resource]]);
        }
    }

    /// Sets `residual` to c + Gᵀy.
    pub(super) fn dual_residual(&self, y: &[f64], residual: &mut Vec<f64>) {
        let prices = self.resource_prices(y);
        let tolls = self.tolls(&prices);
        residual.clear();
        for (index, block) in self.blocks.iter().enumerate() {
            let y = self.rows(y, index);
            let start = residual.len();
            let servers = 0..self.homes.len();
            residual.extend(servers.map(|u| block.length * prices[u] - y.store[u] - y.bucket[u]));
            for (a, arc) in self.arcs.iter().enumerate() {
                let (rent, toll) = arc.rates(block);
                let cost = block.length * rent + block.volume * (toll + tolls[a]);
                residual.push(cost - y.floor[a] + y.supply[a] - y.bucket[arc.to]);
                residual[start + arc.from] -= y.supply[a];
            }
        }
        let hinges = self.hinges.iter().zip(self.hinge_rows(y));
        residual.extend(hinges.map(|(hinge, y)| hinge.price - y[0] - y[1]));
    }
}
