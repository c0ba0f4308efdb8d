//! The problem `cr-ss-sp`: content replication, server selection and storage planning.
//!
//! From Ren, Chan, Shi and Zhang, *Distributed Joint Optimization for Large-Scale
//! Video-on-Demand*. Servers share a budget of storage, and fetch the segments that they lack from
//! one another or from a repository, over links whose delay grows with their load.
//!
//! A *sender* is a server by its index, or the repository, whose index follows the last server's.

mod data;
mod draw;
mod evaluate;
mod formulation;
mod instance;
mod mend;
mod network;
mod plan;
mod queue;
mod routing;
#[cfg(test)]
mod tests;

pub use data::{CrSsSpData, Link, Route, Server};
pub use instance::{CrSsSp, MAX_SERVERS};
pub use plan::{Plan, Share, Split};
pub use queue::{Queue, Tangent};
pub use routing::{Hop, Path};
