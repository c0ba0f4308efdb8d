//! Each reduction answers yes just when enumeration does, and carries witnesses both ways.

mod domatic;
mod sat;

use cdnopt_models::Problem;
use cdnopt_reductions::{Answer, Decision, Question, Reduction, Witness, decide};
use cdnopt_solvers::{Backend, Method, Options, SolveError};

/// Decides a target instance on a backend, with no heuristic to start from.
fn solve<P: Problem>(
    target: &Decision<P>,
    backend: Backend,
) -> Result<Answer<P::Solution>, SolveError> {
    let options = Options::new().with_backend(backend).deciding(target.threshold.clone());
    let outcome = Method::plain().solve(&target.instance, &options)?;
    Ok(Answer::new(outcome.answer, outcome.best().map(|best| best.solution().clone())))
}

/// Holds a reduction against the enumeration of `candidates`, and returns the answer.
fn agrees<R: Reduction>(
    source: &R::Source,
    candidates: impl Iterator<Item = Witness<R>>,
    backend: Backend,
) -> bool
where
    R::Source: std::fmt::Debug,
{
    let witnesses: Vec<_> = candidates.filter(|w| source.check(w).is_ok()).take(8).collect();
    let target = R::instance(source).expect("it is small");
    for witness in &witnesses {
        let solution = R::forward(source, &target.instance, witness);
        assert!(target.is_met_by(&solution), "{source:?}");
        assert_eq!(source.check(&R::back(source, &target.instance, &solution)), Ok(()));
    }
    match decide::<R, _>(source, |target| solve(target, backend)).expect("it runs") {
        Answer::Yes(_) => assert!(!witnesses.is_empty(), "{source:?}"),
        Answer::No => assert!(witnesses.is_empty(), "{source:?}"),
        Answer::Undecided => panic!("no answer to {source:?}"),
    }
    !witnesses.is_empty()
}

fn assert_a_third_on_each_side(answers: &[bool]) {
    let yes = answers.iter().filter(|&&answer| answer).count();
    assert!(3 * yes.min(answers.len() - yes) >= answers.len(), "{yes} of {}", answers.len());
}
