use cdnopt_heuristics::cr_ss_sp::*;
use cdnopt_heuristics::{Context, Failure};
use cdnopt_models::cr_ss_sp::Plan;
use cdnopt_models::random::seeded;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::Backend;
use cdnopt_solvers::methods::cr_ss_sp::METHOD;

use super::{generated, linear, queued, samples};
use crate::common::*;

#[test]
fn no_heuristic_is_invalid_or_beats_the_optimum() {
    for instance in samples(&linear(6, 4), 150).chain(queued(linear(4, 3), 60)) {
        assert_heuristics_are_sound(&METHOD, ALL, &instance);
    }
}

#[test]
fn without_queues_local_search_finds_a_solution_if_there_is_one() {
    for instance in samples(&linear(6, 4), 150) {
        let found = LOCAL_SEARCH.run(&instance, &Context::new(1)).is_ok();
        assert_eq!(found, optimum(&METHOD, &instance, Backend::Auto).is_some(), "{instance:?}");
    }
}

#[test]
fn a_baseline_admits_an_unstored_segment_and_an_overloaded_link() {
    for (flaw, rule) in
        [(("repository", "false"), "unstored-segment"), (("bandwidth", "50"), "link-overloaded")]
    {
        let instance = generated(&[("local-taste", "0"), flaw], 1);
        let attempt = MOST_POPULAR_FIRST.run(&instance, &Context::new(1));
        assert!(matches!(attempt, Err(Failure::NoSolution(why)) if why.starts_with(rule)));
    }
}

#[test]
fn every_turn_keeps_the_budget_the_least_storage_and_the_caps() {
    let mut trades = 0;
    for (instance, neighbours) in samples(&linear(6, 4), 400).zip([1, 2, 5].into_iter().cycle()) {
        let Ok(start) = random_placement(&instance, &mut seeded(1, "start")) else { continue };
        let tuning = Tuning::of(&Settings::new().with("neighbours", neighbours)).unwrap();
        let mut overlay = Overlay::new(&instance, &Workload::of(&instance), tuning, &start);
        for server in (0..instance.servers()).cycle().take(12) {
            overlay.turn(server);
            let stored = overlay.placement();
            assert_eq!(stored.concat().len(), start.concat().len());
            trades += usize::from(stored[server].len() != start[server].len());
            if let Err(broken) = instance.evaluate(&Plan::nearest(stored), &Rational::ZERO) {
                assert!(broken.iter().all(|flaw| flaw.rule == "unstored-segment"), "{broken}");
            }
        }
    }
    assert!(trades > 100, "{trades}");
}

#[test]
fn a_server_acts_on_nothing_beyond_its_neighbours_messages() {
    let instance = generated(&[("servers", "12"), ("segments", "30"), ("budget", "48")], 1);
    let tuning = Tuning::of(&Settings::new().with("neighbours", 1)).unwrap();
    let start = random_placement(&instance, &mut seeded(1, "start")).unwrap();
    let first_turn = |workload: &Workload| {
        let mut overlay = Overlay::new(&instance, workload, tuning, &start);
        overlay.turn(0);
        overlay.placement()
    };
    // A turn hears of the neighbours' demands, and through their Store Lists of their neighbours'.
    let near = Neighbourhood::new(&instance, 1).neighbours;
    let heard = [0, near[0][0], near[near[0][0]][0]];
    let upset = |concerned: &dyn Fn(usize) -> bool| {
        let mut workload = Workload::of(&instance);
        (0..12).filter(|&i| concerned(i)).for_each(|i| workload.demands[29][i] = 1.0);
        first_turn(&workload)
    };
    assert_eq!(upset(&|server| !heard.contains(&server)), upset(&|_| false));
    assert_ne!(upset(&|server| server == heard[1]), upset(&|_| false));
}

#[test]
fn parents_are_chosen_in_inverse_proportion_to_delay() {
    assert_eq!(parent_chances(&[1.0, 2.0, 2.0]), [0.5, 0.25, 0.25]);
    assert_eq!(parent_chances(&[0.0, 2.0]), [1.0, 0.0]);
}
