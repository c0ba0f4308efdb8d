//! Any bytes, through the intake and then every reader. None may panic.

#![no_main]

use cdnopt_corpus::cnf::Cnf;
use cdnopt_corpus::facility::Fill;
use cdnopt_corpus::intake::Input;
use cdnopt_corpus::popularity::Popularity;
use cdnopt_corpus::positions::Positions;
use cdnopt_corpus::topology::Topology;
use cdnopt_corpus::{Format, facility};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(input) = Input::from_bytes("file", bytes.to_vec()) else { return };
    let _ = (Format::detect(&input), Cnf::read(&input), Positions::read(&input));
    if let Ok(log) = Popularity::read(&input) {
        assert_eq!(log.items().iter().map(|(_, count)| count).sum::<u64>(), log.requests());
    }
    for format in [Format::Matrix, Format::LongTable] {
        let _ = facility::read_with_warnings(&input, format, Some(1), Some(&Fill::ShortestPaths));
    }
    for &format in Format::ALL {
        let _ = facility::read(&input, format, Some(1));
        if let Ok(topology) = Topology::read(&input, Some(format)) {
            assert!(topology.delays(1.0).iter().all(|delay| delay.is_finite() && *delay >= 0.0));
            assert_eq!(topology.largest_component().components(), 1);
        }
    }
});
