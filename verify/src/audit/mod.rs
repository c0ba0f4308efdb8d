//! Holding heuristics against optima: one trial at a time, and then in sum.

mod ratio;
mod summary;
mod trial;

pub use ratio::{Ratio, RatioRange};
pub use summary::{Record, Row, Summary};
pub use trial::{Attempt, Claim, Contestant, Response, Trial, Verdict, judge};
