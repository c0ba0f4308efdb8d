//! What a paper's text states, and the test of it. The tolerance is part of the statement, and
//! the verdict is computed.

use std::fmt;

use cdnopt_report::number;
use serde::Serialize;

use super::Figures;

/// Reads our value from the figures; `None` if they lack it.
type Ours<T> = fn(&Figures) -> Option<T>;

/// A number or an ordering that a paper states.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    /// The id of the experiment that tests it.
    pub experiment: &'static str,
    /// What the paper says, in our words, with the unit of any number.
    pub text: &'static str,
    test: Test,
    remark: &'static str,
}

#[derive(Clone, Copy, Debug)]
enum Test {
    Near { published: f64, tolerance: f64, ours: Ours<f64> },
    Within { low: f64, high: f64, ours: Ours<f64> },
    Holds { criterion: &'static str, ours: Ours<(bool, String)> },
    Incomparable { reason: &'static str },
}

/// How a statement fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Our result passes its test.
    Reproduced,
    /// Our result fails its test.
    Differs,
    /// There is no test, or this run lacks what it needs.
    #[serde(rename = "cannot be compared")]
    Incomparable,
}

impl Verdict {
    /// Every verdict.
    pub const ALL: [Self; 3] = [Self::Reproduced, Self::Differs, Self::Incomparable];
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reproduced => "reproduced",
            Self::Differs => "differs",
            Self::Incomparable => "cannot be compared",
        })
    }
}

/// A row of the scorecard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The id of the experiment.
    pub experiment: &'static str,
    /// What the paper says.
    pub statement: &'static str,
    /// What we find.
    pub ours: String,
    /// The verdict.
    pub verdict: Verdict,
    /// The test that gave it, or why there is none.
    pub reason: String,
}

impl Statement {
    const fn new(experiment: &'static str, text: &'static str, test: Test) -> Self {
        Self { experiment, text, test, remark: "" }
    }

    /// Our number must lie within an absolute `tolerance` of the `published` one.
    pub const fn near(
        experiment: &'static str,
        text: &'static str,
        published: f64,
        tolerance: f64,
        ours: Ours<f64>,
    ) -> Self {
        Self::new(experiment, text, Test::Near { published, tolerance, ours })
    }

    /// Our number must lie from `low` to `high`, either of which may be infinite.
    pub const fn within(
        experiment: &'static str,
        text: &'static str,
        low: f64,
        high: f64,
        ours: Ours<f64>,
    ) -> Self {
        Self::new(experiment, text, Test::Within { low, high, ours })
    }

    /// An ordering or a shape. `ours` says whether the `criterion` is met, and gives the evidence.
    pub const fn holds(
        experiment: &'static str,
        text: &'static str,
        criterion: &'static str,
        ours: Ours<(bool, String)>,
    ) -> Self {
        Self::new(experiment, text, Test::Holds { criterion, ours })
    }

    /// A statement that nothing of ours can be held against.
    pub const fn incomparable(
        experiment: &'static str,
        text: &'static str,
        reason: &'static str,
    ) -> Self {
        Self::new(experiment, text, Test::Incomparable { reason })
    }

    /// Adds a sentence that is true whatever the verdict, such as what stands in for what.
    #[must_use]
    pub const fn remark(self, remark: &'static str) -> Self {
        Self { remark, ..self }
    }

    /// Its row of the scorecard, if its experiment is among the figures.
    pub fn score(&self, figures: &Figures) -> Option<Score> {
        figures.get(self.experiment)?;
        let numeric = |ours: Ours<f64>, low: f64, high: f64| {
            let value = ours(figures).filter(|value| !value.is_nan())?;
            Some(((low..=high).contains(&value), number(value)))
        };
        let (found, test) = match self.test {
            Test::Near { published, tolerance, ours } => (
                numeric(ours, published - tolerance, published + tolerance),
                format!("Test: within {} of {}.", number(tolerance), number(published)),
            ),
            Test::Within { low, high, ours } => {
                (numeric(ours, low, high), format!("Test: {}.", range(low, high)))
            }
            Test::Holds { criterion, ours } => {
                (ours(figures), format!("Test: {}.", criterion.trim_end_matches('.')))
            }
            Test::Incomparable { reason } => (None, reason.to_owned()),
        };
        let (verdict, ours) = match (found, self.test) {
            (Some((true, ours)), _) => (Verdict::Reproduced, ours),
            (Some((false, ours)), _) => (Verdict::Differs, ours),
            (None, Test::Incomparable { .. }) => (Verdict::Incomparable, String::new()),
            (None, _) => (Verdict::Incomparable, "not measured in this run".into()),
        };
        let reason = format!("{test} {}", self.remark).trim_end().to_owned();
        Some(Score { experiment: self.experiment, statement: self.text, ours, verdict, reason })
    }
}

fn range(low: f64, high: f64) -> String {
    match (low.is_finite(), high.is_finite()) {
        _ if low == high => format!("exactly {}", number(low)),
        (true, false) => format!("at least {}", number(low)),
        (false, true) => format!("at most {}", number(high)),
        _ => format!("from {} to {}", number(low), number(high)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiments::Figure;
    use cdnopt_report::Axis;

    #[test]
    fn the_figures_decide_the_verdict() {
        const OURS: Ours<f64> = |figures| figures.get("id")?.fact("ratio");
        for statement in [
            Statement::near("id", "", 1.0, 0.1, OURS),
            Statement::within("id", "", f64::NEG_INFINITY, 1.1, OURS),
            Statement::holds("id", "", "", |figures| Some((OURS(figures)? < 1.1, String::new()))),
        ] {
            let verdict = |ratio| {
                let figure =
                    Figure::new(Axis::linear("x"), Axis::linear("y")).with_fact("ratio", ratio);
                statement.score(&Figures::from([("id", figure)])).unwrap().verdict
            };
            assert_eq!([1.05, 1.15, f64::NAN].map(verdict), Verdict::ALL);
            assert_eq!(statement.score(&Figures::new()), None);
        }
    }
}
