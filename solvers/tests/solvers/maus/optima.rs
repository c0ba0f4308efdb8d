//! The models, the method, the certificates and the heuristics.

use cdnopt_corpus::generators::maus::GENERATOR;
use cdnopt_corpus::generators::{Small, Within};
use cdnopt_corpus::named;
use cdnopt_heuristics::maus::{ALL, GREEDY, LOCAL_SEARCH};
use cdnopt_heuristics::{Context, Heuristic};
use cdnopt_models::json::Node;
use cdnopt_models::maus::{EdgeServer, Forwarder, Maus, MausData};
use cdnopt_models::settings::Settings;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Formulate, Formulation, Problem, Rational};
use cdnopt_solvers::methods::maus::METHOD;
use cdnopt_solvers::{Backend, Method, Options, ProofKind};
use cdnopt_verify::Status;
use cdnopt_verify::arguments::maus as pricing;

use super::enumeration;
use crate::common::*;

const BACKENDS: [Backend; 3] = [Backend::Auto, Backend::Cbc, Backend::Z3];

struct Tiny;

impl Within for Tiny {
    fn scope() -> Scope {
        Scope::new().with_size(1..=3).with_k(1..=2).with_max_value(4)
    }
}

struct Modest;

impl Within for Modest {
    fn scope() -> Scope {
        Scope::new().with_size(2..=4).with_k(1..=2)
    }
}

fn papers_optimum(instance: &Maus) -> Option<Rational> {
    let options = Options::new().with_formulation("paper").with_backend(Backend::Cbc);
    let outcome = Method::plain().solve(instance, &options).expect("the solver runs");
    assert_eq!(outcome.status(), Status::Optimal);
    outcome.objective().cloned()
}

fn utility_of(heuristic: &Heuristic<Maus>, instance: &Maus) -> Rational {
    let answer = heuristic.run(instance, &Context::new(0)).expect("it runs");
    instance.evaluate(&answer.solution, &Rational::ZERO).expect("it is feasible")
}

#[test]
fn named_instances_reach_their_optima() {
    assert_named_optima(&METHOD, Backend::Auto, |_| true);
    assert_named_optima(&METHOD, Backend::Cbc, |_| true);
    assert_named_optima(&METHOD, Backend::Z3, |case| case.method.contains("enumeration"));
}

#[test]
fn named_instances_are_certified() {
    for case in named::of::<Maus>() {
        for kind in [ProofKind::Vipr, ProofKind::Json] {
            certify(&METHOD, &case.instance().unwrap(), kind);
        }
    }
}

#[test]
fn every_backend_equals_enumeration() {
    fn check(instance: Small<Maus, Tiny>) {
        let best = enumeration::optimum(&instance);
        for backend in BACKENDS {
            assert_eq!(optimum(&Method::plain(), &*instance, backend), best, "{backend:?}");
        }
        assert_eq!(optimum(&METHOD, &*instance, Backend::Auto), best);
    }
    property(60, check as fn(_));
}

#[test]
fn the_default_model_equals_the_papers() {
    fn check(instance: Small<Maus, Modest>) {
        assert_eq!(optimum(&METHOD, &*instance, Backend::Auto), papers_optimum(&instance));
    }
    property(60, check as fn(_));
}

#[test]
fn heuristics_are_feasible_and_no_better_than_the_optimum() {
    fn check(instance: Small<Maus>) {
        assert_heuristics_are_sound(&METHOD, ALL, &instance);
        assert!(utility_of(&LOCAL_SEARCH, &instance) >= utility_of(&GREEDY, &instance));
    }
    property(150, check as fn(_));
}

#[test]
fn greedy_reaches_more_reflectors_than_the_source_can_feed() {
    let instance = super::rules::complete(1, &[3; 4], 9);
    assert_eq!(utility_of(&GREEDY, &instance), 9.into());
}

#[test]
fn the_models_and_the_problem_agree_on_all_tiny_instances() {
    let one_reflector = Scope::new().with_size(1..=1).with_k(1..=2).with_max_value(2);
    let two_reflectors = Scope::new().with_size(2..=2).with_k(1..=1).with_max_value(1);
    let is_slim = |case: &Case<Maus>| case.instance.network().nodes() <= 4;
    let cases = Case::all(&one_reflector).chain(Case::all(&two_reflectors).filter(is_slim));
    for Case { instance, .. } in cases {
        assert_solutions_encode(&instance, enumeration::solutions(&instance));
        assert!(assert_points_decode(&instance, "default", 1) > 0);
    }
}

#[test]
fn the_papers_model_decodes_on_small_networks() {
    for instance in [super::rules::complete(2, &[2], 2), super::rules::complete(1, &[2, 1], 1)] {
        let depths = instance.network().nodes() - 1;
        assert!(assert_points_decode(&instance, "paper", depths) > 1);
    }
}

#[test]
fn solutions_of_larger_instances_encode() {
    fn check(instance: Small<Maus, Tiny>) {
        if instance.streams() == 1 {
            assert_solutions_encode(&*instance, enumeration::solutions(&instance));
        }
    }
    property(80, check as fn(_));
}

#[test]
fn no_point_feeds_a_stream_from_a_long_cycle() {
    // The source can start the stream at r0 or enter the ring, but not both.
    let mut data = super::rules::complete(1, &[1, 2, 1, 1], 2).data().clone();
    let links = ["s r0", "r0 u0", "s r2", "r1 r2", "r2 r3", "r3 r1", "r1 u1"];
    data.links = Some(links.map(super::rules::link).into());
    let instance = Maus::new(data).unwrap();
    assert!(assert_points_decode(&instance, "default", 2) > 1);
    assert_solutions_encode(&instance, enumeration::solutions(&instance));
    for backend in BACKENDS {
        assert_eq!(optimum(&Method::plain(), &instance, backend), Some(Rational::ONE));
    }
    assert_eq!(papers_optimum(&instance), Some(Rational::ONE));
}

#[test]
fn loads_are_exact_however_fine_the_bitrates() {
    for (fine, expected) in [("0.2", 3), ("0.200000000000000000001", 2)] {
        let number = |text: &str| text.parse::<Rational>().unwrap();
        let mut data = MausData::new(vec![number("0.1"), number(fine)], 1);
        data.sources = vec![Forwarder::new("s", number("1e30"))];
        data.reflectors = vec![Forwarder::new("r", number("0.3"))];
        data.edge_servers = vec![EdgeServer::new("u", vec![vec![1.into()], vec![2.into()]])];
        let instance = Maus::new(data).unwrap();
        assert_eq!(optimum(&METHOD, &instance, Backend::Auto), Some(expected.into()));
        assert_heuristics_are_sound(&METHOD, ALL, &instance);
    }
}

#[test]
fn a_network_that_lacks_a_tier_has_the_optimum_0() {
    let empty_tiers: [fn(&mut MausData); 4] = [
        |data| data.sources.clear(),
        |data| data.reflectors.clear(),
        |data| data.edge_servers.clear(),
        |data| data.links = Some(Vec::new()),
    ];
    for empty in empty_tiers {
        let mut data = super::rules::complete(2, &[2, 2], 2).data().clone();
        empty(&mut data);
        let instance = Maus::new(data).unwrap();
        for backend in BACKENDS {
            assert_eq!(optimum(&METHOD, &instance, backend), Some(Rational::ZERO));
        }
        assert_eq!(papers_optimum(&instance), Some(Rational::ZERO));
    }
}

#[test]
fn the_estimates_of_size_are_from_above() {
    for density in ["0.2", "0.9", "1"] {
        let instance =
            GENERATOR.generate(&Settings::new().with("density", density), None, 0).unwrap();
        for name in Maus::FORMULATIONS {
            let model = Formulation::of(&instance, Some(name)).unwrap().model;
            let entries: usize = model.rows().iter().map(|row| row.terms.len()).sum();
            assert!(entries as u64 <= instance.model_entries(name), "{name} at {density}");
        }
    }
}

#[test]
fn no_price_proves_too_much() {
    fn check(instance: Small<Maus, Modest>) {
        let best = optimum(&Method::plain(), &*instance, Backend::Auto).expect("it is feasible");
        for tenths in -5..100 {
            let text = format!(r#"{{"price": "{tenths}/10"}}"#);
            match pricing::check(&instance, Node::parse(&text).expect("it is JSON")) {
                Ok(proven) => assert!(tenths >= 0 && !proven.excludes(&best, Maus::SENSE)),
                Err(_) => assert!(tenths < 0),
            }
        }
    }
    property(100, check as fn(_));
}

#[test]
fn pricing_settles_an_instance_in_which_only_capacity_is_short() {
    let text = certify(&METHOD, &super::rules::complete(2, &[2, 3], 9), ProofKind::Json);
    assert!(text.contains(r#""price": 1"#), "{text}");
}

#[test]
fn no_prices_of_forwarders_prove_too_much() {
    fn check(instance: Small<Maus, Modest>, draws: Vec<u8>) {
        let best = optimum(&Method::plain(), &*instance, Backend::Auto).expect("it is feasible");
        let forwarders = instance.network().forwarders().len();
        let proven = |prices: Vec<Rational>| {
            let text = serde_json::json!({ "prices": prices }).to_string();
            pricing::check(&instance, Node::parse(&text).expect("it is JSON"))
        };
        for divisor in [3, 30, 300] {
            let prices = draws.iter().chain(&[0]).cycle().take(forwarders);
            let prices = prices.map(|&draw| Rational::new(draw.into(), divisor)).collect();
            assert!(!proven(prices).unwrap().excludes(&best, Maus::SENSE));
        }
        assert!(proven(vec![Rational::ONE; forwarders + 1]).is_err());
        assert!(proven(vec![-Rational::ONE; forwarders]).is_err());
    }
    property(100, check as fn(_, _));
}

#[test]
fn prices_come_within_a_thousandth_at_the_size_of_the_paper() {
    let settings = Settings::new().with("preset", "paper").with("utilities", "random");
    let instance = GENERATOR.generate(&settings.with("density", "0.5"), None, 1).unwrap();
    let outcome = METHOD.solve(&instance, &Options::new().with_gap(1e-3)).unwrap();
    assert!(outcome.gap().unwrap() <= 1e-3, "{:?}", outcome.gap());
    assert_eq!(outcome.assurance(), Some(cdnopt_verify::Assurance::Certificate));
}

#[test]
fn the_remainder_of_the_joint_capacity_is_cut_off() {
    // The prices leave 37760.4, and no choice of whole deliveries reaches 37760.
    let settings = Settings::new().with("preset", "paper").with("utilities", "random");
    let instance = GENERATOR.generate(&settings, None, 78).unwrap();
    let limit = std::time::Duration::from_secs(600);
    let outcome =
        METHOD.solve(&instance, &Options::new().with_time_limit(limit).promptly()).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(&37_759.into())));
}
