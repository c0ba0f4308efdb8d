//! The specs are neither too strict nor too lax: they agree with `evaluate`.

use std::collections::BTreeMap;

use cdnopt_models::bucket::Bucket;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::maus::Maus;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::{Method, ProofKind, methods};
use serde_json::{Value, json};

use crate::program::{Checker, Dice, exact, settle, unrestricted};

const INSTANCES: usize = 100;
const SOLUTIONS: usize = 20;

/// A spare value of the form `{"together": [...]}` stands for several.
fn append(items: &mut Vec<Value>, spare: &Value) {
    items.extend_from_slice(
        spare["together"].as_array().map_or(std::slice::from_ref(spare), |all| all),
    );
}

/// Changes one part of a solution. It may put in one of the `spare` values, where one like it is,
/// or one of the `amounts` for a number.
fn disturb(value: &mut Value, spare: &[Value], amounts: &[Value], dice: &mut Dice) {
    let is_number = serde_json::from_value::<Rational>(value.clone()).is_ok();
    match value {
        _ if is_number && !amounts.is_empty() && dice.below(2) == 0 => {
            *value = dice.pick(amounts).clone();
        }
        Value::Object(fields) => {
            let chosen = dice.below(fields.len());
            disturb(fields.values_mut().nth(chosen).expect("it is in range"), spare, amounts, dice);
        }
        Value::Array(items) if !items.is_empty() => {
            let chosen = dice.below(items.len());
            match dice.below(10) {
                0 => drop(items.remove(chosen)),
                1 => items.push(items[chosen].clone()),
                2 => items.reverse(),
                3 => append(items, dice.pick(spare)),
                _ => disturb(&mut items[chosen], spare, amounts, dice),
            }
        }
        Value::Array(items) => append(items, dice.pick(spare)),
        Value::String(_) => *value = dice.pick(spare)[1].clone(),
        _ if dice.below(6) == 0 => *value = Value::Null,
        _ => *value = json!(dice.below(value.as_u64().unwrap_or(1) as usize + 3)),
    }
}

fn compare<P: Problem>(method: &Method<P>, spare: impl Fn(&P) -> Vec<Value>, rules: &[&str]) {
    let scope = Scope::new().with_size(2..=5).with_k(1..=3).allowing("setup-costs");
    compare_in(&scope, method, spare, &[], rules);
}

/// Requires agreement on every solution, and that each of the `rules` was at times the only one
/// broken, so that a spec without it would fail.
fn compare_in<P: Problem>(
    scope: &Scope,
    method: &Method<P>,
    spare: impl Fn(&P) -> Vec<Value>,
    amounts: &[Value],
    rules: &[&str],
) {
    let Some(checker) = Checker::find() else { return };
    let (mut dice, mut seen) = (Dice::new(0), BTreeMap::<String, usize>::new());
    let solvable = Case::<P>::samples(scope, 0).filter_map(|Case { instance, .. }| {
        settle(method, &instance, ProofKind::Json).ok().map(|solved| (instance, solved))
    });
    for (instance, solved) in solvable.take(INSTANCES) {
        let spare = spare(&instance);
        let mut feasible: Value = serde_json::from_str(&solved.solution).expect("it is JSON");
        if P::NAME == CrSsSp::NAME && feasible["selection"].is_null() {
            feasible["selection"] = json!([]);
        }
        let mut compared = 0;
        while compared < SOLUTIONS {
            let mut text = feasible.clone();
            (0..=dice.below(2)).for_each(|_| disturb(&mut text, &spare, amounts, &mut dice));
            let Ok(solution) = serde_json::from_value(text.clone()) else { continue };
            let expected = instance.evaluate(&solution, &Rational::ZERO);
            let ran = checker.check(&solved.instance, &text.to_string(), &solved.proof);
            let report = ran.exits(i32::from(expected.is_err())).json();
            let found = exact(&report["objective_exact"]);
            assert_eq!(found.as_ref(), expected.as_ref().ok(), "{text} of {}", solved.instance);
            let bound = exact(&report["proven_bound_exact"]).expect("the proof is valid");
            let meets = found.is_some_and(|found| instance.precision().meets(&found, &bound));
            assert_eq!(report["status"] == "optimal", meets);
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

#[test]
fn bucket_agrees_with_evaluate() {
    let rules = [
        "missing-movie",
        "repeated-movie",
        "unknown-movie",
        "wrong-length",
        "unknown-server",
        "missing-link",
        "negative-amount",
        "more-than-a-movie",
        "fractional-symbols",
        "incomplete-repository",
        "storage-exceeded",
        "sends-more-than-stored",
        "unfilled-bucket",
    ];
    let spare = |instance: &Bucket| {
        let retrievals = instance.links().iter().flat_map(|link| {
            let of = |amount: &str| json!([instance.id(link.from), instance.id(link.to), amount]);
            [of("0"), of("1/2"), json!({"together": [of("-1"), of("1")]})]
        });
        let strays = [json!([instance.id(0), "nobody", 0]), json!(0), json!(9)];
        retrievals.chain(strays).collect()
    };
    let amounts = [json!(-1), json!(0), json!("1/2"), json!(1), json!("3/2")];
    compare_in(
        &unrestricted::<Bucket>(2..=3, 1..=2),
        &methods::bucket::METHOD,
        spare,
        &amounts,
        &rules,
    );
}

#[test]
fn cr_ss_sp_agrees_with_evaluate() {
    let rules = [
        "wrong-length",
        "segment-out-of-range",
        "repeated-segment",
        "over-budget",
        "over-storage",
        "under-min-storage",
        "unstored-segment",
        "unknown-server",
        "unknown-sender",
        // `evaluate` does not count a share that it refuses.
        "negative-share and shares-not-one",
        "unreachable-sender and shares-not-one",
        "sender-lacks-segment and shares-not-one",
        "shares-not-one",
        "link-overloaded",
    ];
    let spare = |instance: &CrSsSp| {
        let ids = || (0..instance.senders()).map(|k| instance.id(k)).chain(["nobody"]);
        let pairs = ids().flat_map(|to| ids().map(move |from| (to, from)));
        let shares = pairs.flat_map(|(to, from)| {
            let of = |share: i32| json!({"server": to, "segment": 0, "from": from, "share": share});
            [of(1), json!({"together": [of(-1), of(2)]})]
        });
        let segments = (0..=instance.segments()).flat_map(|m| vec![json!(m); 12]);
        shares.chain(segments).chain(ids().map(|id| json!([0, id]))).collect()
    };
    let amounts = [json!(-1), json!(0), json!("1/2")];
    compare_in(
        &unrestricted::<CrSsSp>(2..=4, 1..=2),
        &methods::cr_ss_sp::METHOD,
        spare,
        &amounts,
        &rules,
    );
}
