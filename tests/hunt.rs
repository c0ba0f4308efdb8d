//! The hunt finds planted faults, and raises no false alarm.

mod faults;

use std::time::Duration;

use cdnopt::problems::boxes::{Kpuflp, Labels};
use cdnopt::problems::milp::{Builder, Milp, Values, Variable, sum};
use cdnopt::{
    Audit, Choices, Hunt, InputError, Own, OwnProblem, Rational, Scope, Sense, Small, Verdict,
};
use quickcheck::{Gen, QuickCheck};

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

/// Choose two of the sets, to cover as much weight as can be.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
struct Coverage {
    weights: Vec<i64>,
    sets: Vec<Vec<bool>>,
}

impl OwnProblem for Coverage {
    fn draw(choices: &mut Choices<'_, '_>) -> Option<Self> {
        let (sets, elements) = (choices.items("set", 2..=4), choices.items("element", 1..=5));
        let weights = elements.iter().map(|&it| choices.integer("weight", 1..=5, &[it])).collect();
        let members = |&set| elements.iter().map(|&it| choices.flag("has", &[set, it])).collect();
        Some(Self { weights, sets: sets.iter().map(members).collect() })
    }

    fn model(&self) -> Result<Milp, InputError> {
        let mut model = Builder::new(Sense::Maximize);
        let mut binaries = |name: &str, count: usize| -> Vec<_> {
            (0..count).map(|index| model.add(Variable::binary(format!("{name}{index}")))).collect()
        };
        let (taken, covered) =
            (binaries("taken", self.sets.len()), binaries("covered", self.weights.len()));
        model.require("two", sum(&taken).at_most(2));
        for (element, covered) in covered.iter().enumerate() {
            let holders = taken.iter().zip(&self.sets).filter(|(_, set)| set[element]);
            model.require(format!("cover{element}"), covered.at_most(sum(holders.map(|it| it.0))));
        }
        model.set_objective(sum(covered
            .iter()
            .zip(&self.weights)
            .map(|(&it, &weight)| it * weight)));
        model.build()
    }

    fn is_derived(variable: &str) -> bool {
        variable.starts_with("covered")
    }
}

fn greedy(instance: &Own<Coverage>) -> Option<Values> {
    let Coverage { weights, sets } = &***instance;
    let gain = |chosen: [usize; 2]| -> i64 {
        let is_covered = |&element: &usize| chosen.iter().any(|&set| sets[set][element]);
        (0..weights.len()).filter(is_covered).map(|element| weights[element]).sum()
    };
    let first = (0..sets.len()).max_by_key(|&set| gain([set, set]))?;
    let second = (0..sets.len()).max_by_key(|&set| gain([first, set]))?;
    Some([first, second].into_iter().map(|set| (format!("taken{set}"), 1)).collect())
}

#[test]
fn a_problem_of_ones_own_is_hunted_audited_and_sampled() {
    let claiming = |percent| hunt(3000).with_ratio(Rational::new(percent, 100));
    let findings = claiming(76).run(greedy).unwrap();
    let worst = findings.worst.unwrap();
    assert_eq!((findings.verdict, worst.sets.len()), (Verdict::Refuted, 3));
    assert_eq!(cdnopt::ratio(&worst, greedy(&worst).unwrap()).unwrap(), 0.75);
    assert_eq!(claiming(75).with_count(300).run(greedy).unwrap().verdict, Verdict::Holds);

    let audit = Audit::new().with_heuristic("greedy", greedy).with_ratio(Rational::new(3, 4));
    let all = |_: &Own<Coverage>| Some((0..3).map(|set| (format!("taken{set}"), 1)).collect());
    let failures = audit.with_heuristic("three", all).certified().run().unwrap().failures;
    assert_eq!(failures.iter().map(|it| &it.heuristic[..]).collect::<Vec<_>>(), ["three"]);

    fn is_within_the_bound(instance: Small<Own<Coverage>>) -> bool {
        cdnopt::ratio(&*instance, greedy(&instance).unwrap()).unwrap() >= 0.75
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(8, 0))
        .quickcheck(is_within_the_bound as fn(_) -> _);
}
