//! The paper's rounding of fractions to whole symbols: its Sections IV-A and IV-B.

use std::collections::BTreeMap;

use cdnopt_models::Rational;
use cdnopt_models::bucket::{Allocation, Bucket, Plans};

use super::by_falling_popularity;

/// A part of a symbol this small is a solver's error, not a fraction to round.
const NOISE: f64 = 1e-6;

/// Rounds a feasible solution in fractions to the instance's q, if it has one. The result is
/// feasible if the repository has a link to every proxy.
///
/// Stores round down, and what room is left takes a symbol of each movie by falling popularity.
/// Retrievals round down, and then up, the greatest remainder first, until the bucket is full; but
/// never past what the sender stores. The repository makes up the rest.
pub fn round_as_published(instance: &Bucket, fractions: &[Allocation]) -> Plans {
    let Some(mut rounding) = Rounding::down(instance, fractions) else {
        return instance.plans(fractions);
    };
    let order = by_falling_popularity(instance);
    instance.proxies().for_each(|v| rounding.top_up(v, &order));
    rounding.finish(|_, stored| stored.to_vec())
}

/// Rounds a solution with a plan for each group, by falling load. A group that gets only part of
/// a further symbol gives it to its rarest movies, and all its movies retrieve alike.
pub(super) fn round_groups(instance: &Bucket, groups: &[Allocation]) -> Plans {
    let Some(mut rounding) = Rounding::down(instance, groups) else {
        return instance.plans(groups);
    };
    for (v, group) in instance.proxies().flat_map(|v| groups.iter().map(move |group| (v, group))) {
        let mut order = group.movies.clone();
        order.sort_by_cached_key(|&m| rounding.stored[m].iter().sum::<u32>());
        rounding.top_up(v, &order);
    }
    let fullest = |group: &Allocation| -> Vec<u32> {
        let most = |v: usize| group.movies.iter().map(|&m| rounding.stored[m][v]).max();
        (0..instance.servers()).map(|v| most(v).unwrap_or(0)).collect()
    };
    let fullest: Vec<Vec<u32>> = groups.iter().map(fullest).collect();
    rounding.finish(|group, _| fullest[group].clone())
}

/// An amount in symbols.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) whole: u32,
    pub(super) remainder: f64,
}

impl Split {
    pub(super) fn of(fraction: &Rational, q: u32) -> Self {
        let symbols = fraction * Rational::from(q);
        let whole = symbols.floor();
        Self { remainder: (symbols - &whole).to_f64(), whole: whole.to_integer().unwrap_or(0) }
    }
}

struct Rounding<'a> {
    instance: &'a Bucket,
    q: u32,
    targets: Vec<Allocation<Split>>,
    /// Symbols, movie by server.
    stored: Vec<Vec<u32>>,
    /// The storage left on each server, times q.
    room: Vec<Rational>,
}

impl<'a> Rounding<'a> {
    fn down(instance: &'a Bucket, fractions: &[Allocation]) -> Option<Self> {
        let q = instance.q()?;
        let targets: Vec<_> = fractions.iter().map(|a| a.map(|f| Split::of(f, q))).collect();
        let servers = 0..instance.servers();
        let mut room: Vec<_> = servers.map(|v| instance.storage(v) * instance.whole()).collect();
        let mut stored = vec![Vec::new(); instance.movies()];
        for target in &targets {
            let symbols: Vec<u32> = target.stored.iter().map(|split| split.whole).collect();
            let length = instance.length_of(&target.movies);
            room.iter_mut().zip(&symbols).for_each(|(r, &n)| *r -= &length * Rational::from(n));
            target.movies.iter().for_each(|&m| stored[m].clone_from(&symbols));
        }
        let mut rounding = Self { instance, q, targets: Vec::new(), stored, room };
        for (target, v) in targets.iter().flat_map(|t| instance.proxies().map(move |v| (t, v))) {
            if target.stored[v].remainder > 1.0 - NOISE {
                rounding.top_up(v, &target.movies);
            }
        }
        Some(Self { targets, ..rounding })
    }

    /// Gives server v a symbol more of each of these movies that fits.
    fn top_up(&mut self, v: usize, movies: &[usize]) {
        for &m in movies {
            if self.stored[m][v] < self.q && *self.instance.length(m) <= self.room[v] {
                self.stored[m][v] += 1;
                self.room[v] -= self.instance.length(m);
            }
        }
    }

    /// Rounds the retrievals. From a target's position and a movie's stores, `assumed` gives the
    /// stores to round against.
    fn finish(&self, assumed: impl Fn(usize, &[u32]) -> Vec<u32>) -> Plans {
        let mut allocations = Vec::new();
        for (index, target) in self.targets.iter().enumerate() {
            let mut alike = BTreeMap::<&[u32], Vec<usize>>::new();
            target.movies.iter().for_each(|&m| alike.entry(&self.stored[m]).or_default().push(m));
            for (stored, movies) in alike {
                let assumed = assumed(index, stored);
                let bucket = |v| self.within(stored, v, self.retrieval(target, &assumed, v));
                let retrieved = self.instance.proxies().flat_map(bucket).collect();
                let symbols = Allocation { movies, stored: stored.to_vec(), retrieved };
                allocations.push(symbols.map(|&count| count.into()));
            }
        }
        self.instance.plans(&allocations)
    }

    /// The symbols that a home retrieves over each link, before any shortfall.
    fn retrieval(
        &self,
        target: &Allocation<Split>,
        stored: &[u32],
        home: usize,
    ) -> BTreeMap<usize, u32> {
        let mut splits: Vec<_> = target.retrieved.range(self.instance.links_into(home)).collect();
        splits.sort_by(|a, b| b.1.remainder.total_cmp(&a.1.remainder));
        let mut collected = stored[home] + splits.iter().map(|(_, split)| split.whole).sum::<u32>();
        let round = |(&link, split): (&usize, &Split)| {
            let spare = split.whole < stored[self.instance.links()[link].from];
            let up = u32::from(collected < self.q && split.remainder > NOISE && spare);
            collected += up;
            (link, split.whole + up)
        };
        splits.into_iter().map(round).collect()
    }

    /// Cuts a retrieval to what is really stored, and fills the bucket from the repository.
    fn within(
        &self,
        stored: &[u32],
        home: usize,
        mut retrieval: BTreeMap<usize, u32>,
    ) -> BTreeMap<usize, u32> {
        let links = self.instance.links();
        retrieval
            .iter_mut()
            .for_each(|(&link, count)| *count = stored[links[link].from].min(*count));
        let shortfall = self.q.saturating_sub(stored[home] + retrieval.values().sum::<u32>());
        if let Some(link) = self.instance.link(self.instance.repository(), home) {
            *retrieval.entry(link).or_default() += shortfall;
        }
        retrieval
    }
}
