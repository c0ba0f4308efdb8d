//! Re-optimisation against enumeration, and after each kind of change.

use cdnopt_corpus::generators::Small;
use cdnopt_models::bucket::{Bucket, BucketData, Plans};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::methods::bucket::{Holdings, METHOD, Move, Replan};
use cdnopt_solvers::{Backend, Deadline};
use cdnopt_verify::Status;

use super::{Tiny, enumerable, generated};
use crate::common::*;

fn replan(old: &Bucket, plans: &Plans, new: &Bucket) -> Replan {
    let holdings = Holdings::new(old, plans, new).expect("the old plans are feasible");
    holdings.replan(solve(&METHOD, new, Backend::Auto).standing, Deadline::NEVER).expect("CBC runs")
}

fn changed(instance: &Bucket, change: impl FnOnce(&mut BucketData)) -> Bucket {
    let mut data = instance.data().clone();
    change(&mut data);
    Bucket::new(data).expect("the change is valid")
}

fn stored(plans: &Plans, movie: usize) -> &[Rational] {
    &plans.plans.iter().find(|plan| plan.movies.contains(&movie)).expect("it has a plan").stored
}

fn optimal_plans(instance: &Bucket) -> Plans {
    solve(&METHOD, instance, Backend::Auto).best().expect("it is feasible").solution().clone()
}

#[test]
fn the_new_plan_is_the_cheapest_and_of_those_fetches_least() {
    fn check(instance: Small<Bucket, Tiny>, pick: usize) {
        let (instance, all) = enumerable(&instance);
        let priced = |plans: Plans| Some((instance.evaluate(&plans, &Rational::ZERO).ok()?, plans));
        let feasible: Vec<(Rational, Plans)> = all.into_iter().filter_map(priced).collect();
        let Some((_, old)) = feasible.get(pick % feasible.len().max(1)) else { return };
        let fetched = |new: &Plans| -> Rational {
            let of_movie = |m: usize| {
                let gains = stored(new, m).iter().zip(stored(old, m)).map(|(new, old)| new - old);
                gains.filter(Rational::is_positive).sum::<Rational>() * instance.length(m)
            };
            (0..instance.movies()).map(of_movie).sum()
        };
        let best = feasible.iter().map(|(cost, plans)| (cost.clone(), fetched(plans))).min();
        let found = replan(&instance, old, &instance);
        let plan = found.standing.best().expect("it is feasible");
        assert_eq!(Some((plan.objective().clone(), fetched(plan.solution()))), best);
        let listed = found.fetches.iter().map(|fetch| &fetch.amount * instance.length(fetch.movie));
        assert_eq!(listed.sum::<Rational>(), fetched(plan.solution()));
        assert!(found.moves_least);
    }
    property(100, check as fn(_, _));
}

#[test]
fn nothing_moves_when_movies_are_only_reordered() {
    let old = generated(&[("proxies", "8"), ("movies", "100"), ("storage", "15"), ("q", "10")], 1);
    let new = changed(&old, |data| data.movies.reverse());
    let found = replan(&old, &optimal_plans(&old), &new);
    assert_eq!((found.fetches, found.drops, found.moves_least), (vec![], vec![], true));
}

#[test]
fn moves_lead_from_the_old_stores_to_the_new_after_movies_and_servers_change() {
    let old = generated(&[("q", "3"), ("proxies", "3"), ("movies", "4"), ("storage", "1.5")], 1);
    let new = changed(&old, |data| {
        data.movies[0].id = Some("premiere".into());
        data.movies.swap(1, 3);
        data.servers[2].id = "replacement".into();
    });
    let before = optimal_plans(&old);
    let found = replan(&old, &before, &new);
    assert_eq!(found.standing.status(), Status::Optimal);
    let after = found.standing.best().unwrap().solution();
    let amount = |instance: &Bucket, plans: &Plans, server: &str, id: &str| {
        let movie = instance.data().movies.iter().position(|m| m.id.as_deref() == Some(id));
        let place = movie.zip(instance.server_named(server));
        place.map(|(m, v)| stored(plans, m)[v].clone()).unwrap_or_default()
    };
    for server in ["p1", "p2", "p3", "replacement"] {
        for id in ["premiere", "m1", "m2", "m3", "m4"] {
            let total = |moves: &[Move]| -> Rational {
                let own =
                    moves.iter().filter(|m| m.server == server && m.id.as_deref() == Some(id));
                own.map(|m| &m.amount).sum()
            };
            let change = amount(&new, after, server, id) - amount(&old, &before, server, id);
            assert_eq!(total(&found.fetches), change.clone().max(Rational::ZERO));
            assert_eq!(total(&found.drops), (-change).max(Rational::ZERO));
        }
    }
    assert!(found.fetches.iter().any(|fetch| fetch.server == "replacement"));
    assert!(found.fetches.iter().all(|fetch| fetch.server != "repository"));
}
