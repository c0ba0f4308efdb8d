//! The problem `maus`: which live streams reach which edge servers, and along which trees.
//!
//! From Liu and Simon, *Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in
//! CDNs*. Sources feed reflectors, and reflectors feed one another and the edge servers. Each link
//! that a stream uses costs its sender the stream's bitrate.

mod check;
mod data;
mod dot;
mod draw;
pub(crate) mod forest;
mod formulation;
mod instance;
mod network;

pub use data::{EdgeServer, Forwarder, MausData, Stream, Streams};
pub use dot::to_dot;
pub use forest::Link;
pub use instance::Maus;
pub use network::Network;

pub(crate) use dot::{Drawing, Role};
