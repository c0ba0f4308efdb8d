//! What every problem provides.

use std::fmt::Debug;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::linear::Model;
use crate::sketch::{Draw, Part};
use crate::{Evaluation, InputError, Rational, Violations, limits, validate};

/// Named figures about an instance or a solution, shown beside it.
pub type Details = serde_json::Map<String, serde_json::Value>;

/// The direction of an objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// Less is better.
    Minimize,
    /// More is better.
    Maximize,
}

impl Sense {
    /// Whether `a` is strictly better than `b`.
    pub fn prefers<T: PartialOrd>(self, a: &T, b: &T) -> bool {
        match self {
            Self::Minimize => a < b,
            Self::Maximize => a > b,
        }
    }

    /// The factor, 1 or -1, that turns the objective into one to minimise, and back.
    pub fn sign(self) -> i32 {
        match self {
            Self::Minimize => 1,
            Self::Maximize => -1,
        }
    }
}

/// How closely a bound must meet an objective for it to be called optimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// Solutions are discrete: exactly.
    Discrete,
    /// Solutions have continuous amounts: within a relative 1e-6.
    Continuous,
    /// Costs are not rational and are computed in floating point: within a relative 1e-6, with
    /// no exact objective and no certificate.
    Numeric,
}

impl Precision {
    /// The relative distance that still counts as meeting.
    pub fn slack(self) -> Rational {
        if self == Self::Discrete { Rational::ZERO } else { Rational::power_of_ten(-6) }
    }

    /// Whether `bound` is close enough to `objective`.
    pub fn meets(self, objective: &Rational, bound: &Rational) -> bool {
        (objective - bound).abs() <= self.slack() * objective.abs()
    }
}

/// A validated instance of an optimisation problem.
pub trait Problem: Clone + Debug + Send + Sync + 'static {
    /// The value of an instance's `problem` field.
    const NAME: &'static str;
    /// One line on what is decided.
    const SUMMARY: &'static str;
    /// The direction of the objective.
    const SENSE: Sense;
    /// Whether every instance has that direction; see [`Problem::sense`].
    #[doc(hidden)]
    const HAS_FIXED_SENSE: bool = true;
    /// The names of the linear models, the default first.
    const FORMULATIONS: &'static [&'static str] = &["default"];
    /// What [`Problem::draw`] leaves out unless the scope allows it: a name and a description.
    #[doc(hidden)]
    const LIBERTIES: &'static [(&'static str, &'static str)] = &[];

    /// The kinds of item that can be removed from an instance's data.
    #[doc(hidden)]
    const PARTS: &'static [Part] = &[];

    /// The instance as a file states it, without the fields of the [`crate::Header`].
    type Data: Clone + Debug + Serialize + DeserializeOwned + JsonSchema;
    /// A solution as a file states it, feasible or not.
    type Solution: Clone + Debug + Send + Sync + Serialize + DeserializeOwned + JsonSchema;

    /// Validates `data`, with every count that drives an allocation.
    fn new(data: Self::Data) -> Result<Self, InputError>;

    /// The instance as it was stated.
    fn data(&self) -> &Self::Data;

    /// The direction of this instance's objective.
    fn sense(&self) -> Sense {
        Self::SENSE
    }

    /// Those of [`Problem::LIBERTIES`] that this instance takes.
    #[doc(hidden)]
    fn liberties(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// What "optimal" means for this instance.
    #[doc(hidden)]
    fn precision(&self) -> Precision {
        Precision::Discrete
    }

    /// How near to the optimum someone else's answer must come. It is wider than
    /// [`Problem::precision`] where optima are exact, but answers come in floating point.
    #[doc(hidden)]
    fn answer_precision(&self) -> Precision {
        self.precision()
    }

    /// What no objective lies below, if that is known without solving.
    #[doc(hidden)]
    fn least_objective(&self) -> Option<Rational> {
        Some(Rational::ZERO)
    }

    /// Whether a solution that [`Problem::score`] accepts shows that there is no best one.
    #[doc(hidden)]
    fn shows_unbounded(&self, _solution: &Self::Solution) -> bool {
        false
    }

    /// Judges any solution, however malformed, without panicking. An answer whose continuous
    /// amounts are off by no more than the relative `tolerance` is mended into an exactly feasible
    /// solution, and that one is scored.
    fn evaluate(&self, solution: &Self::Solution, tolerance: &Rational) -> Evaluation {
        self.tolerate(solution, tolerance).map(|(_, objective)| objective)
    }

    /// As [`Problem::evaluate`], with the mended solution if the answer needed mending.
    #[doc(hidden)]
    fn tolerate(
        &self,
        answer: &Self::Solution,
        tolerance: &Rational,
    ) -> Result<(Option<Self::Solution>, Rational), Violations> {
        match self.score(answer) {
            Err(_) if tolerance.is_positive() => {
                let mended = self.mend(answer, tolerance)?;
                self.score(&mended).map(|objective| (Some(mended), objective))
            }
            exact => exact.map(|objective| (None, objective)),
        }
    }

    /// The objective of an exactly feasible solution, or each rule that it breaks. It knows no
    /// tolerance, and never panics.
    #[doc(hidden)]
    fn score(&self, solution: &Self::Solution) -> Evaluation;

    /// Moves amounts that are off by no more than `tolerance` to where the rules hold exactly. It
    /// moves none by more than [`limits::MENDING`] tolerances, and looks at no cost. It is not
    /// trusted: what it returns is scored.
    #[doc(hidden)]
    fn mend(
        &self,
        answer: &Self::Solution,
        _tolerance: &Rational,
    ) -> Result<Self::Solution, Violations> {
        Ok(answer.clone())
    }

    /// An estimate from above of the nonzero coefficients of a formulation, without building it.
    #[doc(hidden)]
    fn model_entries(&self, formulation: &str) -> u64;

    /// Builds one of [`Problem::FORMULATIONS`]. Callers use [`Formulation::of`].
    #[doc(hidden)]
    fn formulate(&self, formulation: &str) -> Formulation<'_, Self::Solution>;

    /// A small instance made of the choices in `draw`; `None` if they make no valid one.
    #[doc(hidden)]
    fn draw(draw: &mut Draw<'_>) -> Option<Self>;

    /// The sizes of the instance.
    fn describe(&self) -> Details;

    /// The paper's metrics of a feasible solution.
    fn details(&self, _solution: &Self::Solution) -> Details {
        Details::new()
    }
}

type Decode<'a, S> = Box<dyn Fn(&[Rational]) -> S + Send + Sync + 'a>;
type DecodeRay<'a, S> = Box<dyn Fn(&[Rational], &[Rational]) -> S + Send + Sync + 'a>;
type Encode<'a, S> = Box<dyn Fn(&S) -> Vec<Rational> + Send + Sync + 'a>;

/// A linear model of an instance, with the maps between its points and solutions.
///
/// A bound on the model bounds the instance because [`Formulation::encode`] takes each solution
/// to a feasible point that is no worse. That is trusted, and tested on all tiny instances.
pub struct Formulation<'a, S> {
    /// The model, in the sense of the problem.
    pub model: Model,
    decode: Decode<'a, S>,
    encode: Encode<'a, S>,
    decode_ray: Option<DecodeRay<'a, S>>,
    relaxed: bool,
}

impl<'a, S> Formulation<'a, S> {
    /// Joins a model to its two maps.
    pub fn new(
        model: Model,
        decode: impl Fn(&[Rational]) -> S + Send + Sync + 'a,
        encode: impl Fn(&S) -> Vec<Rational> + Send + Sync + 'a,
    ) -> Self {
        let (decode, encode) = (Box::new(decode), Box::new(encode));
        Self { model, decode, encode, decode_ray: None, relaxed: false }
    }

    /// Adds the map from a point and a ray, for a model that may be unbounded.
    #[must_use]
    pub fn with_rays(
        self,
        decode: impl Fn(&[Rational], &[Rational]) -> S + Send + Sync + 'a,
    ) -> Self {
        Self { decode_ray: Some(Box::new(decode)), ..self }
    }

    /// The solution that shows the instance to be unbounded, from a feasible point and a ray.
    pub fn decode_ray(&self, point: &[Rational], ray: &[Rational]) -> Option<S> {
        self.decode_ray.as_ref().map(|decode| decode(point, ray))
    }

    /// Builds the formulation of this name, or the default one, unless it would be too large.
    pub fn of<P>(instance: &'a P, name: Option<&str>) -> Result<Self, InputError>
    where
        P: Problem<Solution = S>,
    {
        Ok(instance.formulate(Self::resolve(instance, name)?))
    }

    /// The name that [`Formulation::of`] would build, or its refusal, without building anything.
    pub fn resolve<'n, P>(instance: &P, name: Option<&'n str>) -> Result<&'n str, InputError>
    where
        P: Problem<Solution = S>,
    {
        let name = name.unwrap_or(P::FORMULATIONS[0]);
        if !P::FORMULATIONS.contains(&name) {
            let known = P::FORMULATIONS.iter().copied();
            return Err(InputError::new(validate::unknown("formulation", name, known)));
        }
        let (entries, limit) = (instance.model_entries(name), limits::MODEL_ENTRIES);
        if entries > limit {
            return Err(InputError::new(format!(
                "the linear model would have up to {entries} coefficients, past the limit of \
                 {limit}; `solve --backend auto` and `.json` certificates can do without it"
            )));
        }
        Ok(name)
    }

    /// Marks the model as a relaxation: it bounds the instance, but its points may decode to
    /// solutions that are worse or infeasible.
    #[must_use]
    pub fn relaxed(self) -> Self {
        Self { relaxed: true, ..self }
    }

    /// Whether the model is only a relaxation.
    pub fn is_relaxed(&self) -> bool {
        self.relaxed
    }

    /// The solution of a point, and no worse than it. Integer variables must be whole and all
    /// within their bounds; continuous ones may carry a solver's rounding errors, which are mended.
    pub fn decode(&self, point: &[Rational]) -> S {
        (self.decode)(point)
    }

    /// A feasible point that is no worse than a feasible solution.
    pub fn encode(&self, solution: &S) -> Vec<Rational> {
        (self.encode)(solution)
    }
}
