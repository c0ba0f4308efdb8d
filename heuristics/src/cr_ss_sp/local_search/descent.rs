//! Descent under fixed costs, where segments interact only through storage.

use std::collections::BTreeSet;

use cdnopt_models::cr_ss_sp::CrSsSp;

use crate::cr_ss_sp::Workload;

/// A server's cheapest source of a segment, and the cost of the next.
#[derive(Clone, Copy)]
pub(super) struct Sources {
    pub(super) sender: usize,
    pub(super) first: f64,
    pub(super) second: f64,
}

/// A copy to add or drop, with what that saves or loses.
#[derive(Clone, Copy)]
pub(super) struct Flip {
    pub(super) server: usize,
    pub(super) segment: usize,
    pub(super) worth: f64,
}

pub(super) struct Descent<'a> {
    pub(super) instance: &'a CrSsSp,
    pub(super) demands: &'a [Vec<f64>],
    /// Server by sender.
    pub(super) costs: Vec<Vec<f64>>,
    pub(super) holders: Vec<Vec<usize>>,
    /// The bits of what each copy is worth, segment by server. They order as the numbers do.
    worths: Vec<Vec<u64>>,
    /// For each server, the segments that it lacks and that it has, by worth.
    lacked: Vec<BTreeSet<(u64, usize)>>,
    held: Vec<BTreeSet<(u64, usize)>>,
}

/// Whether a move saves more than it loses, by more than a rounding error.
pub(super) fn pays(saved: f64, lost: f64) -> bool {
    saved > lost * (1.0 + 1e-10)
}

impl<'a> Descent<'a> {
    /// Mends `start` into a placement within all limits on storage, if it can.
    pub(super) fn new(
        instance: &'a CrSsSp,
        workload: &'a Workload,
        tolls: &[f64],
        start: &[Vec<usize>],
    ) -> Option<Self> {
        let (servers, segments) = (instance.servers(), instance.segments());
        let mut descent = Self {
            instance,
            demands: &workload.demands,
            costs: workload.costs(tolls),
            holders: instance.holders(start),
            worths: vec![vec![0; servers]; segments],
            lacked: vec![BTreeSet::new(); servers],
            held: vec![BTreeSet::new(); servers],
        };
        let mut counts: Vec<usize> = start.iter().map(Vec::len).collect();
        instance.islands().iter().try_for_each(|island| descent.cover(island, &mut counts))?;
        (0..segments).for_each(|segment| descent.appraise(segment));
        descent.meet_limits().map(|()| descent)
    }

    /// Gives an island a copy of each segment that it lacks, and spends no copy that it can spare.
    fn cover(&mut self, island: &[usize], counts: &mut [usize]) -> Option<()> {
        let lacks = |&j: &usize| !self.holders[j].iter().any(|holder| island.contains(holder));
        let missing: Vec<usize> = (0..self.holders.len()).filter(lacks).collect();
        let least = self.instance.min_storage();
        for segment in missing {
            let cost = |k: usize| -> f64 {
                island.iter().map(|&i| self.demands[segment][i] * self.costs[i][k]).sum()
            };
            let roomy = island.iter().filter(|&&k| counts[k] < self.instance.max_storage(k));
            let ranked = roomy.map(|&k| (counts[k] >= least, cost(k).to_bits(), k));
            let (.., server) = ranked.min()?;
            self.holders[segment].push(server);
            counts[server] += 1;
        }
        Some(())
    }

    fn meet_limits(&mut self) -> Option<()> {
        let removable = |flip: &Flip| flip.worth.is_finite();
        for server in 0..self.held.len() {
            while self.held[server].len() < self.instance.min_storage() {
                let best = self.additions(server).next()?;
                self.flip(best);
            }
            while self.held[server].len() > self.instance.max_storage(server) {
                let least_missed = self.removals(server).next().filter(removable)?;
                self.flip(least_missed);
            }
        }
        while self.copies() > self.instance.budget() {
            let donors = (0..self.held.len()).filter(|&server| self.can_give(server));
            let removals = donors.filter_map(|server| self.removals(server).next());
            let least_missed = removals.min_by(|a, b| a.worth.total_cmp(&b.worth));
            self.flip(least_missed.filter(removable)?);
        }
        self.held.iter().all(|held| held.len() >= self.instance.min_storage()).then_some(())
    }

    pub(super) fn run(&mut self) {
        loop {
            while let Some(flips) = self.best_step() {
                flips.into_iter().for_each(|flip| self.flip(flip));
            }
            if !self.relocate() {
                return;
            }
        }
    }

    pub(super) fn stored(&self) -> Vec<Vec<usize>> {
        let sorted = |held: &BTreeSet<(u64, usize)>| {
            Vec::from_iter(held.iter().map(|&(_, segment)| segment).collect::<BTreeSet<_>>())
        };
        self.held.iter().map(sorted).collect()
    }

    fn copies(&self) -> usize {
        self.held.iter().map(BTreeSet::len).sum()
    }

    pub(super) fn can_give(&self, server: usize) -> bool {
        self.held[server].len() > self.instance.min_storage()
    }

    pub(super) fn can_take(&self, server: usize) -> bool {
        self.held[server].len() < self.instance.max_storage(server)
    }

    /// The copies that a server could add, the best first.
    pub(super) fn additions(&self, server: usize) -> impl Iterator<Item = Flip> + use<'_> {
        self.lacked[server].iter().rev().map(move |entry| Flip::of(server, entry))
    }

    /// The copies that a server could drop, the least missed first.
    pub(super) fn removals(&self, server: usize) -> impl Iterator<Item = Flip> + use<'_> {
        self.held[server].iter().map(move |entry| Flip::of(server, entry))
    }

    /// The best addition while the budget lasts, and then the best copy to add for one dropped.
    fn best_step(&self) -> Option<Vec<Flip>> {
        let servers = 0..self.held.len();
        let additions: Vec<Flip> =
            servers.clone().filter_map(|k| self.additions(k).next()).collect();
        if self.copies() < self.instance.budget() {
            let allowed =
                additions.iter().filter(|add| self.can_take(add.server) && add.worth > 0.0);
            if let Some(&best) = allowed.max_by(|a, b| a.worth.total_cmp(&b.worth)) {
                return Some(vec![best]);
            }
        }
        let removals: Vec<Flip> = servers.flat_map(|k| self.removals(k).take(2)).collect();
        let allowed = |(add, drop): &(&Flip, &Flip)| {
            let fits = add.server == drop.server
                || (self.can_take(add.server) && self.can_give(drop.server));
            pays(add.worth, drop.worth) && add.segment != drop.segment && fits
        };
        let pairs = additions.iter().flat_map(|add| removals.iter().map(move |drop| (add, drop)));
        let profit = |(add, drop): &(&Flip, &Flip)| add.worth - drop.worth;
        let best = pairs.filter(allowed).max_by(|a, b| profit(a).total_cmp(&profit(b)));
        best.map(|(add, drop)| vec![*add, *drop])
    }

    fn flip(&mut self, flip: Flip) {
        self.toggle(flip.segment, &[flip.server]);
    }

    /// Gives a segment to those of `servers` that lack it, and takes it from the others.
    pub(super) fn toggle(&mut self, segment: usize, servers: &[usize]) {
        let holders = &mut self.holders[segment];
        for &server in servers {
            match holders.iter().position(|&holder| holder == server) {
                Some(position) => drop(holders.swap_remove(position)),
                None => holders.push(server),
            }
        }
        self.appraise(segment);
    }

    pub(super) fn sources(&self, segment: usize) -> Vec<Sources> {
        let of = |costs: &Vec<f64>| {
            let none = Sources { sender: usize::MAX, first: f64::INFINITY, second: f64::INFINITY };
            self.holders[segment].iter().fold(none, |best, &sender| match costs[sender] {
                cost if cost < best.first => Sources { sender, first: cost, second: best.first },
                cost => Sources { second: best.second.min(cost), ..best },
            })
        };
        self.costs.iter().map(of).collect()
    }

    /// Finds what each copy of a segment is worth. The last within a server's reach is priceless.
    fn appraise(&mut self, segment: usize) {
        let mut worths = vec![0.0; self.instance.senders()];
        for (i, Sources { sender, first, second }) in self.sources(segment).into_iter().enumerate()
        {
            let demand = self.demands[segment][i];
            worths[sender] += if second.is_finite() { demand * (second - first) } else { second };
            for (worth, &cost) in worths.iter_mut().zip(&self.costs[i]).filter(|(_, c)| **c < first)
            {
                *worth += demand * (first - cost);
            }
        }
        for (server, bits) in self.worths[segment].iter_mut().enumerate() {
            let stale = (std::mem::replace(bits, worths[server].to_bits()), segment);
            let _ = self.held[server].remove(&stale) || self.lacked[server].remove(&stale);
            let has = self.holders[segment].contains(&server);
            let side = if has { &mut self.held } else { &mut self.lacked };
            side[server].insert((*bits, segment));
        }
    }
}

impl Flip {
    fn of(server: usize, &(bits, segment): &(u64, usize)) -> Self {
        Self { server, segment, worth: f64::from_bits(bits) }
    }
}
