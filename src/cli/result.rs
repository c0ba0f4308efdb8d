//! The fields that results share.

use cdnopt_models::{Details, Precision, Problem, Rational};
use cdnopt_verify::{Standing, Verified};
use serde::Serialize;
use serde_json::{Value, json};

/// A result, built field by field in the order shown.
#[derive(Default)]
pub(super) struct Fields(pub(super) Details);

impl Fields {
    pub(super) fn of_problem<P: Problem>() -> Self {
        Self::default().with("problem", P::NAME)
    }

    pub(super) fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.0.insert(name.into(), json!(value));
        self
    }

    pub(super) fn with_all(mut self, details: Details) -> Self {
        self.0.extend(details);
        self
    }

    /// `objective` and, where costs are rational, `objective_exact`.
    pub(super) fn with_objective<P: Problem>(
        self,
        instance: &P,
        best: Option<&Verified<P::Solution>>,
    ) -> Self {
        let objective = best.map(Verified::objective);
        let fields = self.with("objective", objective.map(approximate));
        if instance.precision() == Precision::Numeric {
            return fields;
        }
        fields.with("objective_exact", objective.map(ToString::to_string))
    }

    /// The paper's metrics of a solution.
    pub(super) fn with_metrics<P: Problem>(
        self,
        instance: &P,
        best: Option<&Verified<P::Solution>>,
    ) -> Self {
        self.with_all(best.map(|best| instance.details(best.solution())).unwrap_or_default())
    }

    /// The status, the objective, and the bound with its assurance.
    pub(super) fn with_standing<P: Problem>(
        self,
        instance: &P,
        standing: &Standing<P::Solution>,
    ) -> Self {
        let bound = standing.bound().and_then(|bound| bound.proven.value());
        self.with("status", standing.status())
            .with_objective(instance, standing.best().filter(|best| !best.shows_unbounded()))
            .with("bound", bound.map(approximate))
            .with("gap", standing.gap())
            .with("assurance", standing.assurance())
    }

    pub(super) fn with_solution<S: Serialize>(self, best: Option<&Verified<S>>) -> Self {
        self.with("solution", best.map(Verified::solution))
    }
}

/// The nearest JSON number.
pub(super) fn approximate(value: &Rational) -> Value {
    value.to_integer::<i64>().map_or_else(|| json!(value.to_f64()), Value::from)
}
