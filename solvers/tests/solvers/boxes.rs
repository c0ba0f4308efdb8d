//! `kpuflp` and `rainbow` against their reference answers and against enumeration.

use cdnopt_corpus::generators::{Anything, Small};
use cdnopt_corpus::named;
use cdnopt_heuristics::boxes as heuristics;
use cdnopt_models::boxes::{BoxProblem, Kpuflp, Labels, Rainbow};
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_solvers::methods::boxes::{KPUFLP, RAINBOW, method};
use cdnopt_solvers::{Backend, Method, ProofKind};

use crate::common::*;

/// Every labelling, closed boxes and unused labels included.
fn labellings(instance: &impl BoxProblem) -> Vec<Labels> {
    let (boxes, k) = (instance.as_kpuflp().boxes(), instance.as_kpuflp().k());
    let labels = |codes: Vec<usize>| codes.into_iter().map(|code| code.checked_sub(1)).collect();
    tuples(&vec![k + 1; boxes]).map(|codes| Labels { labels: labels(codes) }).collect()
}

#[test]
fn named_instances_reach_their_optima() {
    for backend in [Backend::Auto, Backend::Cbc] {
        assert_named_optima(&KPUFLP, backend, |_| true);
        assert_named_optima(&RAINBOW, backend, |_| true);
    }
    assert_named_optima(&KPUFLP, Backend::Z3, |case| case.method.contains("enumeration"));
}

#[test]
fn named_instances_are_certified() {
    fn check<P: BoxProblem>() {
        for case in named::of::<P>() {
            for kind in [ProofKind::Vipr, ProofKind::Json] {
                certify(&method(), &case.instance::<P>().expect("it is valid"), kind);
            }
        }
    }
    check::<Kpuflp>();
    check::<Rainbow>();
}

#[test]
fn every_backend_equals_enumeration() {
    fn check<P: BoxProblem>(instance: Small<P, Anything>) {
        let best = best_of(&*instance, labellings(&*instance));
        // Without a start from a heuristic, each backend has to find the optimum itself.
        for backend in [Backend::Auto, Backend::Cbc, Backend::Z3] {
            assert_eq!(optimum(&Method::plain(), &*instance, backend), best, "{backend:?}");
        }
        assert_eq!(optimum(&method(), &*instance, Backend::Auto), best);
        certify(&method(), &*instance, ProofKind::Json);
    }
    property(60, check as fn(Small<Kpuflp, _>));
    property(30, check as fn(Small<Rainbow, _>));
}

#[test]
fn heuristics_are_feasible_and_keep_their_guarantees() {
    fn general(instance: Small<Kpuflp, Anything>) {
        assert_heuristics_are_sound(&KPUFLP, heuristics::KPUFLP, &instance);
    }
    fn metric(instance: Small<Kpuflp>) {
        assert!(cdnopt_models::boxes::is_metric(&instance));
        assert_heuristics_are_sound(&KPUFLP, heuristics::KPUFLP, &instance);
    }
    fn rainbow(instance: Small<Rainbow, Anything>) {
        assert_heuristics_are_sound(&RAINBOW, heuristics::RAINBOW, &instance);
    }
    property(200, general as fn(_));
    property(500, metric as fn(_));
    property(200, rainbow as fn(_));
}

#[test]
fn the_formulation_and_the_problem_agree_on_all_tiny_instances() {
    fn check<P: BoxProblem>(scope: Scope) {
        for Case { instance, .. } in Case::<P>::all(&scope) {
            assert_solutions_encode(&instance, labellings(&instance));
            assert!(assert_points_decode(&instance, P::FORMULATIONS[0], 1) > 0);
        }
    }
    let scope = Scope::new().allowing("all").with_k(1..=3);
    check::<Kpuflp>(scope.clone().with_size(1..=2).with_max_value(1));
    check::<Rainbow>(scope.with_size(1..=3).with_max_value(2));
}
