//! The problem `bucket`: how much of each coded movie a server stores, and where it gets the rest.
//!
//! From Chang and Chan, *Bucket-Filling: An Asymptotically Optimal Video-on-Demand Network With
//! Source Coding*. A movie is coded so that any q of its symbols rebuild it. A request carries a
//! bucket of q symbols, which its home server fills from its own store and from other servers.
//! Without q the amounts are fractions of a movie: the paper's linear program.

mod costs;
mod curve;
mod data;
mod draw;
mod evaluate;
mod formulation;
mod instance;
mod mend;
mod solution;
mod validation;

pub use costs::Costs;
pub use curve::{Curve, Kink};
pub use data::{BucketData, Cost, Movie, Server};
pub use instance::{Bucket, Link};
pub use solution::{Allocation, Plan, Plans};
pub use validation::{MAX_MOVIES, MAX_Q, MAX_SERVERS};
