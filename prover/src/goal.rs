use cdnopt_models::{Rational, limits};

use crate::{Deadline, Parameters};

/// How much to prove, and at what cost.
#[derive(Clone, Debug)]
#[must_use]
pub struct Goal {
    pub(crate) deadline: Deadline,
    pub(crate) gap: Rational,
    pub(crate) leaves_time_to_check: bool,
    pub(crate) may_stream: bool,
    pub(crate) max_nodes: u64,
    pub(crate) max_bytes: u64,
    pub(crate) start: Option<Vec<Rational>>,
    pub(crate) threshold: Option<Rational>,
    pub(crate) parameters: Parameters,
}

impl Goal {
    /// The exact optimum, by a deadline.
    pub fn new(deadline: Deadline) -> Self {
        Self {
            deadline,
            gap: Rational::ZERO,
            leaves_time_to_check: false,
            may_stream: false,
            max_nodes: u64::MAX,
            max_bytes: limits::PROOF_BYTES,
            start: None,
            threshold: None,
            parameters: Parameters::DEFAULT,
        }
    }

    /// Stops in time for the proof, as it has grown, to be checked by the deadline.
    pub fn leaving_time_to_check(self) -> Self {
        Self { leaves_time_to_check: true, ..self }
    }

    /// Hands a long proof to [`Callbacks::stream`](crate::Callbacks::stream) as it grows. It then
    /// has no limit on its size.
    pub fn streaming(self) -> Self {
        Self { may_stream: true, ..self }
    }

    /// Is content with a bound within this fraction of the best point.
    pub fn with_gap(self, gap: Rational) -> Self {
        Self { gap, ..self }
    }

    /// Stops branching after so many nodes.
    pub fn with_nodes(self, max_nodes: u64) -> Self {
        Self { max_nodes, ..self }
    }

    /// Stops branching once the derived rows take so many bytes, in place of [`limits::PROOF_BYTES`].
    pub fn with_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Starts from a feasible point.
    pub fn with_start(self, start: Option<Vec<Rational>>) -> Self {
        Self { start, ..self }
    }

    /// Is content with a point at least this good, or with a bound that rules one out.
    pub fn with_threshold(self, threshold: Option<Rational>) -> Self {
        Self { threshold, ..self }
    }

    /// Replaces [`Parameters::DEFAULT`].
    pub fn with_parameters(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }
}
