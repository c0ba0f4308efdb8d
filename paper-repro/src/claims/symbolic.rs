//! Claims that Z3 proves over symbolic values.

use cdnopt_solvers::smt::is_satisfiable;

use crate::claims::testing::{ClaimStatus, Failure, Finding};

/// An implication in SMT-LIB, and a slightly stronger twin that must fail. Were the assumptions
/// contradictory, both would go through.
pub struct Implication {
    /// Declarations and assertions.
    pub assumptions: String,
    /// A formula that follows from them.
    pub conclusion: String,
    /// A formula that does not.
    pub twin: String,
}

impl Implication {
    fn follows(&self, formula: &str) -> Result<bool, Failure> {
        Ok(!is_satisfiable(&format!("{}\n(assert (not {formula}))", self.assumptions))?)
    }
}

/// Proves each implication and refutes each twin. `evidence` says just what that shows.
pub fn prove(
    implications: impl IntoIterator<Item = Implication>,
    evidence: &str,
) -> Result<Finding, Failure> {
    for implication in implications {
        if !implication.follows(&implication.conclusion)? {
            let evidence = format!("Z3 finds values for which {} is false", implication.conclusion);
            return Ok(Finding::new(ClaimStatus::Refuted, evidence));
        }
        if implication.follows(&implication.twin)? {
            return Err(format!("the stronger twin {} holds too", implication.twin).into());
        }
    }
    Ok(Finding::new(ClaimStatus::Proved, evidence))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn attempt(assumption: &str, conclusion: &str) -> Result<ClaimStatus, Failure> {
        let assumptions = format!("(declare-const x Real) (assert {assumption})");
        let implication =
            Implication { assumptions, conclusion: conclusion.into(), twin: "(> x 1)".into() };
        prove([implication], "").map(|finding| finding.status)
    }

    #[test]
    fn true_false_and_vacuous_claims_are_told_apart() {
        assert_eq!(attempt("(>= x 1)", "(> x 0)").unwrap(), ClaimStatus::Proved);
        assert_eq!(attempt("(>= x 0)", "(> x 0)").unwrap(), ClaimStatus::Refuted);
        assert!(attempt("(< x x)", "(> x 0)").is_err());
    }
}
