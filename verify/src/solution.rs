use cdnopt_models::{Problem, Rational, Violations};

/// A solution that is exactly feasible, with the objective that [`check`] computed.
#[derive(Clone, Debug)]
pub struct Verified<S> {
    solution: S,
    objective: Rational,
    mended: bool,
    unbounded: bool,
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

    /// Whether it has a ray, along which its objective improves without end.
    pub fn shows_unbounded(&self) -> bool {
        self.unbounded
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
    let (solution, mended) = mended.map_or((answer, false), |solution| (solution, true));
    Ok(Verified { unbounded: instance.shows_unbounded(&solution), solution, objective, mended })
}

/// For an infeasible answer whose amounts are off by only a hair, the words that name the mend.
pub fn tolerance_hint<P: Problem>(instance: &P, answer: &P::Solution) -> Option<String> {
    const LOOSEST: i32 = -4;
    let passes = |&power: &i32| instance.evaluate(answer, &Rational::power_of_ten(power)).is_ok();
    let power = Some(LOOSEST).filter(passes).and_then(|_| (-9..=LOOSEST).find(passes))?;
    Some(format!("it is off by only a hair, and passes with --tolerance 1e{power}"))
}
