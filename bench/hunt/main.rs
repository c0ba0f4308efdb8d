//! How many planted faults the hunt finds, against random sampling in the same time.

#![allow(clippy::print_stdout, reason = "a benchmark prints its table")]

#[path = "../../tests/faults/mod.rs"]
mod faults;

use std::time::{Duration, Instant};

use cdnopt::{Hunt, Verdict};

const TIME: Duration = Duration::from_secs(3);
const SEEDS: u64 = 3;

/// In how many of the seeds a fault is found and shrunk, and the longest that took.
fn attempt(run: fn(Hunt) -> faults::Found, hunt: &Hunt) -> (u64, Duration) {
    let (mut found, mut longest) = (0, Duration::ZERO);
    for seed in 0..SEEDS {
        let started = Instant::now();
        let outcome = run(hunt.clone().with_seed(seed));
        if outcome.verdict.is_failure() && outcome.minimal {
            (found, longest) = (found + 1, longest.max(started.elapsed()));
        }
    }
    (found, longest)
}

fn main() {
    let hunt = Hunt::new().with_scope(faults::scope()).with_time_limit(TIME);
    println!("| Fault | Hunt | Slowest find | Sampling |\n| --- | --- | --- | --- |");
    let (mut by_hunt, mut by_sampling) = (0, 0);
    for (name, run) in faults::FAULTS {
        let (hunted, longest) = attempt(*run, &hunt);
        let (sampled, _) = attempt(*run, &hunt.clone().sampling_only());
        println!(
            "| {name} | {hunted} of {SEEDS} | {:.2} s | {sampled} of {SEEDS} |",
            longest.as_secs_f64()
        );
        (by_hunt, by_sampling) = (by_hunt + hunted, by_sampling + sampled);
    }
    let runs = faults::FAULTS.len() as u64 * SEEDS;
    println!("| All | {by_hunt} of {runs} | | {by_sampling} of {runs} |");

    let honest: Vec<_> = faults::TRUE_BOUNDS.iter().map(|(_, run)| run(hunt.clone())).collect();
    let alarms = honest.iter().filter(|found| found.verdict != Verdict::Holds).count();
    let instances: usize = honest.iter().map(|found| found.instances).sum();
    println!(
        "\nFalse alarms on {} true bounds, over {instances} instances: {alarms}.",
        honest.len()
    );
}
