use cdnopt_corpus::named;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::json::Node;
use cdnopt_models::random::{Random, seeded};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::methods::cr_ss_sp::METHOD;
use cdnopt_solvers::{Backend, ProofKind};
use cdnopt_verify::arguments::cr_ss_sp::{Argument, Prices, Step, Test, check};
use cdnopt_verify::{ProofError, Proven, certificate};
use rand::Rng;

use super::{linear, placements, queued, samples};
use crate::common::*;

fn derive(instance: &CrSsSp, steps: &[Step]) -> Result<Proven, ProofError> {
    let text = serde_json::to_string(&Argument { steps: steps.to_vec() }).expect("it is JSON");
    check(instance, Node::parse(&text)?)
}

fn named(name: &str) -> CrSsSp {
    named::find(name).and_then(|case| case.instance().ok()).expect("it is a named instance")
}

fn random_prices(instance: &CrSsSp, random: &mut Random) -> Prices {
    let (empty, aims) = (random.random_bool(0.2), random.random_bool(0.5));
    let mut number = |least: i64, most| Rational::new(random.random_range(least..=most), 8);
    let lines = instance.queues().iter().map(|queue| {
        let line = queue.tangent(number(0, 16));
        let offset = if empty { &line.slope * &queue.capacity } else { line.offset };
        (line.slope, offset - number(-20, 1).max(Rational::ZERO))
    });
    Prices {
        lines: lines.collect(),
        copy: number(0, 8),
        servers: (0..instance.servers()).map(|_| number(-3, 3)).collect(),
        aim: aims.then(|| number(0, 80)),
        empty,
    }
}

fn random_tree(instance: &CrSsSp, depth: usize, random: &mut Random) -> Vec<Step> {
    if depth == 0 || random.random() {
        return vec![Step::Leaf(random_prices(instance, random))];
    }
    let (server, segment) =
        (random.random_range(0..instance.servers()), random.random_range(0..instance.segments()));
    let cases = [(); 2].map(|()| random_tree(instance, depth - 1, random));
    let test = if random.random() { Test::Stores } else { Test::StoresOver };
    [vec![Step::Split(test(server, segment))], cases.concat()].concat()
}

#[test]
fn no_argument_proves_more_than_the_optimum() {
    let (mut random, mut accepted, mut refused) = (seeded(1, "forgeries"), 0, 0);
    for instance in samples(&linear(4, 3), 100).chain(queued(linear(3, 3), 100)) {
        let Some(best) = solve(&METHOD, &instance, Backend::Cbc).objective().cloned() else {
            continue;
        };
        for _ in 0..40 {
            let steps = random_tree(&instance, 3, &mut random);
            let Ok(proven) = derive(&instance, &steps) else {
                refused += 1;
                continue;
            };
            assert!(!proven.excludes(&best, CrSsSp::SENSE), "{steps:?} {instance:?}");
            accepted += usize::from(proven.value().is_some_and(Rational::is_positive));
        }
    }
    assert!(accepted > 200 && refused > 200, "{accepted} {refused}");
}

#[test]
fn a_high_aim_yields_the_optimum_at_any_prices() {
    let mut random = seeded(2, "prices");
    for instance in samples(&linear(4, 3), 200) {
        let Some(best) = best_of(&instance, placements(&instance)) else { continue };
        let aim = Some(&best + Rational::new(1, 100));
        let prices = Prices { aim, empty: false, ..random_prices(&instance, &mut random) };
        let Ok(Proven::Bound(bound)) = derive(&instance, &[Step::Leaf(prices)]) else { panic!() };
        assert_eq!(bound, best, "{instance:?}");
    }
}

#[test]
fn each_kind_of_forgery_breaks_its_rule() {
    let instance = named("cr-ss-sp/congested-1");
    let lines = vec![Default::default(); instance.queues().len()];
    let plain = Prices { lines, servers: vec![Rational::ZERO; 3], ..Prices::default() };
    let leaf = |change: &dyn Fn(&mut Prices)| {
        let mut prices = plain.clone();
        change(&mut prices);
        Step::Leaf(prices)
    };
    assert!(derive(&instance, &[leaf(&|_| {})]).is_ok());
    for (broken, steps) in [
        ("tangent", vec![leaf(&|prices| prices.lines[0].0 = Rational::ONE)]),
        ("tangent", vec![leaf(&|prices| prices.lines[0].1 = -Rational::ONE)]),
        ("price", vec![leaf(&|prices| prices.copy = -Rational::ONE)]),
        ("instance", vec![leaf(&|prices| prices.servers.clear())]),
        ("empty", vec![leaf(&|prices| prices.empty = true)]),
        ("tree", vec![Step::Split(Test::Stores(0, 0)), leaf(&|_| {})]),
        ("tree", vec![Step::Split(Test::Stores(3, 0)), leaf(&|_| {}), leaf(&|_| {})]),
        ("tree", vec![leaf(&|_| {}), leaf(&|_| {})]),
    ] {
        let verdict = derive(&instance, &steps);
        assert!(
            matches!(verdict, Err(ProofError::Invalid { rule, .. }) if rule == broken),
            "{broken}"
        );
    }
}

#[test]
fn a_certificate_fails_on_another_instance() {
    let text = certify(&METHOD, &named("cr-ss-sp/star-min-storage-1"), ProofKind::Json);
    assert!(certificate::check(&named("cr-ss-sp/star-min-storage-0"), &text, check).is_err());
}
