//! The hunt finds planted faults, and raises no false alarm.

mod faults;

use std::time::Duration;

use cdnopt::problems::boxes::{Kpuflp, Labels};
use cdnopt::{Hunt, Scope, Verdict};

/// Limited by the count of instances, so that a slow machine finds the same.
fn hunt(count: usize) -> Hunt {
    Hunt::new()
        .with_scope(faults::scope())
        .with_count(count)
        .with_time_limit(Duration::from_secs(3600))
}

#[test]
fn every_planted_fault_is_found_and_shrunk() {
    for (name, run) in faults::FAULTS {
        let found = run(hunt(20_000));
        assert!(
            found.verdict.is_failure() && found.minimal,
            "{name}: {} instances",
            found.instances
        );
    }
}

#[test]
fn true_bounds_raise_no_alarm() {
    for (name, run) in faults::TRUE_BOUNDS {
        let found = run(hunt(300));
        assert_eq!((found.verdict, found.instances), (Verdict::Holds, 300), "{name}");
    }
}

#[test]
fn a_panic_is_invalid_and_shrinks_to_just_its_cause() {
    let fragile = |instance: &Kpuflp| -> Option<Labels> {
        assert!(instance.boxes() < 4 || instance.clients() < 2, "the planted panic");
        Some((0..instance.boxes()).map(|index| index % instance.k()).collect())
    };
    let findings = hunt(1000).run(fragile).unwrap();
    let worst = findings.worst.unwrap();
    assert_eq!(
        (findings.verdict, worst.boxes(), worst.clients(), worst.k()),
        (Verdict::Invalid, 4, 2, 1)
    );
    assert!(worst.distances(0).iter().all(|distance| distance.is_zero()));
}

#[test]
fn a_tiny_scope_is_exhausted() {
    let scope = Scope::new().with_size(1..=1).with_max_value(2);
    let findings =
        hunt(1000).with_scope(scope).run(|_: &Kpuflp| Some(Labels::from_iter([0]))).unwrap();
    // Three distances, each without weights and with either of two.
    assert_eq!((findings.verdict, findings.instances), (Verdict::Holds, 9));
}
