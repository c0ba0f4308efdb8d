use cdnopt_models::maus::Streams;
use cdnopt_models::random::seeded;
use cdnopt_reductions::{Answer, Error, Formula, Question, Reduction, SatToMaus, decide};
use cdnopt_solvers::{Backend, SolveError};
use rand::Rng;

use crate::{agrees, assert_a_third_on_each_side};

fn is_satisfiable(variables: usize, clauses: Vec<Vec<i32>>, backend: Backend) -> bool {
    let formula = Formula::new(variables, clauses).expect("the literals are in range");
    let values = |bits: u32| (0..variables).map(|v| bits >> v & 1 == 1).collect();
    agrees::<SatToMaus>(&formula, (0..1 << variables).map(values), backend)
}

#[test]
fn random_formulas_agree_with_enumeration() {
    let mut random = seeded(0, "formulas");
    let mut answers = Vec::new();
    for backend in [Backend::Z3, Backend::Cbc].into_iter().cycle().take(120) {
        let variables = random.random_range(2..=5);
        let mut clauses = vec![Vec::new(); 3 * variables];
        for clause in &mut clauses {
            for _ in 0..random.random_range(1..=4) {
                let variable = random.random_range(1..=variables as i32);
                clause.push(if random.random() { variable } else { -variable });
            }
        }
        answers.push(is_satisfiable(variables, clauses, backend));
    }
    assert_a_third_on_each_side(&answers);
}

#[test]
fn degenerate_formulas_get_their_answers() {
    let cases = [
        (0, vec![], true),
        (2, vec![], true),
        (0, vec![vec![]], false),
        (1, vec![vec![1], vec![]], false),
        (1, vec![vec![1, -1]], true),
        (1, vec![vec![1, 1, 1], vec![-1, -1]], false),
    ];
    for (variables, clauses, expected) in cases {
        assert_eq!(is_satisfiable(variables, clauses, Backend::Auto), expected);
    }
}

#[test]
fn the_papers_example_has_its_stated_size() {
    let formula = Formula::new(4, vec![vec![1, 2, -3], vec![1, -2, 4], vec![-2, 3, -4]]).unwrap();
    let target = SatToMaus::instance(&formula).unwrap();
    let network = target.instance.network();
    assert_eq!((network.nodes(), network.link_count()), (1 + 3 * 4 + 3, 3 * 4 + 3 * 3));
    assert_eq!(target.threshold, 3.into());
}

#[test]
fn a_solvers_yes_is_not_taken_on_trust() {
    let formula = Formula::new(1, vec![vec![1]]).unwrap();
    let reply = |answer| decide::<SatToMaus, SolveError>(&formula, |_| Ok(answer));
    assert!(matches!(reply(Answer::Yes(Streams::default())), Err(Error::FalseYes)));
    assert!(matches!(reply(Answer::Undecided), Ok(Answer::Undecided)));
}

#[test]
fn faulty_formulas_and_witnesses_are_refused() {
    for literal in [0, 3, i32::MIN] {
        assert!(Formula::new(2, vec![vec![literal]]).is_err());
    }
    assert!(SatToMaus::instance(&Formula::new(usize::MAX, Vec::new()).unwrap()).is_err());
    let formula = Formula::new(2, vec![vec![-2]]).unwrap();
    assert!(formula.check(&vec![true]).unwrap_err().breaks("wrong-length"));
    assert!(formula.check(&vec![true, true]).unwrap_err().breaks("false-clause"));
}
