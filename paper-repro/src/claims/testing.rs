//! Statements of the papers, and what testing them finds.

use std::fmt;

use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Document, Problem};
use serde::Serialize;

/// A test that could not be carried out.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// How far a claim is established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ClaimStatus {
    /// Z3 refutes its negation over symbolic values, or it cites a theorem in Coq.
    Proved,
    /// It is true of every instance up to a size.
    Exhausted,
    /// It is true of some random instances.
    Sampled,
    /// It has a counterexample.
    Refuted,
}

impl fmt::Display for ClaimStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// An entry of the ledger.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// A stable name, such as `live/lemma-iv-2`.
    pub id: &'static str,
    /// What is claimed.
    pub statement: &'static str,
    /// Of which instances.
    pub assumptions: &'static str,
    /// The status that the test must find.
    pub recorded: ClaimStatus,
    /// What is true instead, if the claim is refuted.
    pub correction: Option<&'static str>,
    /// The test. It computes its status, and gives the same finding on every run.
    pub test: fn() -> Result<Finding, Failure>,
}

/// What the test of a claim found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The status.
    pub status: ClaimStatus,
    /// Just what was proved or tried, or how the counterexample fails.
    pub evidence: String,
    /// The counterexample, as the text of a file.
    pub counterexample: Option<String>,
    /// The theorem that proves it, if the evidence alone does not.
    pub theorem: Option<Citation>,
}

/// A theorem of the folder `proofs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Citation {
    /// Its full name, such as `Cdnopt.theorems.Greedy.greedy_ratio`.
    pub name: &'static str,
    /// By what and when it is checked.
    pub checked: &'static str,
}

impl Finding {
    /// A finding without a counterexample file.
    pub fn new(status: ClaimStatus, evidence: impl Into<String>) -> Self {
        Self { status, evidence: evidence.into(), counterexample: None, theorem: None }
    }

    /// A refutation by an instance.
    pub fn refuted<P: Problem>(instance: &P, evidence: impl Into<String>) -> Self {
        let counterexample = Some(Document::new(instance.clone()).to_json());
        Self { counterexample, ..Self::new(ClaimStatus::Refuted, evidence) }
    }

    /// Proved by the Coq theorem of this full name, unless the test found a counterexample: the
    /// theorem is about a definition in Coq, and the test about the code that runs.
    pub(crate) fn citing(self, name: &'static str) -> Self {
        if self.status == ClaimStatus::Refuted {
            return self;
        }
        let theorem = Some(Citation { name, checked: "by Coq at build time, not in this run" });
        Self { status: ClaimStatus::Proved, theorem, ..self }
    }
}

/// A claim held against one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trial {
    /// It is true of the instance.
    Holds,
    /// The instance is outside its assumptions, and is not counted.
    Outside,
    /// It is false of the instance, in this way.
    Fails(String),
}

impl Trial {
    /// [`Trial::Holds`] if `holds`, and else a failure with the message.
    pub fn expect(holds: bool, otherwise: impl FnOnce() -> String) -> Self {
        if holds { Self::Holds } else { Self::Fails(otherwise()) }
    }
}

/// Tries every instance of a scope, which `extent` describes. A counterexample is shrunk.
pub fn exhaust<P: Problem>(
    scope: &Scope,
    extent: &str,
    trial: impl FnMut(&P) -> Result<Trial, Failure>,
) -> Result<Finding, Failure> {
    try_cases(scope, Case::all(scope), trial, |count| {
        Finding::new(ClaimStatus::Exhausted, format!("true of all {count} instances with {extent}"))
    })
}

/// Tries `count` random instances of a scope, which `extent` describes. A counterexample is shrunk.
pub fn sample<P: Problem>(
    scope: &Scope,
    extent: &str,
    count: usize,
    trial: impl FnMut(&P) -> Result<Trial, Failure>,
) -> Result<Finding, Failure> {
    try_cases(scope, Case::samples(scope, 0).take(count), trial, |count| {
        Finding::new(
            ClaimStatus::Sampled,
            format!("true of {count} random instances with {extent}"),
        )
    })
}

fn try_cases<P: Problem>(
    scope: &Scope,
    cases: impl Iterator<Item = Case<P>>,
    mut trial: impl FnMut(&P) -> Result<Trial, Failure>,
    success: impl FnOnce(usize) -> Finding,
) -> Result<Finding, Failure> {
    let mut held = 0;
    for case in cases {
        match trial(&case.instance)? {
            Trial::Holds => held += 1,
            Trial::Outside => {}
            Trial::Fails(evidence) => return shrink(scope, case, evidence, trial),
        }
    }
    if held == 0 { Err("no instance met the assumptions".into()) } else { Ok(success(held)) }
}

fn shrink<P: Problem>(
    scope: &Scope,
    mut case: Case<P>,
    mut evidence: String,
    mut trial: impl FnMut(&P) -> Result<Trial, Failure>,
) -> Result<Finding, Failure> {
    let mut candidates = case.shrinks(scope);
    while let Some(candidate) = candidates.next() {
        if let Trial::Fails(how) = trial(&candidate.instance)? {
            (candidates, evidence) = (candidate.shrinks(scope), how);
            case = candidate;
        }
    }
    Ok(Finding::refuted(&case.instance, evidence))
}

#[cfg(test)]
mod tests {
    use super::{ClaimStatus, Finding};

    #[test]
    fn a_theorem_proves_a_claim_only_if_its_test_finds_no_counterexample() {
        let held = Finding::new(ClaimStatus::Sampled, "true of 3").citing("Cdnopt.a.B.c");
        assert_eq!((held.status, held.evidence.as_str()), (ClaimStatus::Proved, "true of 3"));
        assert_eq!(held.theorem.map(|theorem| theorem.name), Some("Cdnopt.a.B.c"));

        let broken = Finding::new(ClaimStatus::Refuted, "false of 1");
        assert_eq!(broken.clone().citing("Cdnopt.a.B.c"), broken);
    }
}
