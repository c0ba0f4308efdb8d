//! A problem of one's own: an instance of any form, and its model as a mixed-integer program.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::Deref;

use cdnopt_corpus::generators::Generator;
use cdnopt_models::milp::{Milp, MilpData, Row, Values};
use cdnopt_models::sketch::Draw;
use cdnopt_models::{
    Details, Evaluation, Formulation, InputError, Precision, Problem, Rational, Sense, Violations,
};
use cdnopt_solvers::{Method, Options, methods};
use cdnopt_verify::Status;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Kit;

/// Where the instances of a problem of one's own come from.
pub trait Origin: Clone + Debug + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// A small instance made of the choices in `draw`.
    fn draw_own(draw: &mut Draw<'_>) -> Option<Own<Self>>;
}

/// An instance with its model, as a file states it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(bound = "", rename = "OwnData")]
#[non_exhaustive]
pub struct OwnData<T> {
    /// The instance as its heuristics know it. No verdict rests on it.
    #[schemars(with = "serde_json::Value")]
    pub instance: T,
    /// The model.
    pub model: MilpData,
    /// The variables that get their best values, whatever an answer says.
    pub derived: BTreeSet<String>,
}

impl<T> OwnData<T> {
    /// Joins the three.
    pub fn new(instance: T, model: MilpData, derived: BTreeSet<String>) -> Self {
        Self { instance, model, derived }
    }
}

/// An instance of a problem of one's own, with its model. It dereferences to the instance.
#[derive(Clone, Debug)]
pub struct Own<T> {
    data: OwnData<T>,
    milp: Milp,
}

impl<T> Deref for Own<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.data.instance
    }
}

impl<T: Origin> Own<T> {
    /// The kit of any such problem.
    #[doc(hidden)]
    pub const fn kit() -> Kit<Self> {
        let method = Method::<Self>::plain()
            .with_auto(|search| search.branch_and_bound(Milp::FORMULATIONS[0]));
        let mut kit = Kit::new(method, &[], Generator::small());
        kit.complete = Some(Self::complete);
        kit
    }

    /// The model with some of its variables and rows.
    fn part(&self, derived: bool, rows: impl Iterator<Item = Row>) -> Result<Milp, Violations> {
        let (whole, is_kept) =
            (&self.data.model, |name: &String| self.data.derived.contains(name) == derived);
        let mut part = MilpData::new(whole.sense);
        part.variables = whole.variables.iter().filter(|it| is_kept(&it.name)).cloned().collect();
        part.objective =
            whole.objective.clone().into_iter().filter(|(name, _)| is_kept(name)).collect();
        part.rows = rows.collect();
        Milp::new(part).map_err(|error| Violations::of("derived", error))
    }

    /// Judges an answer by the rows that it alone decides, and solves for the derived variables.
    fn complete(&self, answer: &Values, tolerance: &Rational) -> Result<Values, Violations> {
        let (rows, derived) = (&self.data.model.rows, &self.data.derived);
        if derived.is_empty() {
            return Ok(answer.clone());
        }
        let is_open = |row: &&Row| row.terms.keys().any(|name| derived.contains(name));
        let given: Values =
            answer.values.clone().into_iter().filter(|(name, _)| !derived.contains(name)).collect();
        let decided = self.part(false, rows.iter().filter(|row| !is_open(row)).cloned())?;
        let mut given = decided.tolerate(&given, tolerance)?.0.unwrap_or(given);
        let with_given = |row: &Row| {
            let mut row = row.clone();
            let fixed: Rational =
                row.terms.iter().filter_map(|(name, by)| Some(by * given.values.get(name)?)).sum();
            row.terms.retain(|name, _| derived.contains(name));
            row.lower.iter_mut().chain(&mut row.upper).for_each(|end| *end -= &fixed);
            row
        };
        let rest = self.part(true, rows.iter().filter(is_open).map(with_given))?;
        let outcome = methods::milp::METHOD.solve(&rest, &Options::new());
        let outcome = outcome.map_err(|error| Violations::of("derived", error))?;
        match outcome.best().filter(|_| outcome.status() != Status::Feasible) {
            Some(best) => given.values.extend(best.solution().values.clone()),
            None => {
                return Err(Violations::of(
                    "derived",
                    "no values of the derived variables fit the answer",
                ));
            }
        }
        Ok(given)
    }
}

impl<T: Origin> Problem for Own<T> {
    const NAME: &'static str = "own";
    const SUMMARY: &'static str = "A problem of one's own, stated in Python or Rust";
    const SENSE: Sense = Milp::SENSE;
    const HAS_FIXED_SENSE: bool = false;

    type Data = OwnData<T>;
    type Solution = Values;

    fn new(data: OwnData<T>) -> Result<Self, InputError> {
        let milp = Milp::new(data.model.clone()).map_err(|error| error.within("model"))?;
        Ok(Self { data, milp })
    }

    fn data(&self) -> &OwnData<T> {
        &self.data
    }

    fn sense(&self) -> Sense {
        self.milp.sense()
    }

    fn answer_precision(&self) -> Precision {
        self.milp.answer_precision()
    }

    fn least_objective(&self) -> Option<Rational> {
        self.milp.least_objective()
    }

    fn score(&self, solution: &Values) -> Evaluation {
        self.milp.score(solution)
    }

    fn shows_unbounded(&self, solution: &Values) -> bool {
        self.milp.shows_unbounded(solution)
    }

    fn mend(&self, answer: &Values, tolerance: &Rational) -> Result<Values, Violations> {
        self.milp.mend(answer, tolerance)
    }

    fn model_entries(&self, formulation: &str) -> u64 {
        self.milp.model_entries(formulation)
    }

    fn formulate(&self, formulation: &str) -> Formulation<'_, Values> {
        self.milp.formulate(formulation)
    }

    fn draw(draw: &mut Draw<'_>) -> Option<Self> {
        T::draw_own(draw)
    }

    fn describe(&self) -> Details {
        self.milp.describe()
    }
}
