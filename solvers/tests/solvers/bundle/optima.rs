//! The models, the method and the certificates.

use cdnopt_corpus::generators::bundle::GENERATOR;
use cdnopt_corpus::generators::{Small, Within};
use cdnopt_corpus::named;
use cdnopt_models::bundle::{Bundle, LEVELS};
use cdnopt_models::json::Node;
use cdnopt_models::settings::Settings;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Formulation, Problem, Rational};
use cdnopt_solvers::methods::bundle::METHOD;
use cdnopt_solvers::{Backend, Method, Options, ProofKind};
use cdnopt_verify::{Proven, Status, certificate};

use super::{bundle, enumeration};
use crate::common::*;

pub(crate) struct Tiny;

impl Within for Tiny {
    fn scope() -> Scope {
        Scope::new().with_size(1..=3).with_k(1..=2).with_max_value(4)
    }
}

/// The optimum of one model, with no start and no counting argument.
fn optimum_of(name: &str, instance: &Bundle) -> Option<Rational> {
    let outcome = Method::plain().solve(instance, &Options::new().with_formulation(name));
    let outcome = outcome.expect("the solver runs");
    assert_eq!(outcome.status(), Status::Optimal);
    outcome.objective().cloned()
}

#[test]
fn named_instances_reach_their_optima() {
    for backend in [Backend::Auto, Backend::Cbc, Backend::Z3] {
        assert_named_optima(&METHOD, backend, |_| true);
        assert_named_optima(&Method::<Bundle>::plain(), backend, |_| true);
    }
}

#[test]
fn named_instances_are_certified() {
    for case in named::of::<Bundle>() {
        for kind in [ProofKind::Vipr, ProofKind::Json] {
            certify(&METHOD, &case.instance().unwrap(), kind);
        }
    }
}

#[test]
fn every_backend_and_model_equals_enumeration() {
    fn check(instance: Small<Bundle, Tiny>) {
        let best = Some(enumeration::optimum(&instance));
        for backend in [Backend::Auto, Backend::Cbc, Backend::Z3] {
            assert_eq!(optimum(&Method::plain(), &*instance, backend), best, "{backend:?}");
        }
        assert_eq!(optimum_of(LEVELS, &instance), best);
        assert_eq!(optimum(&METHOD, &*instance, Backend::Auto), best);
    }
    property(30, check as fn(_));
}

#[test]
fn the_method_equals_both_models_and_is_certified() {
    fn check(instance: Small<Bundle>) {
        let best = optimum(&METHOD, &*instance, Backend::Auto);
        for name in Bundle::FORMULATIONS {
            assert_eq!(optimum_of(name, &instance), best, "{name}");
        }
        certify(&METHOD, &*instance, ProofKind::Json);
    }
    property(150, check as fn(_));
}

#[test]
fn the_conversion_to_maus_keeps_the_optimum() {
    fn check(instance: Small<Bundle>, split: bool) {
        let general = instance.to_maus(if split { 3 } else { 1 }).expect("it is small");
        let best = optimum(&METHOD, &*instance, Backend::Auto);
        assert_eq!(optimum(&Method::plain(), &general, Backend::Auto), best);
        assert_eq!(Bundle::from_maus(&general).expect("it is homogeneous").data(), instance.data());
    }
    property(60, check as fn(_, _));
}

#[test]
fn the_models_and_the_problem_agree_on_all_tiny_instances() {
    let scope = Scope::new().with_size(1..=2).with_k(1..=2).with_max_value(3);
    for Case { instance, .. } in Case::<Bundle>::all(&scope) {
        assert_solutions_encode(&instance, enumeration::solutions(&instance));
        assert!(assert_points_decode(&instance, "default", 1) > 0);
        if instance.edge_servers() <= 2 {
            assert!(assert_points_decode(&instance, LEVELS, 1) > 0);
        }
    }
}

#[test]
fn solutions_with_three_reflectors_encode() {
    for instance in [bundle(2, 3, 3, &[3, 2, 1]), bundle(3, 2, 3, &[3, 0, 2])] {
        assert_solutions_encode(&instance, enumeration::solutions(&instance));
    }
}

#[test]
fn instances_with_nothing_to_deliver_have_the_optimum_0() {
    for instance in [bundle(2, 0, 3, &[4]), bundle(2, 3, 0, &[4]), bundle(2, 3, 3, &[])] {
        for name in Bundle::FORMULATIONS {
            assert_eq!(optimum_of(name, &instance), Some(Rational::ZERO));
        }
        assert_heuristics_are_sound(&METHOD, cdnopt_heuristics::bundle::ALL, &instance);
    }
}

#[test]
fn a_packing_that_counting_cannot_settle_is_proved_by_the_arc_flow_model() {
    let instance = bundle(5, 23, 7, &[10, 16, 17, 17, 10, 12, 6, 16, 14]);
    assert_eq!(instance.upper_bound(), 115);
    assert_eq!(optimum(&METHOD, &instance, Backend::Auto), Some(114.into()));
    assert!(certify(&METHOD, &instance, ProofKind::Json).contains("\"vipr\""));
}

#[test]
fn a_paper_network_with_few_reflectors_to_a_channel_is_certified() {
    let instance = bundle(50, 300, 85, &[85; 158]);
    assert_eq!(optimum(&METHOD, &instance, Backend::Auto), Some(13_349.into()));
    certify(&METHOD, &instance, ProofKind::Json);
}

#[test]
fn the_papers_largest_network_is_settled_by_counting() {
    let settings = Settings::new().with("preset", "paper").with("edge-servers", 100_000);
    let instance = GENERATOR.generate(&settings, None, 0).unwrap();
    assert_eq!(optimum(&METHOD, &instance, Backend::Auto), Some(4_447_129.into()));
    assert!(certify(&METHOD, &instance, ProofKind::Json).contains("\"counting\""));
}

#[test]
fn a_certificate_serves_only_its_own_instance_and_bound() {
    let instance = bundle(2, 5, 3, &[4, 4, 2]);
    let text = certify(&METHOD, &bundle(2, 4, 3, &[4, 4]), ProofKind::Json);
    assert!(certificate::check(&instance, &text, METHOD.argument_check()).is_err());

    let check = |text: &str| METHOD.argument_check()(&instance, Node::parse(text).unwrap());
    assert_eq!(check(r#""counting""#), Ok(Proven::Bound(10.into())));
    assert!(check(r#""trust""#).is_err() && check(r#"{"counting": 9}"#).is_err());
}

#[test]
fn the_largest_numbers_are_solved_exactly() {
    let (servers, capacity) = (Bundle::MOST_EDGE_SERVERS, Bundle::MOST_CAPACITY);
    let plenty = bundle(1000, servers, capacity, &[capacity; 2]);
    assert_eq!(optimum(&METHOD, &plenty, Backend::Auto), Some((1000 * servers).into()));
    assert!(Formulation::of(&plenty, Some(LEVELS)).is_err());
    assert!(plenty.to_maus(1).is_err());

    // The third reflector must straddle the channels, which costs one delivery.
    let scarce = bundle(2, servers, 2, &[servers * 6 / 10; 3]);
    assert_eq!(optimum(&METHOD, &scarce, Backend::Auto), Some((servers * 18 / 10 - 2).into()));
}
