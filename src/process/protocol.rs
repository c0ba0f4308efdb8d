//! What a worker is asked and what it answers, each as a line of JSON.

use std::time::Duration;

use cdnopt_models::settings::Settings;
use cdnopt_models::{Details, Problem, Rational};
use cdnopt_solvers::{Options, Part, Statistics};
use cdnopt_verify::{Bound, Proven};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::Error;

/// The hidden subcommand that makes the program a worker.
pub(crate) const SUBCOMMAND: &str = "__worker";

/// No certificate holds this byte.
pub(super) const END_OF_TEXT: u8 = 0;

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub(super) problem: String,
    pub(super) data: Box<RawValue>,
    pub(super) job: Job,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Job {
    Solve { options: Options, start: Option<Box<RawValue>> },
    Run { heuristic: String, seed: u64, settings: Settings },
}

/// Any number of the first nine, and then one of the others.
#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Solution {
        objective: f64,
        solution: Box<RawValue>,
    },
    Bound(Bound),
    SolverBound(Rational),
    Stage(String),
    /// The searcher to blame if the worker dies now.
    Searcher(Option<String>),
    Statistics(Statistics),
    Log(String),
    /// The text of a certificate follows, up to [`END_OF_TEXT`].
    Certificate {
        asked_for: bool,
        claim: Proven,
    },
    /// So does a part of a proof that is still being written.
    Growing(Part),
    Solved {
        bounds: Vec<Bound>,
        answer: Option<bool>,
        notes: Vec<String>,
        statistics: Statistics,
    },
    Answer {
        solution: Box<RawValue>,
        details: Details,
        time: Duration,
    },
    NoSolution {
        reason: String,
        time: Duration,
    },
    Refused(String),
    Failed(String),
    Contradiction(String),
}

pub(super) fn raw(value: &impl Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(value).expect("the keys of maps are strings")
}

pub(super) fn parse<P: Problem>(solution: &RawValue) -> Result<P::Solution, Error> {
    serde_json::from_str(solution.get())
        .map_err(|error| Error::Failed(format!("a solution was garbled: {error}")))
}
