//! Seeded mutations of valid files, given to every reader.

use std::panic;

use cdnopt_corpus::cnf::Cnf;
use cdnopt_corpus::facility::Fill;
use cdnopt_corpus::intake::Input;
use cdnopt_corpus::popularity::Popularity;
use cdnopt_corpus::positions::Positions;
use cdnopt_corpus::topology::Topology;
use cdnopt_corpus::{Format, facility, milp};
use cdnopt_models::InputError;
use cdnopt_models::random::{Random, seeded};
use rand::Rng;
use rand::seq::IndexedRandom;

const SEEDS: &[&str] = &[
    include_str!("../samples/line.graphml"),
    include_str!("../samples/line.gml"),
    include_str!("../samples/plan.mps"),
    include_str!("../samples/plan.lp"),
    include_str!("../samples/plan.sol"),
    include_str!("../samples/line.brite"),
    include_str!("../samples/node-link.json"),
    include_str!("../samples/latencies.intra"),
    include_str!("../samples/line.col"),
    include_str!("../samples/links.csv"),
    include_str!("../samples/snap.txt"),
    include_str!("../samples/formula.cnf"),
    include_str!("../samples/orlib.txt"),
    include_str!("../samples/named.csv"),
    include_str!("../samples/numbered.csv"),
    include_str!("../samples/sndlib.txt"),
    include_str!("../samples/sndlib.xml"),
    include_str!("../samples/repetita.graph"),
    include_str!("../samples/triangle.r0.cch"),
    include_str!("../samples/ndnsim.txt"),
    include_str!("../samples/inet.txt"),
    include_str!("../samples/gtitm.alt"),
    include_str!("../samples/pmed.txt"),
    include_str!("../samples/line.mtx"),
    include_str!("../samples/networkx.edgelist"),
    include_str!("../samples/networkx-nan.json"),
    include_str!("../samples/ufllib-simple.txt"),
    include_str!("../samples/long-od.csv"),
    include_str!("../samples/ping-missing.csv"),
    include_str!("../samples/sites.csv"),
    include_str!("../samples/trace.csv"),
    include_str!("../samples/counts.csv"),
];

const TOKENS: &[&str] = &[
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "|",
    "\"",
    "#",
    "%",
    "[",
    "]",
    "{",
    "<",
    "/>",
    "&",
    "0",
    "-1",
    ".",
    "é",
    "\u{a0}",
    "\u{feff}",
    "1e308",
    "1e-400",
    "NaN",
    "4294967296",
    "99999999999999999999",
    "sep=;\n",
    "```",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    let start = random.random_range(0..=bytes.len());
    let end = (start + random.random_range(0..8)).min(bytes.len());
    let pick = |texts: &[&'static str], random: &mut Random| {
        texts.choose(random).map_or(&[][..], |it| it.as_bytes())
    };
    match random.random_range(0..12) {
        0 => bytes.truncate(start),
        1 => drop(bytes.drain(..start)),
        2 => bytes.insert(start, random.random()),
        3 | 4 => drop(bytes.drain(start..end)),
        5 => {
            let other = pick(SEEDS, random);
            bytes.splice(start..start, other[random.random_range(0..other.len())..].to_vec());
        }
        _ => drop(bytes.splice(start..end, pick(TOKENS, random).to_vec())),
    }
}

/// Whether a reader accepted the file. A refusal must name it.
fn accepted<T>(result: Result<T, InputError>, check: impl FnOnce(T)) -> bool {
    result
        .map(check)
        .map_err(|error| assert!(error.to_string().starts_with("file: "), "{error}"))
        .is_ok()
}

fn accepts(input: &Input, format: Format) -> bool {
    match format {
        Format::Mps => return accepted(milp::read_mps(input), drop),
        Format::Lp => return accepted(milp::read_lp(input), drop),
        Format::Json => return accepted(milp::read_solution(input), drop),
        _ => {}
    }
    let as_topology = accepted(Topology::read(input, Some(format)), |topology| {
        assert!(topology.ends().all(|(from, to)| from != to));
        assert!(topology.delays(1.0).iter().all(|delay| delay.is_finite() && *delay >= 0.0));
        assert!(!topology.largest_component().hops_from(0).contains(&Topology::UNREACHABLE));
    });
    let as_formula = format == Format::Cnf
        && accepted(Cnf::read(input), |cnf| {
            let mut variables = cnf.clauses.iter().flatten().map(|it| it.unsigned_abs() as usize);
            assert!(variables.all(|variable| (1..=cnf.variables).contains(&variable)));
        });
    let as_positions = format == Format::Positions
        && accepted(Positions::read(input), |it| assert!(!it.all().is_empty()));
    let as_requests = format == Format::Requests
        && accepted(Popularity::read(input), |it| {
            assert_eq!(it.items().iter().map(|(_, count)| count).sum::<u64>(), it.requests());
        });
    let fill = matches!(format, Format::Matrix | Format::LongTable).then_some(&Fill::ShortestPaths);
    let as_instance = accepted(facility::read_with_warnings(input, format, Some(1), fill), drop);
    as_instance || as_topology || as_formula || as_positions || as_requests
}

#[test]
fn no_mutation_panics_or_gives_an_unsound_result() {
    let mut random = seeded(1, "mutation");
    let mut survivors = vec![0; Format::ALL.len()];
    for seed in SEEDS.iter().cycle().take(400 * SEEDS.len()) {
        let mut bytes = seed.as_bytes().to_vec();
        (0..random.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        let Ok(input) = Input::from_bytes("file", bytes) else { continue };
        let read_as_each = || {
            accepted(Format::detect(&input), drop);
            Format::ALL.iter().map(|&format| accepts(&input, format)).collect::<Vec<_>>()
        };
        let verdicts =
            panic::catch_unwind(read_as_each).unwrap_or_else(|_| panic!("on {:?}", input.text()));
        survivors.iter_mut().zip(verdicts).for_each(|(count, it)| *count += usize::from(it));
    }
    // Each reader must get past its first checks, or the test says little. JSON is read elsewhere.
    assert!(survivors[1..].iter().all(|&count| count >= 10), "{survivors:?}");
}
