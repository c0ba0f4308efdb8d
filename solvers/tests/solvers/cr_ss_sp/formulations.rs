use cdnopt_models::cr_ss_sp::{CrSsSp, Plan, Split};
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Problem, Rational};

use super::{linear, placements, queued, samples};
use crate::common::*;

fn assert_maps(instance: &CrSsSp) -> usize {
    assert_solutions_encode(instance, placements(instance));
    assert_points_decode(instance, CrSsSp::FORMULATIONS[0], 1)
}

#[test]
fn points_and_solutions_match_on_all_tiny_instances() {
    let tiny = Scope::new().with_size(1..=2).with_k(1..=2);
    let scopes = [
        tiny.clone().with_max_value(2).allowing("no-repository"),
        tiny.clone()
            .with_max_value(1)
            .allowing("any-storage")
            .allowing("no-repository")
            .allowing("disconnected"),
        tiny.with_max_value(1).allowing("zeros"),
    ];
    for scope in scopes {
        let points: usize = Case::all(&scope).map(|case| assert_maps(&case.instance)).sum();
        assert!(points > 1000, "{points}");
    }
}

#[test]
fn points_and_solutions_match_on_random_instances() {
    let scope = linear(3, 2).with_max_value(3);
    assert!(samples(&scope, 150).map(|instance| assert_maps(&instance)).sum::<usize>() > 1000);
}

/// The placement with every demand spread evenly over all its holders within reach.
fn spread(instance: &CrSsSp, plan: &Plan) -> Plan {
    let splits = (0..instance.servers()).flat_map(|server| {
        let weights: Vec<_> =
            instance.nearest_first(server).iter().map(|&k| (k, Rational::ONE)).collect();
        (0..instance.segments()).map(move |segment| Split {
            server,
            segment,
            weights: weights.clone(),
        })
    });
    Plan::with_splits(instance, plan.stored.clone(), splits)
}

#[test]
fn with_queues_the_model_bounds_each_solution_and_is_exact_at_its_tangents() {
    let mut feasible = 0;
    for instance in queued(linear(3, 2), 150) {
        let nearest = placements(&instance);
        let plans: Vec<Plan> =
            nearest.iter().flat_map(|p| [p.clone(), spread(&instance, p)]).collect();
        assert_solutions_encode(&instance, plans.clone());
        for plan in plans.iter().step_by(3) {
            let Ok(objective) = instance.evaluate(plan, &Rational::ZERO) else { continue };
            let loads = instance.loads(plan).unwrap().into_iter().zip(instance.queues());
            let points: Vec<_> = loads.map(|(load, queue)| vec![load / &queue.capacity]).collect();
            let touching = instance.outer_model(&points, &[]);
            let point = touching.encode(plan);
            assert_eq!(touching.model.value_at(&point), objective);
            assert_eq!(instance.evaluate(&touching.decode(&point), &Rational::ZERO), Ok(objective));
            feasible += 1;
        }
    }
    assert!(feasible > 100, "{feasible}");
}
