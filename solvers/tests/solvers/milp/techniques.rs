//! The prover with every technique forced on, on models that are too small to get them otherwise.

use std::fmt;

use cdnopt_models::milp::{Builder, Milp, Variable, sum};
use cdnopt_models::random::seeded;
use cdnopt_models::{Formulate, Problem, Rational, Sense};
use cdnopt_solvers::Deadline;
use cdnopt_solvers::prover::{Callbacks, Ending, Goal, Parameters, prove_with};
use cdnopt_verify::{Proven, vipr};
use rand::Rng;

use super::oracles::{can_beat, enumerated};
use super::random;

/// Presolve, probing, restarts, learning from every leaf, and cuts that stay whatever they gain.
pub(crate) fn eager() -> Parameters {
    let mut parameters = Parameters::DEFAULT;
    parameters.tiny_model_cells = 0;
    parameters.restart_share = 1e-9;
    parameters.max_nodes_of_restart = f64::MAX;
    parameters.max_quick_nodes = 3;
    parameters.min_quick_progress = 1.0;
    parameters.gomory_round_gain = 1e9;
    parameters.min_total_cut_gain = 0.0;
    parameters.fill_cost = 0.0;
    parameters.iterations_before_neighbourhoods = 0;
    parameters.neighbourhood_overhead = 1;
    parameters.min_surrogate_gain = 0.0;
    parameters.columns_per_conflict_bound = 1;
    parameters.max_watched_conflicts = 4;
    parameters
}

/// All techniques together, and some without those that would leave them nothing to do.
fn settings() -> [Parameters; 4] {
    let mut settings = [eager(), eager(), eager(), eager()];
    settings[1].presolves = false;
    settings[2].separates = false;
    settings[3].max_own_simplex_rows = 0;
    settings
}

#[derive(Default)]
struct Log(Vec<String>);

impl Callbacks for Log {
    fn mend(&mut self, _: &[Rational]) -> Option<Vec<Rational>> {
        None
    }

    fn log(&mut self, line: fmt::Arguments<'_>) {
        self.0.push(line.to_string());
    }
}

impl Log {
    /// What the checker accepts of an instance, or `None` if it is unbounded.
    #[track_caller]
    fn proven(&mut self, instance: &Milp, goal: Goal) -> Option<Proven> {
        let model = instance.formulate("default").model;
        let mut proof = match prove_with(&model, goal, self).expect("it fits in memory") {
            Ending::Proof(proof) => proof,
            Ending::Unbounded { .. } => return None,
            Ending::Open => panic!("it has no bound"),
        };
        Some(vipr::check_model(&model, proof.reader().expect("it is there")).expect("it is valid"))
    }

    /// The same, which all settings must agree on.
    #[track_caller]
    fn agreed(&mut self, instance: &Milp, seed: u64) -> Option<Proven> {
        let goal = |parameters| Goal::new(Deadline::NEVER).with_parameters(parameters);
        let [first, others @ ..] = settings().map(|it| self.proven(instance, goal(it)));
        assert!(others.iter().all(|it| *it == first), "seed {seed}: {first:?}, {others:?}");
        first
    }

    #[track_caller]
    fn assert_techniques_were_used(&self) {
        for words in ["presolved to", "restarting", "after round 2", "a neighbourhood"] {
            let count = self.0.iter().filter(|line| line.contains(words)).count();
            assert!(count >= 20, "`{words}` was logged {count} times");
        }
    }
}

#[test]
fn integer_models_agree_with_enumeration() {
    let mut log = Log::default();
    for seed in 0..700 {
        let instance = random::model(seed, 6, 0.0);
        let expected = enumerated(&instance).map_or(Proven::Infeasible, Proven::Bound);
        assert_eq!(log.agreed(&instance, seed), Some(expected), "seed {seed}");
    }
    log.assert_techniques_were_used();
}

#[test]
fn mixed_and_structured_models_agree_with_z3() {
    let mut log = Log::default();
    for seed in 0..400 {
        let instance = match seed % 2 {
            0 => random::model(seed, 9, 0.4),
            _ => random::structured(seed),
        };
        let far = Rational::power_of_ten(200) * Rational::from(-instance.sense().sign());
        let hair = Rational::power_of_ten(-200) * Rational::from(instance.sense().sign());
        let agrees = match log.agreed(&instance, seed) {
            Some(Proven::Bound(bound)) => {
                !can_beat(&instance, Some(&bound)) && can_beat(&instance, Some(&(bound + hair)))
            }
            Some(_) => !can_beat(&instance, None),
            None => can_beat(&instance, Some(&far)),
        };
        assert!(agrees, "seed {seed}");
    }
    log.assert_techniques_were_used();
}

#[test]
fn a_proof_is_valid_wherever_it_is_stopped() {
    let mut log = Log::default();
    let mut weaker = 0;
    for seed in 0..100 {
        let instance = random::structured(seed);
        let goal = Goal::new(Deadline::NEVER).with_parameters(eager());
        let Some(Proven::Bound(best)) = log.proven(&instance, goal.clone()) else { continue };
        let stops = [0, 1, 2].map(|nodes| goal.clone().with_nodes(nodes));
        let others = [goal.clone().with_bytes(300), goal.with_gap(Rational::new(1, 4))];
        for goal in stops.into_iter().chain(others) {
            let proven = log.proven(&instance, goal).expect("it is bounded");
            assert!(!proven.excludes(&best, instance.sense()), "seed {seed}");
            weaker += usize::from(proven.value() != Some(&best));
        }
    }
    assert!(weaker >= 20, "{weaker}");
}

/// The nodes of a proof, which must show the maximum of a model whose variables are binary.
#[track_caller]
fn nodes(instance: &Milp, parameters: Parameters) -> u64 {
    let mut log = Log::default();
    let proven = log.proven(instance, Goal::new(Deadline::NEVER).with_parameters(parameters));
    let names = || instance.data().variables.iter().map(|variable| variable.name.as_str());
    let point = |bits: i64| names().zip((0..).map(|at| bits >> at & 1)).collect();
    let scores = (0..1 << names().count()).filter_map(|bits| instance.score(&point(bits)).ok());
    assert_eq!(proven, scores.max().map(Proven::Bound));
    let count = log.0.last().and_then(|line| line.split_once("nodes ")?.1.split_once(','));
    count.and_then(|(count, _)| count.parse().ok()).expect("the last line has the statistics")
}

/// The heaviest set of literals of which no two conflict. Every third is a complement.
fn conflict_graph(seed: u64) -> Milp {
    let random = &mut seeded(seed, "conflict graph");
    let mut model = Builder::new(Sense::Maximize);
    let literal = |at: usize| {
        let x = model.add(Variable::binary(format!("x{at}")));
        if at.is_multiple_of(3) { x * -1 + 1 } else { x * 1 }
    };
    let literals: Vec<_> = (0..10).map(literal).collect();
    for (at, a) in literals.iter().enumerate() {
        for b in literals[..at].iter().filter(|_| random.random_bool(0.7)) {
            model.require("conflict", (a.clone() + b.clone()).at_most(1));
        }
    }
    model.set_objective(sum(literals.into_iter().map(|it| it * random.random_range(10..20))));
    model.build().expect("it is valid")
}

#[test]
fn cliques_and_conflicts_keep_the_optimum_and_save_nodes() {
    let mut bare = eager();
    bare.presolves = false;
    bare.max_quick_nodes = u64::MAX;
    bare.max_cuts_per_round = 0;
    bare.iterations_before_neighbourhoods = u64::MAX;
    let total = |instances: &[Milp], parameters: &Parameters| -> u64 {
        instances.iter().map(|instance| nodes(instance, parameters.clone())).sum()
    };
    let graphs: Vec<_> = (0..15).map(conflict_graph).collect();
    let mut without = bare.clone();
    without.max_cliques_per_round = 0;
    assert!(total(&graphs, &bare) < total(&graphs, &without));

    bare.max_watched_conflicts = 1_000;
    let mut without = bare.clone();
    without.max_conflict_length = 0;
    let knapsacks: Vec<_> = (0..15).map(knapsacks).collect();
    assert!(total(&knapsacks, &bare) < total(&knapsacks, &without));
}

/// Items whose worth is about their weight in three knapsacks.
fn knapsacks(seed: u64) -> Milp {
    let random = &mut seeded(seed, "knapsacks");
    let mut model = Builder::new(Sense::Maximize);
    let items: Vec<_> = (0..11).map(|at| model.add(Variable::binary(format!("x{at}")))).collect();
    let mut worth = Vec::new();
    for _ in 0..3 {
        let weight = sum(items.iter().map(|&item| item * random.random_range(20..80)));
        model.require("room", weight.clone().at_most(270));
        worth.push(weight);
    }
    model.set_objective(sum(worth));
    model.build().expect("it is valid")
}
