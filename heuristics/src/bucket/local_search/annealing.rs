//! Annealing over the stored symbols, for a caller with time to spend.

use cdnopt_models::bucket::{Allocation, Bucket, Plans};
use cdnopt_models::random::Random;
use rand::Rng;

use super::MAX_AMOUNTS;
use super::state::State;

/// From the start of a run to its end.
struct Schedule {
    /// As shares of the cost for each stored symbol.
    temperatures: (f64, f64),
    softnesses: (f64, f64),
    /// A move that is refused by less than so many temperatures gets its uploads balanced first.
    near_miss: f64,
}

const FINE: Schedule =
    Schedule { temperatures: (0.05, 0.003), softnesses: (0.3, 0.02), near_miss: f64::NEG_INFINITY };
/// Where a proxy stores no more than [`FEW_SYMBOLS`], each is much of its upload, and hitting a kink
/// is a problem of subset sums. The kinks then sharpen further while the run is still warm.
const COARSE: Schedule =
    Schedule { temperatures: (0.045, 0.018), softnesses: (0.33, 0.0035), near_miss: 30.0 };
const FEW_SYMBOLS: f64 = 12.0;

/// A run of annealing, which can be taken up again and again until it is over.
pub struct Annealing<'a> {
    state: State<'a>,
    proxies: Vec<usize>,
    /// What each server has left, in symbols of the shortest movie.
    room: Vec<f64>,
    sizes: Vec<f64>,
    schedule: &'static Schedule,
    heat: f64,
    step: usize,
    steps: usize,
}

impl<'a> Annealing<'a> {
    /// Whether an instance has a q, and is small enough for a run to end.
    pub fn suits(instance: &Bucket) -> bool {
        instance.q().is_some() && instance.movies() * instance.links().len() <= MAX_AMOUNTS
    }

    /// A run from a feasible solution, with so many steps for each movie and proxy.
    pub fn new(instance: &'a Bucket, start: &Plans, effort: usize) -> Option<Self> {
        let q = instance.q()?;
        let allocations = instance.allocations(start).ok()?;
        let used = instance.storage_used(&allocations);
        let apart = |plan: &Allocation| {
            let symbols = plan.map(|count| count.to_integer().unwrap_or(0));
            plan.movies
                .clone()
                .into_iter()
                .map(move |m| Allocation { movies: vec![m], ..symbols.clone() })
        };
        let state = State::new(instance, q, allocations.iter().flat_map(apart).collect());
        let unit = state.batches.iter().map(|batch| &batch.size).min()?;
        let proxies: Vec<usize> = instance.proxies().collect();
        let symbols: f64 =
            proxies.iter().map(|&v| (instance.usable_storage(v) / unit).to_f64()).sum();
        let room = |v: usize| ((instance.usable_storage(v) - &used[v]) / unit).to_f64();
        Some(Self {
            room: (0..instance.servers()).map(room).collect(),
            sizes: state.batches.iter().map(|batch| (&batch.size / unit).to_f64()).collect(),
            schedule: if symbols <= FEW_SYMBOLS * proxies.len() as f64 { &COARSE } else { &FINE },
            heat: Some(state.cost() / symbols).filter(|heat| heat.is_normal())?,
            step: 0,
            steps: effort * instance.movies() * proxies.len(),
            proxies,
            state,
        })
    }

    /// Takes up to so many steps, and says whether the run goes on.
    pub fn advance(&mut self, steps: usize, random: &mut Random) -> bool {
        let progress = self.step as f64 / self.steps as f64;
        let between = |(first, last): (f64, f64)| first * libm::pow(last / first, progress);
        let temperature = self.heat * between(self.schedule.temperatures);
        self.state.softness = between(self.schedule.softnesses);
        for _ in 0..steps {
            let rooms = self.propose(random);
            let bearable = -temperature * libm::log(random.random());
            if let Some([(first, _), (second, _)]) = rooms
                && self.state.pending != 0.0
                && self.state.pending < bearable + self.schedule.near_miss * temperature
            {
                self.state.rebalance(first);
                if second != first {
                    self.state.rebalance(second);
                }
            }
            match rooms.filter(|_| self.state.pending < bearable) {
                Some(rooms) => {
                    rooms.into_iter().for_each(|(server, room)| self.room[server] = room);
                    self.state.commit();
                }
                None => _ = self.state.undo(),
            }
        }
        self.step += steps;
        self.step < self.steps
    }

    /// The solution at the end of a last descent. Rounding errors may make it infeasible.
    pub fn finish(mut self) -> Option<Plans> {
        [0.002, 0.0].into_iter().for_each(|softness| self.state.descend(softness, &|| false));
        self.state.into_plans()
    }

    /// Leaves a move pending, and returns the room that it leaves on the servers that it changes.
    fn propose(&mut self, random: &mut Random) -> Option<[(usize, f64); 2]> {
        let [server, other] =
            [(); 2].map(|()| self.proxies[random.random_range(0..self.proxies.len())]);
        let kind = random.random_range(0..8);
        if kind == 0 && self.schedule.near_miss > 0.0 {
            let batch = self.stored_from(server, random.random_range(0..self.sizes.len()))?;
            self.state.force(batch, server, random.random::<u32>() as usize)?;
            return Some([(server, self.room[server]); 2]);
        }
        if kind < 2 {
            let batch = random.random_range(0..self.sizes.len());
            self.state.retrieves(batch, server).then_some(())?;
            self.state.adjust(batch, server, -1);
            self.state.adjust(batch, server, 1);
            return Some([(server, self.room[server]); 2]);
        }
        let any = random.random_range(0..self.sizes.len());
        let given = self.stored_from(server, random.random_range(0..self.sizes.len()));
        if kind < 4 || other == server {
            let given = given.filter(|_| self.room[server] < self.sizes[any] || kind == 2);
            return Some([self.exchange(server, given, any)?; 2]);
        }
        // The other server takes what this one gives, in return or in place of any.
        let returned = self.stored_from(other, any)?;
        let taken = if kind < 7 { returned } else { random.random_range(0..self.sizes.len()) };
        Some([self.exchange(other, Some(returned), given?)?, self.exchange(server, given, taken)?])
    }

    /// The first batch from `first` on, going round, of which a server stores a symbol.
    fn stored_from(&self, server: usize, first: usize) -> Option<usize> {
        let mut batches = (first..self.sizes.len()).chain(0..first);
        batches.find(|&batch| self.state.batches[batch].stored[server] > 0)
    }

    fn exchange(
        &mut self,
        server: usize,
        given: Option<usize>,
        taken: usize,
    ) -> Option<(usize, f64)> {
        let room = self.room[server] + given.map_or(0.0, |it| self.sizes[it]) - self.sizes[taken];
        (room >= 0.0 && given != Some(taken) && self.state.retrieves(taken, server)).then(|| {
            given.into_iter().for_each(|given| self.state.drop_symbol(given, server));
            self.state.add_symbol(taken, server);
            (server, room)
        })
    }
}
