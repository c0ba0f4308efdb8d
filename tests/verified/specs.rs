//! The specs are neither too strict nor too lax: they agree with `evaluate`.

use std::collections::BTreeMap;

use cdnopt_models::maus::Maus;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::{Method, ProofKind, methods};
use serde_json::{Value, json};

use crate::program::{Checker, Dice, exact, solve};

const INSTANCES: usize = 100;
const SOLUTIONS: usize = 20;

/// Changes one part of a solution. It may put in one of the `spare` values, where one like it is.
fn disturb(value: &mut Value, spare: &[Value], dice: &mut Dice) {
    match value {
        Value::Object(fields) => {
            let chosen = dice.below(fields.len());
            disturb(fields.values_mut().nth(chosen).expect("it is in range"), spare, dice);
        }
        Value::Array(items) if !items.is_empty() => {
            let chosen = dice.below(items.len());
            match dice.below(10) {
                0 => drop(items.remove(chosen)),
                1 => items.push(items[chosen].clone()),
                2 => items.reverse(),
                3 => items.push(dice.pick(spare).clone()),
                _ => disturb(&mut items[chosen], spare, dice),
            }
        }
        Value::Array(items) => items.push(dice.pick(spare).clone()),
        Value::String(_) => *value = dice.pick(spare)[1].clone(),
        _ if dice.below(6) == 0 => *value = Value::Null,
        _ => *value = json!(dice.below(value.as_u64().unwrap_or(1) as usize + 3)),
    }
}

/// Requires agreement on every solution, and that each of the `rules` was at times the only one
/// broken, so that a spec without it would fail.
fn compare<P: Problem>(method: &Method<P>, spare: impl Fn(&P) -> Vec<Value>, rules: &[&str]) {
    let Some(checker) = Checker::find() else { return };
    let scope = Scope::new().with_size(2..=5).with_k(1..=3).allowing("setup-costs");
    let (mut dice, mut seen) = (Dice::new(0), BTreeMap::<String, usize>::new());
    for Case { instance, .. } in Case::<P>::samples(&scope, 0).take(INSTANCES) {
        let (solved, spare) = (solve(method, &instance, ProofKind::Json), spare(&instance));
        let mut feasible: Value = serde_json::from_str(&solved.solution).expect("it is JSON");
        let mut compared = 0;
        while compared < SOLUTIONS {
            let mut text = feasible.clone();
            (0..=dice.below(2)).for_each(|_| disturb(&mut text, &spare, &mut dice));
            let Ok(solution) = serde_json::from_value(text.clone()) else { continue };
            let expected = instance.evaluate(&solution, &Rational::ZERO);
            let ran = checker.check(&solved.instance, &text.to_string(), &solved.proof);
            let report = ran.exits(i32::from(expected.is_err())).json();
            let found = exact(&report["objective_exact"]);
            assert_eq!(found.as_ref(), expected.as_ref().ok(), "{text} of {}", solved.instance);
            assert_eq!(report["status"] == "optimal", found.as_ref() == Some(&solved.optimum));
            let broken = expected.err().unwrap_or_default();
            let mut broken: Vec<&str> = broken.iter().map(|each| each.rule.as_str()).collect();
            broken.dedup();
            *seen.entry(broken.join(" and ")).or_default() += 1;
            if broken.is_empty() {
                feasible = text;
            }
            compared += 1;
        }
    }
    assert!(seen[""] >= 200, "{seen:?}");
    assert!(rules.iter().all(|&rule| seen.get(rule) >= Some(&3)), "{seen:?}");
}

#[test]
fn kpuflp_agrees_with_evaluate() {
    let rules = ["wrong-length", "label-out-of-range", "unused-label"];
    compare(&methods::boxes::KPUFLP, |_| vec![json!(0)], &rules);
}

#[test]
fn rainbow_agrees_with_evaluate() {
    let rules = ["wrong-length", "label-out-of-range", "unused-label", "unlabelled-box"];
    compare(&methods::boxes::RAINBOW, |_| vec![json!(0)], &rules);
}

#[test]
fn bundle_agrees_with_evaluate() {
    let relay = |reflector: u8, parent: Option<u8>| json!({"reflector": reflector, "parent": parent, "edge_servers": 0});
    let rules = [
        "too-many-channels",
        "unknown-node",
        "second-parent",
        "unfed-node",
        "too-many-deliveries",
        "overload",
    ];
    let cycle = json!([relay(0, Some(1)), relay(1, Some(0))]);
    let spare = [json!([]), cycle, relay(0, None), relay(1, Some(0)), relay(1, Some(1))];
    compare(&methods::bundle::METHOD, |_| spare.to_vec(), &rules);
}

#[test]
fn maus_agrees_with_evaluate() {
    let rules = [
        "unknown-stream",
        "repeated-stream",
        "unknown-node",
        "missing-link",
        "second-parent",
        "unfed-node",
        "overload",
    ];
    let spare = |instance: &Maus| {
        let network = instance.network();
        let link = |(from, to)| json!([network.id(from), network.id(to)]);
        let relays = network.reflectors();
        let (first, last) = (relays.start, relays.end - 1);
        let cycle = [(first, last), (last, first)].map(link);
        let stray = json!([network.id(0), "nobody"]);
        let feeds = network.links().filter(|&(from, _)| from == 0).map(link);
        let trees = [json!(cycle), json!([stray]), feeds.collect()];
        let stream = |(channel, links): (usize, Value)| json!({"representation": 0, "channel": channel, "links": links});
        let streams =
            (0..instance.data().channels).flat_map(|c| trees.clone().map(|links| (c, links)));
        let strays = std::iter::repeat_n(stray.clone(), 4);
        network.links().map(link).chain(strays).chain(streams.map(stream)).collect()
    };
    compare(&methods::maus::METHOD, spare, &rules);
}
