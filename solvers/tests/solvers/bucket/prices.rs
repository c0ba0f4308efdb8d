//! The structured method against the plain model, and its certificates against forgery.

use std::time::Duration;

use cdnopt_corpus::generators::{Anything, Small};
use cdnopt_models::bucket::Bucket;
use cdnopt_models::json::Node;
use cdnopt_models::random::{Random, seeded};
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_solvers::methods::bucket::{BY_PRICES, METHOD};
use cdnopt_solvers::{Backend, Event, Method, Options, ProofKind};
use cdnopt_verify::arguments::bucket::{self as argument, Argument, Prices};
use cdnopt_verify::{Assurance, ProofError, Proven, Status, certificate};
use rand::Rng;

use super::{assert_close, at_q, generated};
use crate::common::*;

fn check(instance: &Bucket, argument: &Argument) -> Result<Proven, ProofError> {
    let text = serde_json::to_string(argument).expect("it is plain data");
    argument::check(instance, Node::parse(&text).expect("it is JSON"))
}

fn prices_of(instance: &Bucket) -> Prices {
    let mut text = Vec::new();
    let mut keep = |event: Event<'_, _>| {
        if let Event::Evidence(certificate) = event {
            text.clear();
            certificate.write_to(&mut text).expect("it fits");
        }
    };
    let options = Options::new().with_evidence();
    BY_PRICES.solve_observed(instance, &options, None, &mut keep).expect("it solves");
    let text = String::from_utf8(text).expect("it is text");
    let argument = Node::parse(&text).and_then(|root| root.field("argument")).expect("it is JSON");
    match argument.expect("it has an argument").read() {
        Ok(Argument::Prices(prices)) => prices,
        other => panic!("{other:?}"),
    }
}

#[test]
fn prices_solve_the_linear_program_and_bound_the_rest() {
    fn property_of(instance: Small<Bucket, Anything>) {
        let plain = optimum(&Method::plain(), &*instance, Backend::Auto);
        let outcome = solve(&BY_PRICES, &*instance, Backend::Auto);
        assert_eq!(outcome.assurance(), Some(Assurance::Certificate));
        let bound = &outcome.bound().expect("it has an assurance").proven;
        assert!(plain.iter().all(|best| !bound.excludes(best, Bucket::SENSE)), "{bound}");
        if instance.q().is_none() && instance.is_convex() {
            assert!(
                matches!(outcome.status(), Status::Optimal | Status::Infeasible),
                "{outcome:?}"
            );
            assert_close(plain.as_ref(), outcome.objective());
        }
    }
    property(300, property_of as fn(_));
}

#[test]
fn blocks_are_refined_until_many_movies_are_optimal() {
    let settings =
        [("movies", "1500"), ("storage", "300"), ("length-spread", "0.5"), ("density", "0.7")];
    let instance = generated(&settings, 1);
    let certificate = certify(&METHOD, &instance, ProofKind::Json);
    assert!(certificate.len() < 100_000, "{} bytes", certificate.len());
    let rough = METHOD.solve(&instance, &Options::new().with_gap(1e-2)).unwrap();
    assert_eq!(rough.status(), Status::Feasible);
    assert!(rough.gap().unwrap() <= 1e-2);
}

#[test]
fn whole_symbols_and_discounts_get_a_near_bound_where_branching_is_hopeless() {
    for (name, value, gap) in [("q", "30", 0.01), ("discount-from", "0.5", 0.02)] {
        let instance =
            generated(&[("proxies", "8"), ("movies", "100"), ("storage", "15"), (name, value)], 1);
        let outcome = solve(&METHOD, &instance, Backend::Auto);
        assert_eq!(outcome.assurance(), Some(Assurance::Certificate));
        assert!(outcome.gap().unwrap() < gap, "{name}: {:?}", outcome.gap());
    }
}

#[test]
fn an_unpopular_movie_gets_no_discount_that_only_a_popular_one_could_earn() {
    // B stores one movie, and so does A, which takes the popular one. The link from B then carries
    // 1, at the full price of 2. The envelope of its curve, up to the 9 of the other movie, has 10/9.
    let text = r#"{"problem": "bucket", "bitrate": 1, "repository": "R",
        "servers": [{"id": "R"}, {"id": "A", "storage": 1, "request_rate": 10}, {"id": "B", "storage": 1}],
        "link_costs": [[null, 50, 50], [null, null, null], [null, [[0, 0], [1, 2], [2, 3]], null]],
        "movies": [{"length": 1, "popularity": 9}, {"length": 1, "popularity": 1}]}"#;
    let instance: Bucket = Document::from_json(text).unwrap().instance;
    let outcome = solve(&BY_PRICES, &instance, Backend::Auto);
    assert_eq!(outcome.status(), Status::Optimal);
    assert_close(outcome.objective(), Some(&2.into()));
    assert!(prices_of(&instance).links.contains(&None));
}

#[test]
fn any_time_limit_ends_with_a_solution() {
    let instance = generated(&[("proxies", "6"), ("movies", "100"), ("storage", "20")], 1);
    for instance in [at_q(&instance, 30), instance] {
        let within =
            |limit| BY_PRICES.solve(&instance, &Options::new().with_time_limit(limit)).unwrap();
        for millis in [0, 5, 20] {
            assert!(within(Duration::from_millis(millis)).best().is_some());
        }
        let unhurried = solve(&BY_PRICES, &instance, Backend::Auto);
        assert_eq!(within(Duration::from_secs(3_600)).objective(), unhurried.objective());
    }
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let instance = generated(&[("proxies", "10"), ("movies", "100"), ("storage", "15")], 2);
    let on = |threads: usize| {
        let options = Options::new().with_proof(ProofKind::Json).with_threads(threads);
        let outcome = BY_PRICES.solve(&instance, &options).unwrap();
        let mut text = Vec::new();
        outcome.certificate.unwrap().write_to(&mut text).unwrap();
        (outcome.standing.objective().cloned(), text)
    };
    assert_eq!(on(1), on(3));
}

/// Scales some of the numbers of an argument, or shifts them.
fn forge(prices: &Prices, random: &mut Random) -> Prices {
    let mut forged = prices.clone();
    let (chance, size) = (random.random_range(0.01..0.5), 10i64.pow(random.random_range(0..4)));
    let buckets = forged.buckets.iter_mut().flat_map(|(load, all)| all.iter_mut().chain([load]));
    let shared = forged.storage.iter_mut().chain(&mut forged.upload);
    let shared = shared.chain(forged.links.iter_mut().flatten());
    for value in shared.chain(buckets) {
        if random.random_bool(chance) {
            let change = Rational::new(random.random_range(-size..=size), 500);
            *value += if random.random() { &*value * change } else { change };
        }
    }
    forged.links.iter_mut().for_each(|price| _ = price.take_if(|_| random.random_bool(chance)));
    forged.buckets.retain(|_| random.random_bool(0.9));
    forged
}

#[test]
fn no_forged_prices_prove_more_than_the_optimum() {
    let mut random = seeded(1, "forgeries");
    let (mut accepted, mut refused) = (0, 0);
    let scope = Scope::new().allowing("non-convex").with_size(2..=4);
    for Case { instance, .. } in Case::<Bucket>::samples(&scope, 1).take(120) {
        let fluid = at_q(&instance, None);
        let prices = prices_of(&fluid);
        let best = optimum(&METHOD, &instance, Backend::Auto).unwrap();
        for _ in 0..50 {
            match check(&instance, &Argument::Prices(forge(&prices, &mut random))) {
                Ok(proven) if proven.excludes(&best, Bucket::SENSE) => {
                    panic!("{proven}: {instance:?}")
                }
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted} and {refused}");
}

#[test]
fn a_certificate_serves_its_own_instance_only() {
    let (instance, other) = (generated(&[], 1), generated(&[], 2));
    let text = certify(&BY_PRICES, &instance, ProofKind::Json);
    assert!(certificate::check(&other, &text, argument::check).is_err());
    let mut short = prices_of(&instance);
    short.links.pop();
    assert!(check(&instance, &Argument::Prices(short)).is_err());
    for server in 0..=instance.servers() {
        assert!(check(&instance, &Argument::Starved(server)).is_err());
    }
}
