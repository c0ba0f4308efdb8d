use cdnopt_corpus::named;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::json::Node;
use cdnopt_models::random::{Random, seeded};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::methods::cr_ss_sp::METHOD;
use cdnopt_solvers::{Backend, ProofKind};
use cdnopt_verify::arguments::cr_ss_sp::{Argument, Leaf, Prices, State, Step, Test, check};
use cdnopt_verify::{ProofError, Proven, certificate};
use rand::Rng;
use rand::seq::IndexedMutRandom;
use serde_json::json;

use super::{linear, placements, queued, samples};
use crate::common::*;

/// What prices prove, as version 1 of the argument.
fn derive(instance: &CrSsSp, steps: &[Step<Prices>]) -> Result<Proven, ProofError> {
    (METHOD.argument_check())(instance, Node::parse(&json!({ "steps": steps }).to_string())?)
}

fn completed(instance: &CrSsSp, steps: &[Step<Prices>]) -> Argument {
    let outline = json!({ "argument": { "steps": steps } }).to_string();
    let mut hints = Vec::new();
    assert!(METHOD.write_hints(instance, &outline, &mut hints).expect("they are valid"));
    let mut leaves = serde_json::Deserializer::from_slice(&hints).into_iter();
    let step = |step: &Step<Prices>| match step {
        Step::Split(test) => Step::Split(*test),
        Step::Leaf(_) => Step::Leaf(leaves.next().expect("it is there").expect("it is a leaf")),
    };
    Argument { version: 2, steps: steps.iter().map(step).collect() }
}

fn verdict_on(instance: &CrSsSp, argument: &Argument) -> Result<Proven, ProofError> {
    check(instance, Node::parse(&json!(argument).to_string())?)
}

fn only_leaf(argument: &mut Argument) -> &mut Leaf {
    let [Step::Leaf(leaf)] = &mut argument.steps[..] else { panic!("there is a split") };
    leaf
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

fn random_tree(instance: &CrSsSp, depth: usize, random: &mut Random) -> Vec<Step<Prices>> {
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

/// Overstates or drops one thing that the search found.
fn forge(leaf: &mut Leaf, random: &mut Random) -> Option<()> {
    let factor = Rational::new(random.random_range(9..20), 8);
    let amount = 1 << random.random_range(50..60);
    let finding = leaf.segments.choose_mut(random)?;
    match random.random_range(0..10) {
        0 => finding.least += amount,
        1 => finding.tree = vec![Default::default()],
        2 => *finding.tree.choose_mut(random)?.v.as_mut()?.choose_mut(random)? += amount,
        3 => finding.states.choose_mut(random)?.excess += amount,
        4 => finding.states.choose_mut(random)?.cost *= factor,
        5 => *finding.states.choose_mut(random)?.counts.choose_mut(random)? += 1,
        6 => drop(finding.states.pop()?),
        7 => leaf.counted.choose_mut(random)?.1 = random.random_range(0..3),
        8 => leaf.unit *= factor,
        _ => leaf.prices.aim = leaf.prices.aim.take().map(|aim| aim * factor),
    }
    Some(())
}

/// Each leaf starts as a proof of the optimum itself, so any gain would be false.
#[test]
fn no_forged_finding_proves_more_than_the_optimum() {
    let (mut random, mut accepted, mut refused) = (seeded(3, "findings"), 0, 0);
    for instance in samples(&linear(4, 3), 300) {
        let Some(best) = best_of(&instance, placements(&instance)) else { continue };
        let aim = Some(&best + Rational::new(1, 100));
        let prices = Prices { aim, empty: false, ..random_prices(&instance, &mut random) };
        let honest = completed(&instance, &[Step::Leaf(prices)]);
        assert_eq!(verdict_on(&instance, &honest).unwrap(), Proven::Bound(best.clone()));
        for _ in 0..40 {
            let mut forged = honest.clone();
            if forge(only_leaf(&mut forged), &mut random).is_none() {
                continue;
            }
            match verdict_on(&instance, &forged) {
                Ok(proven) => {
                    assert!(!proven.excludes(&best, CrSsSp::SENSE), "{forged:?} {instance:?}");
                    accepted += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted} {refused}");
}

/// A count that stops below the least storage cannot show that a server stores too little.
#[test]
fn a_server_that_is_not_counted_far_enough_rules_nothing_out() {
    let instance = named("cr-ss-sp/star-min-storage-1");
    let best = best_of(&instance, placements(&instance)).expect("it has a solution");
    let servers = vec![Rational::ZERO; instance.servers()];
    let aim = Some(&best + Rational::ONE);
    let prices = Prices { servers, aim, copy: Rational::ONE, ..Prices::default() };
    let mut argument = completed(&instance, &[Step::Leaf(prices)]);
    let leaf = only_leaf(&mut argument);
    leaf.counted.iter_mut().for_each(|(_, cap)| *cap = 0);
    for finding in &mut leaf.segments {
        let state = |copies| {
            let counts = [vec![0; leaf.counted.len()], vec![copies]].concat();
            State { counts, excess: 0, cost: Rational::ZERO }
        };
        finding.states = (0..=instance.budget() as u32).map(state).collect();
    }
    assert_eq!(verdict_on(&instance, &argument).unwrap(), Proven::Bound(Rational::ZERO));
}

#[test]
fn each_kind_of_forged_finding_breaks_its_rule() {
    let instance = named("cr-ss-sp/star-min-storage-1");
    let servers = vec![Rational::ZERO; instance.servers()];
    let aim = Some(Rational::ONE);
    let prices = Prices { servers, aim, copy: Rational::new(1, 100), ..Prices::default() };
    let honest = completed(&instance, &[Step::Leaf(prices)]);
    assert!(verdict_on(&instance, &honest).is_ok());
    type Change = fn(&mut Leaf);
    let changes: [(&str, Change); 17] = [
        ("sets", |leaf| {
            leaf.prices.aim = None;
            leaf.segments[0].least += 1;
        }),
        ("instance", |leaf| drop(leaf.segments.pop())),
        ("instance", |leaf| leaf.segments[0].segment = leaf.segments[1].segment),
        ("unit", |leaf| leaf.unit = &leaf.unit / Rational::from(2)),
        ("sets", |leaf| leaf.segments[0].least += 1),
        ("sets", |leaf| leaf.segments[0].tree = vec![Default::default()]),
        ("sets", |leaf| drop(leaf.segments[0].tree.pop())),
        ("sets", |leaf| leaf.segments[0].tree.push(Default::default())),
        ("sets", |leaf| leaf.segments[0].tree[0].on = Some(99)),
        ("sets", |leaf| leaf.segments[0].tree[0].v = Some(vec![i64::MAX])),
        ("states", |leaf| drop(leaf.segments[0].states.pop())),
        ("states", |leaf| leaf.segments[0].states[0].excess += 1),
        ("states", |leaf| leaf.segments[0].states[0].cost += Rational::power_of_ten(-30)),
        ("states", |leaf| leaf.segments[0].states[0].counts.clear()),
        ("states", |leaf| leaf.counted.reverse()),
        ("states", |leaf| leaf.counted.push((99, 1))),
        ("states", |leaf| leaf.prices.aim = Some(Rational::power_of_ten(9))),
    ];
    for (index, (broken, change)) in changes.into_iter().enumerate() {
        let mut forged = honest.clone();
        change(only_leaf(&mut forged));
        let verdict = verdict_on(&instance, &forged);
        let breaks = matches!(verdict, Err(ProofError::Invalid { rule, .. }) if rule == broken);
        assert!(breaks, "change {index}: {verdict:?}");
    }
    let later = verdict_on(&instance, &Argument { version: 3, ..honest });
    assert!(later.is_err_and(|error| error.to_string().contains("upgrade cdnopt")));
}

#[test]
fn a_certificate_fails_on_another_instance() {
    let text = certify(&METHOD, &named("cr-ss-sp/star-min-storage-1"), ProofKind::Json);
    assert!(certificate::check(&named("cr-ss-sp/star-min-storage-0"), &text, check).is_err());
}
