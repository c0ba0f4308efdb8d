use cdnopt_models::{Document, InputError, Problem, Rational, Violations};

/// An instance of a yes-or-no problem in NP.
pub trait Question {
    /// What shows that the answer is yes.
    type Witness;

    /// Judges any witness, however malformed.
    fn check(&self, witness: &Self::Witness) -> Result<(), Violations>;
}

/// The decision form of an instance: is there a solution at least as good as the threshold?
#[derive(Clone, Debug)]
pub struct Decision<P> {
    /// The instance.
    pub instance: P,
    /// The objective to reach.
    pub threshold: Rational,
}

impl<P: Problem> Decision<P> {
    /// Whether a solution is feasible and reaches the threshold, in exact arithmetic.
    pub fn is_met_by(&self, solution: &P::Solution) -> bool {
        let objective = self.instance.evaluate(solution, &Rational::ZERO);
        objective.is_ok_and(|objective| !P::SENSE.prefers(&self.threshold, &objective))
    }

    /// The content of an instance file with this `threshold`.
    pub fn into_document(self) -> Document<P> {
        let mut document = Document::new(self.instance);
        document.header.threshold = Some(self.threshold);
        document
    }
}

/// A witness of the question that `R` reduces.
pub type Witness<R> = <<R as Reduction>::Source as Question>::Witness;

type Solution<R> = <<R as Reduction>::Target as Problem>::Solution;

/// A many-one reduction: the target's threshold can be reached just if the source's answer is yes.
pub trait Reduction {
    /// The problem that is known to be hard.
    type Source: Question;
    /// The problem that is shown to be hard.
    type Target: Problem;

    /// The target instance, unless it would be past a limit.
    fn instance(source: &Self::Source) -> Result<Decision<Self::Target>, InputError>;

    /// Takes a valid witness to a solution that reaches the threshold.
    fn forward(
        source: &Self::Source,
        target: &Self::Target,
        witness: &Witness<Self>,
    ) -> Solution<Self>;

    /// Takes a solution that reaches the threshold to a valid witness.
    fn back(
        source: &Self::Source,
        target: &Self::Target,
        solution: &Solution<Self>,
    ) -> Witness<Self>;
}

/// The answer to a yes-or-no question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer<W> {
    /// Yes, and this shows it.
    Yes(W),
    /// No.
    No,
    /// The solver stopped first.
    Undecided,
}

impl<W> Answer<W> {
    /// The answer of a solver that says yes, no or neither, and may have a witness.
    pub fn new(verdict: Option<bool>, witness: Option<W>) -> Self {
        match (verdict, witness) {
            (Some(true), Some(witness)) => Self::Yes(witness),
            (Some(false), _) => Self::No,
            _ => Self::Undecided,
        }
    }
}

/// Why a question could not be put to a solver, or its reply not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E> {
    /// The target instance would be past a limit.
    #[error(transparent)]
    Input(InputError),
    /// The solver failed.
    #[error(transparent)]
    Solver(E),
    /// The solver said yes with a solution that does not show it.
    #[error("the solver's solution is infeasible or misses the threshold")]
    FalseYes,
    /// The reduction is at fault.
    #[error("the witness that was mapped back is invalid: {0}")]
    InvalidWitness(Violations),
}

/// Answers a question by having `solve` decide the target instance. A yes is checked on the target,
/// mapped back, and checked on the question itself; a no rests on the solver and the reduction.
pub fn decide<R: Reduction, E>(
    source: &R::Source,
    solve: impl FnOnce(&Decision<R::Target>) -> Result<Answer<Solution<R>>, E>,
) -> Result<Answer<Witness<R>>, Error<E>> {
    let target = R::instance(source).map_err(Error::Input)?;
    match solve(&target).map_err(Error::Solver)? {
        Answer::Yes(solution) if target.is_met_by(&solution) => {
            let witness = R::back(source, &target.instance, &solution);
            source.check(&witness).map_err(Error::InvalidWitness)?;
            Ok(Answer::Yes(witness))
        }
        Answer::Yes(_) => Err(Error::FalseYes),
        Answer::No => Ok(Answer::No),
        Answer::Undecided => Ok(Answer::Undecided),
    }
}
