//! The simulator against theory.

use cdnopt_corpus::generators::cr_ss_sp::GENERATOR;
use cdnopt_heuristics::Context;
use cdnopt_heuristics::cr_ss_sp::CR_SS_SP;
use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};
use cdnopt_models::settings::Settings;
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_paper_repro::simulator::{Config, Policy, Summary, simulate};
use cdnopt_study::statistics::Estimate;
use serde_json::{Value, json};

fn settings(values: &[(&str, &str)]) -> Settings {
    values.iter().fold(Settings::new(), |all, (name, value)| all.with(name, value))
}

fn run(instance: &CrSsSp, policy: &Policy, values: &[(&str, &str)]) -> Summary {
    let config = Config::of(&settings(values)).expect("the parameters are valid");
    simulate(instance, policy, &config, 1).expect("the policy applies")
}

fn instance(document: &Value) -> CrSsSp {
    Document::from_json(&document.to_string()).expect("it is valid").instance
}

fn mean(estimate: Option<Estimate>) -> f64 {
    estimate.expect("there were requests").mean
}

/// The interval must be narrow, and twice its width must hold the value of theory.
#[track_caller]
fn assert_meets(estimate: Option<Estimate>, theory: f64) {
    let margin = estimate.and_then(|estimate| estimate.margin).expect("there were several runs");
    let error = (mean(estimate) - theory).abs();
    assert!(margin < 0.03 * theory && error <= 2.0 * margin, "{estimate:?} against {theory}");
}

/// A server that stores nothing, offered 8 erlangs over a link with room for 10 streams.
fn one_link() -> CrSsSp {
    instance(&json!({
        "problem": "cr-ss-sp", "segments": 1, "budget": 0, "min_storage": 0, "repository": "o",
        "servers": [{"id": "a", "demand": 40, "popularity": [1]}],
        "links": [{"from": "o", "to": "a", "delay": 0, "bandwidth": 58, "background": 3}]
    }))
}

#[test]
fn blocking_on_one_link_meets_erlang_b() {
    let erlang_b =
        (1..=10).fold(1.0, |below, servers| 8.0 * below / (f64::from(servers) + 8.0 * below));
    let summary = run(
        &one_link(),
        &Policy::Random,
        &[("patience", "0"), ("minutes", "60000"), ("runs", "8")],
    );
    assert_meets(summary.reneging_rate, erlang_b);
    assert_meets(summary.wait_probability, erlang_b);
    assert_eq!(mean(summary.user_delay), 0.0);
}

#[test]
fn waiting_for_one_stream_meets_the_m_d_1_queue() {
    let mut data = one_link().data().clone();
    (data.servers[0].demand, data.links[0].bandwidth) = (Rational::new(5, 2), Some(10.into()));
    let values = [("patience", "1e5"), ("minutes", "400000"), ("runs", "8")];
    let summary = run(&CrSsSp::new(data).unwrap(), &Policy::Random, &values);
    // At the load ρ = 1/2 a share ρ waits, and the mean wait is ρ / (2 (1 − ρ)) of 300 s.
    assert_meets(summary.wait_probability, 0.5);
    assert_meets(summary.user_delay, 150.0);
    assert_eq!(mean(summary.reneging_rate), 0.0);
}

#[test]
fn nobody_waits_longer_than_their_patience() {
    let summary = run(&one_link(), &Policy::Random, &[("minutes", "5000")]);
    let longest = summary.user_delay_distribution.quantile(1.0).unwrap();
    assert!((9.0..=10.5).contains(&longest), "{longest}");
    assert!(0.0 < mean(summary.reneging_rate));
    assert!(mean(summary.reneging_rate) < mean(summary.wait_probability));
}

#[test]
fn at_light_load_a_fixed_plan_has_the_delay_of_the_model() {
    // Packets so large that queues make most of the delay.
    let light = settings(&[("bandwidth", "5000"), ("packet-size", "12"), ("segments", "12")]);
    let generated = GENERATOR.generate(&light, None, 1).unwrap();
    let split = CR_SS_SP.run(&generated, &Context::new(1)).unwrap().solution;
    assert!(!split.selection.is_empty());
    let two_paths = instance(&json!({
        "problem": "cr-ss-sp", "segments": 2, "budget": 1, "repository": "o",
        "servers": [{"id": "a", "demand": 150, "popularity": [1, 3]}],
        "links": [
            {"from": "o", "to": "a", "delay": 1},
            {"from": "o", "to": "m", "delay": 2}, {"from": "m", "to": "a", "delay": 3}],
        "routes": [{"path": ["o", "a"], "share": 0.7}, {"path": ["o", "m", "a"], "share": 0.3}]
    }));
    for (instance, plan) in [(generated, split), (two_paths, Plan::nearest(vec![vec![0]]))] {
        let objective = instance.evaluate(&plan, &Rational::ZERO).unwrap().to_f64();
        let values = [("bitrate", "1"), ("runs", "8"), ("minutes", "200"), ("warm-up", "10")];
        assert_meets(run(&instance, &Policy::Fixed(plan), &values).user_delay, objective);
    }
}

#[test]
fn lru_with_one_slot_hits_as_often_as_two_requests_agree() {
    let instance = instance(&json!({
        "problem": "cr-ss-sp", "segments": 2, "budget": 1, "repository": "o",
        "servers": [{"id": "a", "demand": 150, "popularity": [1, 3]}],
        "links": [{"from": "o", "to": "a", "delay": 1}]
    }));
    let summary =
        run(&instance, &Policy::Lru, &[("period", "2"), ("minutes", "10000"), ("runs", "8")]);
    assert_meets(summary.hit_ratio, 10.0 / 16.0);
    assert_meets(summary.downloads_per_minute, 6.0 / 16.0 / 2.0);
}

#[test]
fn every_policy_meets_the_same_requests_and_repeats_with_its_seed() {
    for repository in ["true", "false"] {
        let sizes = settings(&[("preset", "congested"), ("repository", repository)]);
        let instance = GENERATOR.generate(&sizes, None, 1).unwrap();
        let short = [("minutes", "30"), ("warm-up", "0"), ("runs", "2")];
        let summaries = Policy::PAPER.map(|policy| run(&instance, &policy, &short));
        for (policy, summary) in Policy::PAPER.iter().zip(&summaries) {
            assert_eq!(summary.requests, summaries[0].requests);
            assert_eq!(*summary, run(&instance, policy, &short));
            let replaces = ![Policy::Random, Policy::MostPopularFirst].contains(policy);
            assert_eq!(mean(summary.downloads_per_minute) > 0.0, replaces, "{policy:?}");
        }
    }
}
