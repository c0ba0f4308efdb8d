//! Proofs that are checked as they grow: honest ones pass, and no other proves too much.

use std::time::Duration;

use cdnopt_models::milp::{Builder, Milp, Variable, sum};
use cdnopt_models::random::seeded;
use cdnopt_models::{Formulate, Problem, Rational, Sense};
use cdnopt_solvers::methods::milp::METHOD;
use cdnopt_solvers::prover::{Callbacks, Goal, prove_with};
use cdnopt_solvers::{Deadline, Event, GrowingCheck, Options};
use cdnopt_verify::{Assurance, ProofError, Proven, Status, certificate};
use rand::Rng;

use super::oracles::enumerated;
use super::{milp, random, techniques};
use crate::mutation::{mutate, pieces};

#[derive(Default)]
struct Text(Vec<u8>);

impl Callbacks for Text {
    fn mend(&mut self, _: &[Rational]) -> Option<Vec<Rational>> {
        None
    }

    fn stream(&mut self, part: Vec<u8>) {
        self.0.extend(part);
    }
}

/// The proof and its claim, unless the root settles the instance.
fn streamed(instance: &Milp, goal: Goal) -> Option<(String, Proven)> {
    let mut parameters = techniques::eager();
    parameters.bytes_before_streaming = 0;
    parameters.streamed_part_bytes = 200;
    let goal = goal.streaming().with_parameters(parameters);
    let mut text = Text(b"null\n".into());
    let ending = prove_with(&instance.formulate("default").model, goal, &mut text);
    let mut proof = ending.expect("it fits in memory").proof().filter(|it| it.is_streamed())?;
    std::io::copy(&mut proof.reader().expect("it is there"), &mut text.0).expect("it is read");
    Some((String::from_utf8(text.0).expect("it is text"), proof.claim().clone()))
}

fn check(instance: &Milp, text: &str) -> Result<Proven, ProofError> {
    certificate::check_growing(instance, text.as_bytes())
}

/// A choice of items that comes as near as it can to half of each weight. That takes a large tree.
fn market_split(seed: u64, columns: usize, rows: usize) -> Milp {
    let random = &mut seeded(seed, "market split");
    let mut model = Builder::new(Sense::Minimize);
    let taken: Vec<_> =
        (0..columns).map(|at| model.add(Variable::binary(format!("x{at}")))).collect();
    let mut misses = Vec::new();
    for row in 0..rows {
        let weights: Vec<i32> = taken.iter().map(|_| random.random_range(1..1000)).collect();
        let miss = model.add(Variable::integer(format!("miss{row}")).at_least(0).at_most(9999));
        let share = sum(taken.iter().zip(&weights).map(|(&x, &by)| x * by));
        model.require("share", (share + miss).equals(weights.iter().sum::<i32>() / 2));
        misses.push(miss * 1);
    }
    model.set_objective(sum(misses));
    model.build().expect("it is valid")
}

#[test]
fn a_streamed_proof_shows_the_optimum_or_wherever_it_stops_a_bound() {
    let mut count = 0;
    for instance in (0..400).map(|seed| random::model(seed, 6, 0.0)) {
        let Some((text, claim)) = streamed(&instance, Goal::new(Deadline::NEVER)) else { continue };
        assert_eq!(claim, enumerated(&instance).map_or(Proven::Infeasible, Proven::Bound));
        assert_eq!(check(&instance, &text).expect("it is valid"), claim);
        count += 1;
    }
    for seed in 0..12 {
        let instance = market_split(seed, 9, 2);
        let optimum = super::certified(&instance).objective().cloned().expect("0 is feasible");
        let goal = Goal::new(Deadline::NEVER);
        let early = [goal.clone().with_nodes(9), goal.clone().with_gap(Rational::new(1, 2))];
        for (goal, is_whole) in early.into_iter().map(|it| (it, false)).chain([(goal, true)]) {
            let Some((text, claim)) = streamed(&instance, goal) else { continue };
            assert_eq!(check(&instance, &text).expect("it is valid"), claim);
            assert!(!claim.excludes(&optimum, instance.sense()), "seed {seed}");
            assert!(!is_whole || claim.value() == Some(&optimum), "seed {seed}");
            count += 1;
        }
    }
    assert!(count >= 30, "{count}");
}

#[test]
fn no_mutant_of_a_streamed_proof_proves_too_much() {
    let random = &mut seeded(0, "streamed");
    let instance = market_split(0, 7, 2);
    let (text, claim) = streamed(&instance, Goal::new(Deadline::NEVER)).expect("it branches");
    let optimum = claim.value().expect("0 is feasible");
    let beyond = optimum + Rational::ONE;
    let greedy = text.replace(&format!("range {optimum} "), &format!("range {beyond} "));
    let greedy = greedy.replace(&format!(" {optimum} OBJ"), &format!(" {beyond} OBJ"));
    let mut passed = 0;
    for round in 0..600 {
        let mut mutant = pieces([&text, &greedy][round % 2]);
        (0..round % 3).for_each(|_| mutate(&mut mutant, "SOL", random));
        if let Ok(proven) = check(&instance, &mutant.concat()) {
            assert!(!proven.excludes(optimum, instance.sense()), "{}", mutant.concat());
            passed += 1;
        }
    }
    assert!((100..300).contains(&passed), "{passed}");
}

#[test]
fn each_rule_of_a_streamed_proof_is_enforced() {
    // The least x in {1, 2}. Variable 0 is the constant, and rows 2 and 3 are the bounds of x.
    let instance = milp(
        r#""objective": {"x": 1}, "rows": [], "sense": "minimize",
           "variables": [{"name": "x", "lower": 1, "upper": 2, "integer": true}]"#,
    );
    let program = "null\nVER 1.0 VAR 2 one x INT 2 0 1 OBJ min 1 1 1 CON 4 4 \
                   a G 1 1 0 1 b L 1 1 0 1 c G 1 1 1 1 d L 2 1 1 1";
    let verdict = |rest: &str| check(&instance, &format!("{program} {rest}"));
    let no_better = "SOL 1 s 2 0 1 1 1 ROW r L 0 OBJ { sol } ROW r G 1 0 { lin 2 2 1 4 -1 }";
    assert_eq!(verdict(&format!("{no_better} RTP range 1 1 5")).unwrap(), Proven::Bound(1.into()));
    for (rest, cause) in [
        (&format!("{no_better} RTP range 2 2 5")[..], "contradicts the claim"),
        (&format!("{no_better} RTP infeas 5"), "contradicts the claim"),
        (&format!("{no_better} RTP range 1 1 4"), "does not imply"),
        (&format!("{no_better} RTP range 1 1 6"), "an index below 6"),
        (&format!("{no_better} RTP range -inf 1 5"), "does not imply"),
        (no_better, "ends too early"),
        ("ROW r L 0 OBJ { sol }", "no solution is listed"),
        ("SOL 1 s 1 0 1 ROW r L -1 OBJ { sol }", "violates"),
        ("ROW r G 2 OBJ { asm } RTP range 2 inf 4", "still open"),
        ("ROW r G 2 OBJ { asm } END 4 ROW r G 2 OBJ { lin 1 4 1 }", "after its last use"),
    ] {
        let refusal = verdict(rest).expect_err(rest).to_string();
        assert!(refusal.contains(cause), "{rest}: {refusal}");
    }
}

#[test]
fn a_second_thread_checks_a_long_proof_as_it_grows() {
    let instance = market_split(1, 20, 3);
    let optimum = super::certified(&instance).objective().cloned();
    let options = Options::new().with_threads(2).with_log(true);
    let mut has_grown = false;
    let mut watch = |event: Event<'_, _>| {
        has_grown |= matches!(event, Event::Log(line) if line.ends_with("as it grows"));
    };
    let outcome = METHOD.solve_observed(&instance, &options, None, &mut watch).unwrap();
    assert!(has_grown);
    assert_eq!(outcome.status(), Status::Optimal);
    assert_eq!(outcome.assurance(), Some(Assurance::Certificate));
    assert_eq!(outcome.objective(), optimum.as_ref());
}

#[test]
fn a_text_that_is_cut_short_gets_a_refusal() {
    let instance = market_split(0, 7, 2);
    let (text, claim) = streamed(&instance, Goal::new(Deadline::NEVER)).expect("it branches");
    let verdict = |text: &str| {
        let mut check = GrowingCheck::start(&instance);
        text.as_bytes().chunks(7).for_each(|part| check.add(part.into(), Deadline::NEVER));
        check.verdict(Deadline::after(Some(Duration::from_secs(600)))).expect("it ends")
    };
    assert_eq!(verdict(&text).unwrap(), claim);
    assert!(verdict(&text[..text.len() / 2]).is_err());
}
