use serde_json::{Value, json};

use super::{CrSsSp, Plan, Tangent};
use crate::{Document, Evaluation, InputError, Precision, Problem, Rational, read_solution};

/// Servers a and b, joined over the routers m10 and m2 alike, and a repository behind b.
fn diamond() -> Value {
    json!({
        "problem": "cr-ss-sp", "segments": 2, "budget": 2, "repository": "o", "packet_size": 1,
        "servers": [
            {"id": "a", "demand": 4, "popularity": [1, 3], "storage": 1},
            {"id": "b", "demand": 2, "popularity": [1, 1]}],
        "links": [
            {"from": "a", "to": "m2", "delay": 1},
            {"from": "m2", "to": "b", "delay": 1},
            {"from": "a", "to": "m10", "delay": 1, "bandwidth": 5, "background": 1},
            {"from": "m10", "to": "b", "delay": 1},
            {"from": "b", "to": "o", "delay": 3}]
    })
}

fn edited(edits: &[(&str, &str, Value)]) -> Result<CrSsSp, InputError> {
    let mut document = diamond();
    for (parent, field, value) in edits {
        document.pointer_mut(parent).unwrap()[field] = value.clone();
    }
    Document::<CrSsSp>::from_json(&document.to_string()).map(|document| document.instance)
}

fn judge(instance: &CrSsSp, plan: Value) -> Evaluation {
    let plan: Plan = read_solution::<CrSsSp>(&plan.to_string()).unwrap().unwrap();
    instance.evaluate(&plan, &Rational::ZERO)
}

#[test]
fn each_direction_queues_on_the_path_of_least_ids() {
    // 3 flows to a and 1 to b, over m10, since "m10" < "m2": (3·(2 + 1/1) + 1·(2 + 1/3)) / 6.
    let cost = judge(&edited(&[]).unwrap(), json!({"stored": [[0], [1]]}));
    assert_eq!(cost, Ok(Rational::new(17, 9)));
}

#[test]
fn fewer_links_win_among_paths_of_equal_delay() {
    let mut links = diamond()["links"].clone();
    links.as_array_mut().unwrap().push(json!({"from": "b", "to": "a", "delay": 2}));
    let instance = edited(&[("", "links", links)]).unwrap();
    assert_eq!(judge(&instance, json!({"stored": [[0], [1]]})), Ok(Rational::new(4, 3)));
    assert_eq!(instance.precision(), Precision::Discrete);
}

#[test]
fn delays_too_fine_for_integers_are_still_exact() {
    let hair = json!(format!("1.{}1", "0".repeat(60)));
    let instance = edited(&[("/links/3", "delay", hair)]).unwrap();
    assert_eq!(judge(&instance, json!({"stored": [[0], [1]]})), Ok(Rational::new(4, 3)));
}

#[test]
fn routes_and_shares_split_the_load() {
    let routes = json!([
        {"path": ["b", "m2", "a"], "share": "2/3"}, {"path": ["b", "m10", "a"], "share": "1/3"}]);
    let instance = edited(&[("", "routes", routes)]).unwrap();
    let part = |from| json!({"server": "a", "segment": 1, "from": from, "share": 0.5});
    let plan = json!({"stored": [[0], [1]], "selection": [part("b"), part("o")]});
    // Propagation 3/2·2 + 3/2·5 + 2; the queue to a has 1/2 + 3/2 of 4, the other 1.
    assert_eq!(judge(&instance, plan), Ok(Rational::new(83, 36)));
}

#[test]
fn a_link_exactly_at_its_bandwidth_is_overloaded_even_without_packets() {
    for size in [0, 1] {
        let edits = [("/links/2", "bandwidth", json!(4)), ("", "packet_size", json!(size))];
        let verdict = judge(&edited(&edits).unwrap(), json!({"stored": [[0], [1]]}));
        assert!(verdict.unwrap_err().breaks("link-overloaded"));
    }
}

#[test]
fn every_rule_has_its_name() {
    let instance = edited(&[("", "repository", Value::Null)]).unwrap();
    let selecting = |server, segment, from, share| {
        let part = json!({"server": server, "segment": segment, "from": from, "share": share});
        json!({"stored": [[0], [1]], "selection": [part]})
    };
    for (rule, plan) in [
        ("wrong-length", json!({"stored": [[0]]})),
        ("segment-out-of-range", json!({"stored": [[0], [2]]})),
        ("repeated-segment", json!({"stored": [[0], [1, 1]]})),
        ("under-min-storage", json!({"stored": [[], [0, 1]]})),
        ("over-storage", json!({"stored": [[0, 1], []]})),
        ("over-budget", json!({"stored": [[0], [0, 1]]})),
        ("unstored-segment", json!({"stored": [[0], [0]]})),
        ("unknown-server", selecting("m2", 1, "b", 1.0)),
        ("unknown-sender", selecting("a", 1, "o", 1.0)),
        ("segment-out-of-range", selecting("a", 2, "b", 1.0)),
        ("sender-lacks-segment", selecting("a", 1, "a", 1.0)),
        ("negative-share", selecting("a", 1, "b", -1.0)),
        ("shares-not-one", selecting("a", 1, "b", 0.5)),
    ] {
        assert!(judge(&instance, plan).unwrap_err().breaks(rule), "{rule}");
    }
    let apart = edited(&[("", "repository", Value::Null), ("", "links", json!([]))]).unwrap();
    assert!(judge(&apart, selecting("a", 1, "b", 1.0)).unwrap_err().breaks("unreachable-sender"));
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let route = |path: &[&str], share| json!([{"path": path, "share": share}]);
    for (parent, field, value, place) in [
        ("", "segments", json!(1e15), "segments: "),
        ("", "segments", json!(3), "servers[0].popularity: "),
        ("", "repository", json!("0"), "repository: unknown node"),
        ("/servers/1", "id", json!("a"), "servers[1].id: "),
        ("/servers/1", "popularity", json!([0, 0]), "servers[1].popularity: "),
        ("/links/2", "background", json!(5), "links[2].background: "),
        ("/links/1", "to", json!("a"), "links[1]: joins the same nodes"),
        ("/links/1", "to", json!("m2"), "links[1]: joins \"m2\" to itself"),
        ("", "routes", route(&["b", "a"], 1.0), "routes[0].path: no link"),
        ("", "routes", route(&["b", "m2"], 1.0), "routes[0].path: ends at"),
        ("", "routes", route(&["b", "o", "b"], 1.0), "routes[0].path: visits"),
        ("", "routes", route(&["o", "b"], 0.9), "routes: the shares"),
    ] {
        let message = edited(&[(parent, field, value)]).unwrap_err().to_string();
        assert!(message.starts_with(place), "{message}");
    }
}

#[test]
fn a_line_passes_if_and_only_if_it_is_below_the_cost() {
    let instance = edited(&[]).unwrap();
    let queue = &instance.queues()[0];
    // F / (4 − F) has the tangent F − 1 at F = 2.
    let line = |offset| Tangent { slope: Rational::ONE, offset };
    assert!(queue.stays_above(&line(Rational::ONE)));
    assert!(!queue.stays_above(&line(Rational::new(999_999, 1_000_000))));
    for slope in (0..200).map(|step| Rational::new(step * step, 70)) {
        let tangent = queue.tangent(slope);
        assert!(queue.stays_above(&tangent));
        let raised = &tangent.offset - Rational::power_of_ten(-9);
        assert!(!queue.stays_above(&Tangent { offset: raised, ..tangent }));
    }
}
