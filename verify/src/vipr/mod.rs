//! A checker for VIPR 1.0 and complete 1.1, the certificate format of Cheung, Gleixner and
//! Steffy.
//!
//! A certificate states a mixed-integer program, a claim, some solutions, and a list of rows,
//! each derived from earlier ones. The file is streamed, and a row is freed after its last use.

mod assumptions;
mod constraint;
mod derivation;
mod growing;
mod statement;
mod tokens;

use std::io::BufRead;

use cdnopt_models::linear::Model;
use cdnopt_models::{Rational, Sense};

use crate::{ProofError, Proven};
use derivation::Derivations;
use statement::Statement;
use tokens::Tokens;

/// What a valid certificate shows of its program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// It has no solution.
    Infeasible,
    /// Its optimum lies in a range; `None` is an infinite end.
    Range {
        /// The direction of the objective.
        sense: Sense,
        /// The lower end.
        lower: Option<Rational>,
        /// The upper end.
        upper: Option<Rational>,
    },
}

impl Conclusion {
    /// The end of the range that bounds all solutions, and the end that one solution attains.
    fn ends(&self) -> (Option<&Rational>, Option<&Rational>) {
        match self {
            Self::Infeasible => (None, None),
            Self::Range { sense: Sense::Minimize, lower, upper } => {
                (lower.as_ref(), upper.as_ref())
            }
            Self::Range { sense: Sense::Maximize, lower, upper } => {
                (upper.as_ref(), lower.as_ref())
            }
        }
    }

    /// What it says of all solutions.
    pub fn proven(&self) -> Result<Proven, ProofError> {
        match (self, self.ends().0) {
            (Self::Infeasible, _) => Ok(Proven::Infeasible),
            (_, Some(bound)) => Ok(Proven::Bound(bound.clone())),
            (_, None) => Err(ProofError::invalid("RTP", "the certificate claims no finite bound")),
        }
    }
}

/// Checks a certificate on its own terms.
pub fn check(input: impl BufRead) -> Result<Conclusion, ProofError> {
    Proof::open(input)?.check()
}

/// Checks a certificate that must be about `model`.
pub fn check_model(model: &Model, input: impl BufRead) -> Result<Proven, ProofError> {
    let proof = Proof::open(input)?;
    if let Some(difference) = proof.difference_from(model) {
        return Err(ProofError::invalid("instance", format!("about another model: {difference}")));
    }
    proof.check()?.proven()
}

/// A certificate that has been read as far as its claim.
pub(crate) struct Proof<R> {
    tokens: Tokens<R>,
    statement: Statement,
}

impl<R: BufRead> Proof<R> {
    pub(crate) fn open(input: R) -> Result<Self, ProofError> {
        let mut tokens = Tokens::new(input);
        Ok(Self { statement: Statement::read(&mut tokens)?, tokens })
    }

    /// How the certificate's program differs from `model`, if it does.
    pub(crate) fn difference_from(&self, model: &Model) -> Option<String> {
        self.statement.difference_from(model)
    }

    pub(crate) fn check(self) -> Result<Conclusion, ProofError> {
        let Self { mut tokens, statement } = self;
        let claim = statement.read_claim(&mut tokens)?;
        let claim_line = tokens.line();
        let best = statement.read_solutions(&mut tokens)?;
        let mut derivations = Derivations::new(&statement);
        derivations.improve_on(best.clone());
        derivations.check(&claim, &mut tokens)?;
        tokens.end()?;

        let is_attained = |value: &Rational| {
            best.as_ref().is_some_and(|best| !statement.sense.prefers(value, best))
        };
        match claim.ends().1 {
            Some(value) if !is_attained(value) => {
                let cause = format!("no listed solution is as good as the claimed {value}");
                Err(ProofError::on_line(claim_line, "RTP", cause))
            }
            _ => Ok(claim),
        }
    }
}
