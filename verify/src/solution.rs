use cdnopt_models::{Problem, Rational, Violations};

/// A solution that [`check`] found feasible, with the objective that it computed.
#[derive(Clone, Debug)]
pub struct Verified<S> {
    solution: S,
    objective: Rational,
}

impl<S> Verified<S> {
    /// The solution.
    pub fn solution(&self) -> &S {
        &self.solution
    }

    /// Its exact objective.
    pub fn objective(&self) -> &Rational {
        &self.objective
    }

    /// The solution alone.
    pub fn into_solution(self) -> S {
        self.solution
    }
}

/// Checks a solution in exact arithmetic. The relative `tolerance` applies to continuous amounts.
pub fn check<P: Problem>(
    instance: &P,
    solution: P::Solution,
    tolerance: &Rational,
) -> Result<Verified<P::Solution>, Violations> {
    instance.evaluate(&solution, tolerance).map(|objective| Verified { solution, objective })
}
