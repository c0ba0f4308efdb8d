//! The problem `bundle`: homogeneous bundle delivery, the practical case of [`crate::maus`].
//!
//! From Liu and Simon, *Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in
//! CDNs*. All representations of a channel travel together, every link exists, the sources act as
//! one, and each delivery of a channel to an edge server counts 1.

mod check;
mod convert;
mod dot;
mod formulation;
mod groups;
mod instance;
mod trees;

pub use convert::share_sources;
pub use dot::to_dot;
pub use formulation::LEVELS;
pub use groups::Group;
pub use instance::{Bundle, BundleData};
pub use trees::{Relay, Trees, lowest_trees};
