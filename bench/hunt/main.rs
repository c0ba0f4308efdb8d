//! The hunt against random sampling, in calls to the heuristic: `cargo bench --bench hunt`.
//! An argument keeps just the rows whose name holds it, such as `tuned`, `maus` or `planted`.

#![allow(clippy::print_stdout, reason = "a benchmark prints its table")]

#[path = "../../tests/faults/mod.rs"]
mod faults;
mod planted;
mod race;
mod students;

use race::{Race, race};
use students::{boxes, live, storage};

macro_rules! entries {
    ($($problem:literal $use:literal $module:ident::$name:ident,)*) => {
        &[$((concat!($problem, " | ", stringify!($name), " | ", $use), || race($module::$name))),*]
    };
}

/// A row's first cells, and its race.
type Entry = (&'static str, fn() -> Race);

const ENTRIES: &[Entry] = entries![
    "kpuflp" "tuned" boxes::popular_first,
    "kpuflp" "tuned" boxes::heaviest_client_first,
    "kpuflp" "held back" boxes::best_pair_first,
    "rainbow" "tuned" boxes::tour,
    "rainbow" "held back" boxes::one_pass,
    "maus" "tuned" live::densest_wish_first,
    "maus" "held back" live::best_stream_first,
    "bundle" "tuned" live::roomiest_first,
    "bundle" "held back" live::dealt_out,
    "cr-ss-sp" "tuned" storage::greatest_saving,
    "cr-ss-sp" "held back" storage::selfish_saving,
    "bucket" "tuned" storage::most_load_first,
    "bucket" "held back" storage::spread_copies,
    "merging" "tuned" storage::one_level,
    "merging" "held back" storage::edge_or_origin,
];

fn main() {
    let only = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    println!("| Problem | Heuristic | Use | Worst | Goal | Hunt | Sampling | Times fewer |");
    println!("{}|", "|---".repeat(8));
    let mut gains = Vec::new();
    for (name, race) in ENTRIES.iter().filter(|(name, _)| name.contains(&only)) {
        let Race { worst, goal, hunt, sampling } = race();
        let gain = sampling.calls() / hunt.calls();
        let over = if sampling.hits == 0 { "over " } else { "" };
        println!("| {name} | {worst:.3} | {goal:.3} | {hunt} | {sampling} | {over}{gain:.1} |");
        gains.push(gain.ln());
    }
    if !gains.is_empty() {
        println!(
            "\nGeometric mean: {:.1}.\n",
            (gains.iter().sum::<f64>() / gains.len() as f64).exp()
        );
    }
    if "planted".contains(&only) {
        planted::run();
    }
}
