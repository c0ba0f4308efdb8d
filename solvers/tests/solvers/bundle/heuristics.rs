//! The heuristics, and the paper's lemmas against exact optima.

use cdnopt_corpus::generators::Small;
use cdnopt_heuristics::bundle::{ALL, LOCAL_SEARCH, Reading};
use cdnopt_heuristics::{Context, maus};
use cdnopt_models::bundle::Bundle;
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::Backend;
use cdnopt_solvers::methods::bundle::METHOD;

use super::bundle;
use crate::common::*;

const READINGS: [Reading; 2] = [Reading::Printed, Reading::Corrected];

fn improved(instance: &Bundle) -> u64 {
    LOCAL_SEARCH.run(instance, &Context::new(0)).expect("it runs").solution.deliveries()
}

#[test]
fn heuristics_are_feasible_and_keep_theorem_iv_3() {
    fn check(instance: Small<Bundle>) {
        assert_heuristics_are_sound(&METHOD, ALL, &instance);
        assert!(improved(&instance) >= Reading::Corrected.deliver(&instance).deliveries());
    }
    property(400, check as fn(_));
}

#[test]
fn lemma_iv_1_counts_the_leaves() {
    fn check(instance: Small<Bundle>) {
        let first = Reading::Corrected.first_phase(&instance);
        for (degrees, tree) in first.degrees.iter().zip(first.trees()) {
            let sent: u64 = degrees.iter().map(|(_, children)| children).sum();
            let leaves: u64 = tree.iter().map(|relay| relay.edge_servers).sum();
            assert_eq!(leaves, sent - (degrees.len() as u64 - 1));
            assert!(leaves <= instance.edge_servers());
        }
    }
    property(400, check as fn(_));
}

#[test]
fn lemma_iv_2_holds_but_as_printed_for_one_edge_server() {
    fn check(instance: Small<Bundle>) {
        let best = optimum(&METHOD, &*instance, Backend::Auto);
        for reading in READINGS {
            let is_excused = reading == Reading::Printed && instance.edge_servers() == 1;
            if !is_excused && reading.first_phase(&instance).residual.iter().any(|&b| b > 1) {
                assert_eq!(Some(reading.deliver(&instance).deliveries().into()), best);
            }
        }
    }
    property(400, check as fn(_));
    assert_eq!(
        READINGS.map(|reading| reading.deliver(&bundle(1, 1, 1, &[2])).deliveries()),
        [0, 1]
    );
}

#[test]
fn only_the_corrected_two_hop_phase_uses_feeds_below_the_channel_count() {
    let instance = bundle(3, 4, 3, &[3, 1, 1]);
    assert_eq!(READINGS.map(|reading| reading.deliver(&instance).deliveries()), [3, 5]);
}

#[test]
fn local_search_recovers_what_the_papers_algorithm_loses() {
    let instance = bundle(50, 1000, 85, &[85; 529]);
    assert_eq!(Reading::Corrected.deliver(&instance).deliveries(), 44_437);
    assert_eq!(improved(&instance), 44_521);
}

#[test]
fn feeds_are_shared_among_real_sources_without_loss() {
    fn check(instance: Small<Bundle>) {
        let general = instance.to_maus(3).expect("it is small");
        let shared = maus::BUNDLE_DELIVERY.run(&general, &Context::new(0)).expect("it applies");
        let deliveries = Reading::Corrected.deliver(&instance).deliveries();
        assert_eq!(general.evaluate(&shared.solution, &Rational::ZERO), Ok(deliveries.into()));
    }
    property(200, check as fn(_));
}
