use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Rational;

/// The exact objective of a solution, or the rules that it breaks.
pub type Evaluation = Result<Rational, Violations>;

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    /// A stable name in kebab case, such as `unused-label`.
    pub rule: String,
    /// Where and by how much it is broken.
    pub message: String,
}

/// The broken rules of a solution. Only the first hundred are kept.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Violations(Vec<Violation>);

impl Violations {
    const KEPT: usize = 100;

    /// A single broken rule.
    #[doc(hidden)]
    pub fn of(rule: &str, message: impl fmt::Display) -> Self {
        let mut violations = Self::default();
        violations.add(rule, message);
        violations
    }

    /// Records a broken rule.
    #[doc(hidden)]
    pub fn add(&mut self, rule: &str, message: impl fmt::Display) {
        if self.0.len() < Self::KEPT {
            self.0.push(Violation { rule: rule.into(), message: message.to_string() });
        }
    }

    /// `Ok` if nothing was recorded.
    #[doc(hidden)]
    pub fn into_result(self) -> Result<(), Self> {
        if self.0.is_empty() { Ok(()) } else { Err(self) }
    }

    /// The violations, in the order found.
    pub fn iter(&self) -> impl Iterator<Item = &Violation> {
        self.0.iter()
    }

    /// Whether the rule of this name is broken.
    pub fn breaks(&self, rule: &str) -> bool {
        self.iter().any(|violation| violation.rule == rule)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.message)
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 3;
        let shown: Vec<String> = self.iter().take(SHOWN).map(ToString::to_string).collect();
        f.write_str(&shown.join("; "))?;
        if self.0.len() > SHOWN { f.write_str("; and more") } else { Ok(()) }
    }
}

impl std::error::Error for Violations {}
