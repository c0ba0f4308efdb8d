//! `milp` against enumeration, Z3 and published optima.

mod answers;
mod files;
mod growing;
mod optima;
mod oracles;
pub(crate) mod random;
mod search;
mod searchers;
pub(crate) mod techniques;

use cdnopt_models::milp::{Milp, Values};
use cdnopt_models::{Document, Rational};
use cdnopt_solvers::methods::milp::METHOD;
use cdnopt_solvers::{Options, Outcome};
use cdnopt_verify::Assurance;

fn number(text: &str) -> Rational {
    text.parse().expect("it is a number")
}

/// An instance from the fields of its JSON.
fn milp(fields: &str) -> Milp {
    Document::from_json(&format!(r#"{{"problem": "milp", {fields}}}"#)).expect("valid").instance
}

fn certified(instance: &Milp) -> Outcome<Values> {
    let outcome = METHOD.solve(instance, &Options::new());
    let text = || Document::new(instance.clone()).to_json();
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}\n{}", text()));
    assert_eq!(outcome.assurance(), Some(Assurance::Certificate), "{outcome:?}\n{}", text());
    outcome
}
