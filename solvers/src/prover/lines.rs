//! The rows that hold at every node: the model's, and those derived from them.

use std::borrow::Cow;

use cdnopt_models::linear::Row;

use crate::clp;
use crate::floats::float_row;

/// A row, exactly and in floating point.
pub(super) struct Line<'a> {
    pub(super) exact: Cow<'a, Row>,
    /// The exact row times `scale`.
    pub(super) float: clp::Row,
    pub(super) scale: f64,
    /// Its index in the certificate.
    pub(super) index: usize,
}

/// Nonzero float multipliers, each with its line.
pub(super) type Hint = Vec<(usize, f64)>;

impl<'a> Line<'a> {
    pub(super) fn new(exact: Cow<'a, Row>, index: usize) -> Self {
        let (float, scale) = float_row(&exact);
        Self { exact, float, scale, index }
    }

    /// How far a point is inside the float row; below 0 if it is outside.
    pub(super) fn slack(&self, values: &[f64]) -> f64 {
        let activity: f64 = self.float.entries.iter().map(|&(at, by)| by * values[at]).sum();
        (activity - self.float.lower).min(self.float.upper - activity)
    }
}
