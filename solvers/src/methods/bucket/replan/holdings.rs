//! What the servers hold of an old plan, in the terms of a new instance.

use std::collections::HashMap;

use cdnopt_models::bucket::{Allocation, Bucket, Plans};
use cdnopt_models::{InputError, Problem, Rational};
use serde::Serialize;

/// What one server fetches from the repository, or drops, of one movie.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Move {
    /// The server's id.
    pub server: String,
    /// The movie's position: in the new instance for a fetch, in the old one for a drop.
    pub movie: usize,
    /// The movie's id, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// Symbols, or without q a fraction of the movie.
    pub amount: Rational,
}

/// An old plan, and which of its movies and servers a new instance still has.
///
/// Servers are matched by id. So are movies, and one without an id by its position among those
/// without. Symbols serve on only if the movie's length and q are unchanged.
#[derive(Debug)]
pub struct Holdings<'a> {
    old: &'a Bucket,
    pub(super) new: &'a Bucket,
    plans: Vec<Allocation>,
    /// For each old movie, its position in `plans`.
    plan_of: Vec<usize>,
    /// For each new movie and each new server, the old one.
    old_movies: Vec<Option<usize>>,
    old_servers: Vec<Option<usize>>,
}

impl<'a> Holdings<'a> {
    /// Matches two instances. The old solution must be feasible within a relative 1e-9.
    pub fn new(old: &'a Bucket, solution: &Plans, new: &'a Bucket) -> Result<Self, InputError> {
        let plans = (old.tolerate(solution, &Rational::power_of_ten(-9)))
            .and_then(|(mended, _)| old.allocations(mended.as_ref().unwrap_or(solution)))
            .map_err(|flaws| {
                InputError::new(format!("it does not fit the old instance: {flaws}"))
            })?;
        let plan_of = plan_positions(old, &plans);
        let known: HashMap<_, usize> = keys(old).zip(0..).collect();
        let same_code =
            |was: usize, m: usize| old.q() == new.q() && old.length(was) == new.length(m);
        let old_movie = |(m, key)| known.get(&key).copied().filter(|&was| same_code(was, m));
        let old_movies = keys(new).enumerate().map(old_movie).collect();
        let old_servers = (0..new.servers()).map(|v| old.server_named(new.id(v))).collect();
        Ok(Self { old, new, plans, plan_of, old_movies, old_servers })
    }

    /// What each new server holds of a new movie.
    pub(super) fn held(&self, movie: usize) -> Vec<Rational> {
        let plan = self.old_movies[movie].map(|was| &self.plans[self.plan_of[was]]);
        let held = |was: &Option<usize>| Some(plan?.stored[(*was)?].clone().max(Rational::ZERO));
        self.old_servers.iter().map(|was| held(was).unwrap_or_default()).collect()
    }

    /// The old plan as far as it goes in the new instance; what it lacks is left at 0.
    pub(super) fn carried_over(&self) -> Vec<Allocation> {
        let moved_link = |link: usize| {
            let link = &self.old.links()[link];
            let now = |server: usize| self.new.server_named(self.old.id(server));
            self.new.link(now(link.from)?, now(link.to)?)
        };
        let mut alike = vec![Vec::new(); self.plans.len() + 1];
        for (m, was) in self.old_movies.iter().enumerate() {
            alike[was.map_or(self.plans.len(), |was| self.plan_of[was])].push(m);
        }
        let allocation = |(index, movies): (usize, Vec<usize>)| {
            let mut stored = self.held(*movies.first()?);
            stored[self.new.repository()] = self.new.whole();
            let retrieved = self.plans.get(index).into_iter().flat_map(|plan| &plan.retrieved);
            let retrieved = retrieved.filter_map(|(&l, a)| Some((moved_link(l)?, a.clone())));
            Some(Allocation { movies, stored, retrieved: retrieved.collect() })
        };
        alike.into_iter().enumerate().filter_map(allocation).collect()
    }

    /// What must be fetched to reach `plans`, by server. The repository encodes new movies itself.
    pub(super) fn fetches(&self, plans: &[Allocation]) -> Vec<Move> {
        let mut moves = vec![Vec::new(); self.new.servers()];
        for (m, plan) in plan_positions(self.new, plans).into_iter().enumerate() {
            for (v, held) in self.held(m).into_iter().enumerate() {
                if v != self.new.repository() || self.old_movies[m].is_some() {
                    moves[v].extend(Move::of(self.new, v, m, &plans[plan].stored[v] - held));
                }
            }
        }
        moves.concat()
    }

    /// What is dropped on the way to `plans`, by server.
    pub(super) fn drops(&self, plans: &[Allocation]) -> Vec<Move> {
        let mut now = vec![None; self.old.movies()];
        for (was, plan) in self.old_movies.iter().zip(plan_positions(self.new, plans)) {
            was.iter().for_each(|&was| now[was] = Some(&plans[plan]));
        }
        let mut moves = Vec::new();
        for u in 0..self.old.servers() {
            let server = self.new.server_named(self.old.id(u));
            for (m, &plan) in self.plan_of.iter().enumerate() {
                let kept =
                    now[m].zip(server).map_or(Rational::ZERO, |(now, v)| now.stored[v].clone());
                moves.extend(Move::of(self.old, u, m, &self.plans[plan].stored[u] - kept));
            }
        }
        moves
    }
}

impl Move {
    fn of(instance: &Bucket, server: usize, movie: usize, amount: Rational) -> Option<Self> {
        amount.is_positive().then(|| {
            let id = instance.data().movies[movie].id.clone();
            Self { server: instance.id(server).into(), movie, id, amount }
        })
    }
}

/// For each movie, the position of its plan.
pub(super) fn plan_positions(instance: &Bucket, plans: &[Allocation]) -> Vec<usize> {
    let mut positions = vec![0; instance.movies()];
    for (index, plan) in plans.iter().enumerate() {
        plan.movies.iter().for_each(|&m| positions[m] = index);
    }
    positions
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Id(&'a str),
    Unnamed(usize),
}

fn keys(instance: &Bucket) -> impl Iterator<Item = Key<'_>> {
    let mut unnamed = 0;
    instance.data().movies.iter().map(move |movie| {
        unnamed += usize::from(movie.id.is_none());
        movie.id.as_deref().map_or(Key::Unnamed(unnamed), Key::Id)
    })
}
