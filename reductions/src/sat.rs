//! Satisfiability.

use cdnopt_models::{InputError, Violations};

use crate::Question;

/// A formula in conjunctive normal form. Clauses may have any width, repeat a literal, hold a
/// literal and its negation, or be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    variables: usize,
    clauses: Vec<Vec<i32>>,
}

impl Formula {
    /// A formula over the variables 1 to `variables`, in which `-v` is the negation of `v`.
    pub fn new(variables: usize, clauses: Vec<Vec<i32>>) -> Result<Self, InputError> {
        let is_foreign = |literal: &&i32| !(1..=variables).contains(&(literal.unsigned_abs() as _));
        match clauses.iter().flatten().find(is_foreign) {
            Some(literal) => Err(InputError::new(format!(
                "the literal {literal} names none of the variables 1 to {variables}"
            ))),
            None => Ok(Self { variables, clauses }),
        }
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The clauses.
    pub fn clauses(&self) -> &[Vec<i32>] {
        &self.clauses
    }
}

/// The variable of a literal, counted from 0, and the value that makes the literal true.
pub(crate) fn meaning(literal: i32) -> (usize, bool) {
    (literal.unsigned_abs() as usize - 1, literal > 0)
}

/// The meaning of the first literal of a clause that the `values` make true.
pub(crate) fn true_literal(clause: &[i32], values: &[bool]) -> Option<(usize, bool)> {
    let mut meanings = clause.iter().map(|&literal| meaning(literal));
    meanings.find(|(variable, value)| values.get(*variable) == Some(value))
}

impl Question for Formula {
    /// The value of each variable, in order.
    type Witness = Vec<bool>;

    fn check(&self, values: &Vec<bool>) -> Result<(), Violations> {
        if values.len() != self.variables {
            let message = format!("{} values for {} variables", values.len(), self.variables);
            return Err(Violations::of("wrong-length", message));
        }
        let mut violations = Violations::default();
        for (clause, number) in self.clauses.iter().zip(1..) {
            if true_literal(clause, values).is_none() {
                violations.add("false-clause", format_args!("clause {number} has no true literal"));
            }
        }
        violations.into_result()
    }
}
