//! Validation, violations and the drawing.

use cdnopt_models::bundle::{Bundle, Relay, Trees, to_dot};
use cdnopt_models::{Document, Problem, Rational};

use super::bundle;

fn trees(channels: &[&[(usize, Option<usize>, u64)]]) -> Trees {
    let relay = |&(reflector, parent, edge_servers): &_| Relay { reflector, parent, edge_servers };
    Trees { channels: channels.iter().map(|relays| relays.iter().map(relay).collect()).collect() }
}

#[test]
fn each_broken_rule_is_named_with_its_place() {
    let instance = bundle(2, 4, 2, &[3, 3, 3]);
    let cases = [
        (trees(&[&[], &[], &[]]), "too-many-channels", "3 channels"),
        (trees(&[&[(3, None, 1)]]), "unknown-node", "reflector 3"),
        (trees(&[&[(0, Some(usize::MAX), 1)]]), "unknown-node", "channel 0"),
        (trees(&[&[(0, None, 1), (0, None, 1)]]), "second-parent", "reflector 0"),
        (trees(&[&[], &[(0, Some(1), 1), (1, Some(0), 1)]]), "unfed-node", "channel 1"),
        (trees(&[&[(0, Some(0), 1)]]), "unfed-node", "reflector 0"),
        (trees(&[&[(1, None, 1)], &[(0, Some(1), 1)]]), "unfed-node", "channel 1"),
        (trees(&[&[(0, None, 3), (1, None, 2)]]), "too-many-deliveries", "5 of 4"),
        (trees(&[&[(0, None, u64::MAX), (1, None, 2)]]), "too-many-deliveries", "channel 0"),
        (trees(&[&[(0, None, 3), (1, Some(0), 1)]]), "overload", "reflector 0 sends 4"),
        (trees(&[&[(0, None, 1), (1, None, 1)], &[(2, None, 1)]]), "overload", "the source"),
    ];
    for (solution, rule, place) in cases {
        let violations = instance.evaluate(&solution, &Rational::ZERO).unwrap_err();
        let first = violations.iter().next().unwrap();
        assert!(first.rule == rule && first.message.contains(place), "{rule}: {violations}");
    }
}

#[test]
fn counts_past_the_limits_are_refused() {
    let text = r#"{"problem": "bundle", "channels": 7, "edge_servers": 7, "source_capacity": 7,
        "reflector_capacities": [7]}"#;
    assert!(Document::<Bundle>::from_json(text).is_ok());
    for field in ["channels\": ", "edge_servers\": ", "source_capacity\": ", "["] {
        let huge = text.replace(&format!("{field}7"), &format!("{field}1e15"));
        let error = Document::<Bundle>::from_json(&huge).unwrap_err();
        assert!(error.cause().contains("past the limit"), "{error}");
    }
}

#[test]
fn a_solution_is_measured_and_drawn() {
    let instance = bundle(2, 4, 2, &[3, 3]);
    let solution = trees(&[&[], &[(1, Some(0), 3), (0, None, 1)]]);
    assert_eq!(instance.evaluate(&solution, &Rational::ZERO), Ok(4.into()));
    assert_eq!(instance.details(&solution)["height"], 3);
    let dot = to_dot(&instance, &solution);
    assert_eq!((dot.matches("subgraph").count(), dot.matches(" -> ").count()), (1, 4));
    assert!(dot.contains("\"channel 1\"") && dot.contains("\"3 edge servers\""), "{dot}");
}
