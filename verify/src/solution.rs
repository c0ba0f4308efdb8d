use cdnopt_models::{Problem, Rational, Violations};

/// A solution that is exactly feasible, with the objective that [`check`] computed.
#[derive(Clone, Debug)]
pub struct Verified<S> {
    solution: S,
    objective: Rational,
    mended: bool,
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

    /// Whether the answer was feasible only within the tolerance, so that this is its mended form.
    pub fn is_mended(&self) -> bool {
        self.mended
    }

    /// The solution alone.
    pub fn into_solution(self) -> S {
        self.solution
    }
}

/// Checks an answer in exact arithmetic. One whose continuous amounts are off by no more than the
/// relative `tolerance` is mended, and the mended solution must pass with no tolerance at all.
pub fn check<P: Problem>(
    instance: &P,
    answer: P::Solution,
    tolerance: &Rational,
) -> Result<Verified<P::Solution>, Violations> {
    let (mended, objective) = instance.tolerate(&answer, tolerance)?;
    Ok(Verified { mended: mended.is_some(), solution: mended.unwrap_or(answer), objective })
}

/// For an infeasible answer whose amounts are off by only a hair, the words that name the mend.
pub fn tolerance_hint<P: Problem>(instance: &P, answer: &P::Solution) -> Option<String> {
    const LOOSEST: i32 = -4;
    let passes = |&power: &i32| instance.evaluate(answer, &Rational::power_of_ten(power)).is_ok();
    let power = Some(LOOSEST).filter(passes).and_then(|_| (-9..=LOOSEST).find(passes))?;
    Some(format!("it is off by only a hair, and passes with --tolerance 1e{power}"))
}
