use cdnopt_corpus::named;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::sketch::Scope;
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_solvers::methods::cr_ss_sp::METHOD;
use cdnopt_solvers::{Backend, Method, Options, ProofKind, SolveError};
use cdnopt_verify::{Assurance, Status};
use serde_json::json;

use super::{generated, linear, placements, queued, samples};
use crate::common::*;

/// The method without its first solution, so that it has to find the optimum itself.
const COLD: Method<CrSsSp> = METHOD.with_start(|_| Ok(()));

fn assert_close(a: Option<Rational>, b: Option<Rational>, instance: &CrSsSp) {
    let agree = match (&a, &b) {
        (Some(a), Some(b)) => (a - b).abs().to_f64() <= 1.01e-6 * a.to_f64(),
        _ => a == b,
    };
    assert!(agree, "{a:?} and {b:?} on {}", Document::new(instance.clone()).to_json());
}

#[test]
fn named_instances_reach_their_optima() {
    assert_named_optima(&METHOD, Backend::Auto, |_| true);
    assert_named_optima(&METHOD, Backend::Cbc, |_| true);
    assert_named_optima(&METHOD, Backend::Z3, |case| case.method.contains("enumeration"));
}

#[test]
fn named_instances_are_certified() {
    for case in named::of::<CrSsSp>() {
        let instance: CrSsSp = case.instance().unwrap();
        certify(&METHOD, &instance, ProofKind::Json);
        if instance.queues().is_empty() {
            certify(&METHOD, &instance, ProofKind::Vipr);
        }
    }
}

#[test]
fn z3_refuses_queues() {
    let instance: CrSsSp = named::find("cr-ss-sp/congested-1").unwrap().instance().unwrap();
    let refusal = METHOD.solve(&instance, &Options::new().with_backend(Backend::Z3));
    assert!(matches!(refusal, Err(SolveError::Input(_))));
}

#[test]
fn without_queues_every_backend_equals_enumeration() {
    let mut infeasible = 0;
    for instance in samples(&linear(4, 3), 120) {
        let best = best_of(&instance, placements(&instance));
        for backend in [Backend::Auto, Backend::Cbc, Backend::Z3] {
            assert_eq!(optimum(&COLD, &instance, backend), best, "{backend:?} {instance:?}");
        }
        certify(&METHOD, &instance, ProofKind::Json);
        infeasible += usize::from(best.is_none());
    }
    assert!((20..100).contains(&infeasible), "{infeasible}");
}

#[test]
fn with_queues_the_method_equals_cbc_and_beats_every_placement() {
    let plain = Scope::new().with_size(2..=4).with_k(2..=3);
    let mut infeasible = 0;
    for instance in queued(linear(4, 3), 60).chain(queued(plain, 60)) {
        let outcome = solve(&COLD, &instance, Backend::Auto);
        let nearest = best_of(&instance, placements(&instance));
        let proven = &outcome.bound().unwrap().proven;
        assert!(nearest.is_none_or(|nearest| !proven.excludes(&nearest, CrSsSp::SENSE)));
        assert_close(
            optimum(&COLD, &instance, Backend::Cbc),
            outcome.objective().cloned(),
            &instance,
        );
        certify(&METHOD, &instance, ProofKind::Json);
        infeasible += usize::from(outcome.status() == Status::Infeasible);
    }
    assert!((15..80).contains(&infeasible), "{infeasible}");
}

#[test]
fn the_method_equals_the_plain_model_on_generated_instances() {
    for (seed, limit) in
        [("min-storage", "0"), ("min-storage", "2"), ("storage", "3"), ("repository", "false")]
            .into_iter()
            .enumerate()
    {
        let sizes = [("servers", "8"), ("segments", "14"), ("budget", "21"), limit];
        let instance = generated(&sizes, seed as u64);
        let plain = optimum(&Method::plain(), &instance, Backend::Cbc);
        assert_eq!(optimum(&COLD, &instance, Backend::Auto), plain);
    }
}

/// Server a stores nothing, and fetches its demand of 10 from b and from the repository.
fn two_feeds(bandwidths: [f64; 2], packet_size: u32) -> CrSsSp {
    let document = json!({
        "problem": "cr-ss-sp", "segments": 1, "budget": 1, "min_storage": 0, "repository": "o",
        "packet_size": packet_size,
        "servers": [
            {"id": "a", "demand": 10, "popularity": [1], "storage": 0},
            {"id": "b", "demand": 0, "popularity": [1]}],
        "links": [
            {"from": "b", "to": "a", "delay": 1, "bandwidth": bandwidths[0]},
            {"from": "o", "to": "a", "delay": 2, "bandwidth": bandwidths[1]}]
    });
    Document::from_json(&document.to_string()).expect("it is valid").instance
}

#[test]
fn links_that_would_be_exactly_full_leave_no_solution() {
    for instance in [two_feeds([3.0, 7.0], 0), two_feeds([3.0, 7.0], 1)] {
        assert_eq!(optimum(&METHOD, &instance, Backend::Cbc), None);
        assert!(certify(&METHOD, &instance, ProofKind::Json).contains("\"infeasible\""));
    }
}

#[test]
fn split_traffic_meets_its_closed_form() {
    // Without packets, the near link carries all but 3: (3·1 + 7·2) / 10.
    // With them, 1 + 1·3/(3 − x)² = 2 + 1·c/(c − 10 + x)² at x = 2 for c = 8 + (1 + √65)/4.
    let capacity = 8.0 + (1.0 + 65f64.sqrt()) / 4.0;
    let queued_cost = (2.0 + 16.0 + 2.0 / 1.0 + 8.0 / (capacity - 8.0)) / 10.0;
    for (instance, cost) in
        [(two_feeds([3.0, 8.0], 0), 1.7), (two_feeds([3.0, capacity], 1), queued_cost)]
    {
        for backend in [Backend::Auto, Backend::Cbc] {
            assert_close(optimum(&METHOD, &instance, backend), Rational::from_f64(cost), &instance);
        }
    }
}

#[test]
fn queues_that_are_nearly_empty_or_nearly_full_are_solved() {
    let mut wide =
        named::find("cr-ss-sp/congested-3").unwrap().instance::<CrSsSp>().unwrap().data().clone();
    for link in &mut wide.links {
        (link.delay, link.bandwidth) = (Rational::ZERO, Some(Rational::power_of_ten(9)));
    }
    for instance in [CrSsSp::new(wide).unwrap(), two_feeds([3.0, 7.00001], 1)] {
        certify(&METHOD, &instance, ProofKind::Json);
        assert_eq!(solve(&METHOD, &instance, Backend::Cbc).status(), Status::Optimal);
    }
}

#[test]
fn a_stop_at_a_gap_has_a_certified_bound_within_it() {
    let instance = generated(&[("bandwidth", "200"), ("packet-size", "0.5"), ("servers", "6")], 1);
    let rough = METHOD.solve(&instance, &Options::new().with_gap(0.05)).unwrap();
    assert_eq!(
        (rough.status(), rough.assurance()),
        (Status::Feasible, Some(Assurance::Certificate))
    );
    let best = optimum(&METHOD, &instance, Backend::Auto).unwrap();
    assert!(
        rough.gap() <= Some(0.05) && !rough.bound().unwrap().proven.excludes(&best, CrSsSp::SENSE)
    );
}

#[test]
fn the_size_of_the_paper_is_solved_and_certified() {
    let small_network = [("preset", "paper-uncongested"), ("routers", "100"), ("links", "200")];
    certify(&METHOD, &generated(&small_network, 1), ProofKind::Json);
}

#[test]
fn a_large_congested_instance_is_solved_closely_or_proved_infeasible() {
    let solve = |bandwidth| {
        let sizes = [("routers", "100"), ("links", "200"), ("segments", "120"), ("budget", "90")];
        let instance =
            generated(&[&[("preset", "paper"), ("bandwidth", bandwidth)], &sizes[..]].concat(), 1);
        let outcome = COLD.solve(&instance, &Options::new().with_gap(0.01)).unwrap();
        assert_eq!(outcome.assurance(), Some(Assurance::Certificate), "{bandwidth}");
        outcome
    };
    assert!(solve("1000").gap().unwrap() <= 0.01);
    assert_eq!(solve("150").status(), Status::Infeasible);
}
