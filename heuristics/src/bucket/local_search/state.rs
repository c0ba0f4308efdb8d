//! A solution in whole symbols, with its running cost and a log by which to undo changes.

use std::ops::Range;

use cdnopt_models::Rational;
use cdnopt_models::bucket::{Allocation, Bucket, Curve, Plans};

use super::meter::Meter;

/// How much more a symbol from nowhere costs than the dearest real one.
const PROHIBITIVE: f64 = 1e4;

/// A link into a proxy, or a prohibitive stand-in for a missing one from the repository.
struct Arc {
    link: Option<usize>,
    from: usize,
    to: usize,
    demand: f64,
    meter: Meter,
}

/// Movies that share a plan.
pub(super) struct Batch {
    movies: Vec<usize>,
    /// The storage that a symbol of each of them takes.
    pub(super) size: Rational,
    volume: f64,
    pub(super) stored: Vec<i32>,
    sent: Vec<i32>,
}

enum Change {
    Sent { batch: usize, arc: usize, by: i32 },
    Stored { batch: usize, server: usize, by: i32 },
}

/// Between its operations, each bucket is just full.
pub(super) struct State<'a> {
    pub(super) instance: &'a Bucket,
    pub(super) q: i32,
    pub(super) softness: f64,
    pub(super) batches: Vec<Batch>,
    arcs: Vec<Arc>,
    incoming: Vec<Range<usize>>,
    outgoing: Vec<Vec<usize>>,
    uploads: Vec<Meter>,
    /// The changes since the last commit, and what they cost.
    log: Vec<Change>,
    pub(super) pending: f64,
}

impl<'a> State<'a> {
    /// `start` keeps to the capacities and sends only what is stored; its buckets are levelled.
    pub(super) fn new(instance: &'a Bucket, q: u32, start: Vec<Allocation<u32>>) -> Self {
        let servers = 0..instance.servers();
        let arcs = arcs(instance);
        let first_into = |v: usize| arcs.partition_point(|arc| arc.to < v);
        let mut outgoing = vec![Vec::new(); servers.len()];
        arcs.iter().enumerate().for_each(|(a, arc)| outgoing[arc.from].push(a));
        let mut state = Self {
            instance,
            q: q.cast_signed(),
            softness: 0.0,
            batches: Vec::new(),
            incoming: servers.clone().map(|v| first_into(v)..first_into(v + 1)).collect(),
            uploads: servers.map(|u| Meter::new(instance.upload_cost(u).to_f64())).collect(),
            arcs,
            outgoing,
            log: Vec::new(),
            pending: 0.0,
        };
        start.into_iter().for_each(|allocation| state.add_batch(allocation));
        for batch in 0..state.batches.len() {
            instance.proxies().for_each(|home| state.level(batch, home));
            state.commit();
        }
        state
    }

    fn add_batch(&mut self, Allocation { movies, stored, retrieved }: Allocation<u32>) {
        self.batches.push(Batch {
            size: self.instance.length_of(&movies) / self.instance.whole(),
            volume: (self.instance.volume_of(&movies) / self.instance.whole()).to_f64(),
            stored: stored.into_iter().map(u32::cast_signed).collect(),
            sent: vec![0; self.arcs.len()],
            movies,
        });
        for arc in 0..self.arcs.len() {
            let count = self.arcs[arc].link.and_then(|link| retrieved.get(&link));
            self.shift(self.batches.len() - 1, arc, count.map_or(0, |count| count.cast_signed()));
        }
    }

    /// The solution, unless a bucket relies on a link that does not exist.
    pub(super) fn into_plans(self) -> Option<Plans> {
        let allocation = |batch: &Batch| {
            let used = self.arcs.iter().zip(&batch.sent).filter(|&(_, &count)| count > 0);
            let retrieved = used.map(|(arc, &count)| Some((arc.link?, count.into())));
            Some(Allocation {
                movies: batch.movies.clone(),
                stored: batch.stored.iter().map(|&count| count.into()).collect(),
                retrieved: retrieved.collect::<Option<_>>()?,
            })
        };
        Some(self.instance.plans(&self.batches.iter().map(allocation).collect::<Option<Vec<_>>>()?))
    }

    /// The cost of all traffic.
    pub(super) fn cost(&self) -> f64 {
        let meters = self.arcs.iter().map(|arc| &arc.meter).chain(&self.uploads);
        meters.map(|meter| -meter.price(-meter.traffic, 0.0)).sum()
    }

    pub(super) fn commit(&mut self) {
        self.log.clear();
        self.pending = 0.0;
    }

    /// Undoes the changes since the last commit, and returns what they would have cost.
    pub(super) fn undo(&mut self) -> f64 {
        while let Some(change) = self.log.pop() {
            match change {
                Change::Sent { batch, arc, by } => self.shift(batch, arc, -by),
                Change::Stored { batch, server, by } => self.batches[batch].stored[server] -= by,
            }
        }
        std::mem::take(&mut self.pending)
    }

    #[inline]
    fn price(&self, batch: &Batch, arc: usize, by: i32) -> f64 {
        let arc = &self.arcs[arc];
        let traffic = f64::from(by) * batch.volume * arc.demand;
        arc.meter.price(traffic, self.softness)
            + self.uploads[arc.from].price(traffic, self.softness)
    }

    fn shift(&mut self, batch: usize, arc: usize, by: i32) {
        let batch = &mut self.batches[batch];
        batch.sent[arc] += by;
        let arc = &mut self.arcs[arc];
        let traffic = f64::from(by) * batch.volume * arc.demand;
        arc.meter.traffic += traffic;
        self.uploads[arc.from].traffic += traffic;
    }

    fn send(&mut self, batch: usize, arc: usize, by: i32) {
        self.pending += self.price(&self.batches[batch], arc, by);
        self.shift(batch, arc, by);
        self.log.push(Change::Sent { batch, arc, by });
    }

    /// The arc on which one symbol more (`by` = 1) or fewer (−1) costs a home least, and that cost.
    fn best_arc(&self, batch: usize, home: usize, by: i32) -> Option<(usize, f64)> {
        let batch = &self.batches[batch];
        let mut best = None;
        for a in self.incoming[home].clone() {
            let arc = &self.arcs[a];
            let count = batch.sent[a] + by;
            if count >= 0 && count <= batch.stored[arc.from] {
                // Traffic that costs nothing must still keep off a stand-in.
                let stand_in =
                    if arc.link.is_none() { f64::from(by) * f64::MIN_POSITIVE } else { 0.0 };
                let cost = self.price(batch, a, by) + stand_in;
                if best.is_none_or(|(_, least)| cost < least) {
                    best = Some((a, cost));
                }
            }
        }
        best
    }

    /// Puts a symbol into a bucket, or takes one out, at the least cost.
    pub(super) fn adjust(&mut self, batch: usize, home: usize, by: i32) {
        if let Some((arc, _)) = self.best_arc(batch, home, by) {
            self.send(batch, arc, by);
        }
    }

    /// Whether a home retrieves anything.
    pub(super) fn retrieves(&self, batch: usize, home: usize) -> bool {
        self.batches[batch].stored[home] < self.q
    }

    fn level(&mut self, batch: usize, home: usize) {
        let Batch { stored, sent, .. } = &self.batches[batch];
        let missing = self.q - stored[home] - sent[self.incoming[home].clone()].iter().sum::<i32>();
        (0..missing.abs()).for_each(|_| self.adjust(batch, home, missing.signum()));
    }

    /// Stores a symbol more, and lets each home that gains by it use it. The capacity is the
    /// caller's concern.
    pub(super) fn add_symbol(&mut self, batch: usize, server: usize) {
        self.store(batch, server, 1);
        self.adjust(batch, server, -1);
        for position in 0..self.outgoing[server].len() {
            let arc = self.outgoing[server][position];
            if self.batches[batch].sent[arc] + 1 == self.batches[batch].stored[server] {
                self.trade(batch, arc, 1);
            }
        }
    }

    /// Sends a symbol more (`by` = 1) or fewer (−1) on an arc, and makes up for it on another into
    /// the same home, if that pays. Says whether it did.
    fn trade(&mut self, batch: usize, arc: usize, by: i32) -> bool {
        let Some((other, cost)) = self.best_arc(batch, self.arcs[arc].to, -by) else {
            return false;
        };
        let pays = other != arc && self.price(&self.batches[batch], arc, by) + cost < 0.0;
        if pays {
            self.send(batch, other, -by);
            self.send(batch, arc, by);
        }
        pays
    }

    /// Lets a server send more or less of all that it stores, as pays after its upload has changed.
    pub(super) fn rebalance(&mut self, server: usize) {
        for batch in 0..self.batches.len() {
            let stored = self.batches[batch].stored[server];
            for position in (0..self.outgoing[server].len()).take_while(|_| stored > 0) {
                let arc = self.outgoing[server][position];
                let sent = self.batches[batch].sent[arc];
                let may_send = sent < stored && self.retrieves(batch, self.arcs[arc].to);
                if !(sent > 0 && self.trade(batch, arc, -1)) && may_send {
                    self.trade(batch, arc, 1);
                }
            }
        }
    }

    /// Has a server send a symbol more on one of its arcs, whatever that costs.
    pub(super) fn force(&mut self, batch: usize, server: usize, lot: usize) -> Option<()> {
        let arc = self.outgoing[server][lot.checked_rem(self.outgoing[server].len())?];
        (self.batches[batch].sent[arc] < self.batches[batch].stored[server]).then_some(())?;
        let (dearest, _) = self.best_arc(batch, self.arcs[arc].to, -1)?;
        self.send(batch, dearest, -1);
        self.send(batch, arc, 1);
        Some(())
    }

    /// Stores a symbol fewer, and refills each bucket that had it.
    pub(super) fn drop_symbol(&mut self, batch: usize, server: usize) {
        self.store(batch, server, -1);
        self.adjust(batch, server, 1);
        for position in 0..self.outgoing[server].len() {
            let arc = self.outgoing[server][position];
            if self.batches[batch].sent[arc] > self.batches[batch].stored[server] {
                self.send(batch, arc, -1);
                self.adjust(batch, self.arcs[arc].to, 1);
            }
        }
    }

    fn store(&mut self, batch: usize, server: usize, by: i32) {
        self.batches[batch].stored[server] += by;
        self.log.push(Change::Stored { batch, server, by });
    }
}

/// The arcs, by receiver.
fn arcs(instance: &Bucket) -> Vec<Arc> {
    let uploads = (0..instance.servers()).map(|u| instance.upload_cost(u));
    let curves = instance.links().iter().map(|link| &link.cost).chain(uploads);
    let mut prohibitive = Curve::<f64>::default();
    prohibitive.slope = PROHIBITIVE * curves.map(|c| c.to_f64().steepest()).fold(0.0, f64::max);
    let mut arcs = Vec::new();
    for to in instance.proxies() {
        let demand = instance.demand(to).to_f64();
        let arc = |link, from, curve| Arc { link, from, to, demand, meter: Meter::new(curve) };
        let real = instance.links_into(to).map(|index| (index, &instance.links()[index]));
        arcs.extend(real.map(|(index, link)| arc(Some(index), link.from, link.cost.to_f64())));
        if instance.link(instance.repository(), to).is_none() {
            arcs.push(arc(None, instance.repository(), prohibitive.clone()));
        }
    }
    arcs
}
