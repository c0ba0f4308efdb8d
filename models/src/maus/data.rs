//! Instances and solutions as files state them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Rational;

/// A `maus` instance as a file states it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MausData {
    /// The bitrate of each representation.
    pub bitrates: Vec<Rational>,
    /// The number of channels.
    pub channels: usize,
    /// The nodes that have every stream.
    pub sources: Vec<Forwarder>,
    /// The nodes that pass streams on.
    pub reflectors: Vec<Forwarder>,
    /// The nodes that want streams.
    pub edge_servers: Vec<EdgeServer>,
    /// Directed links, each from a source to a reflector, or from a reflector to another or to an
    /// edge server. If absent, all of those exist.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<(String, String)>>,
}

impl MausData {
    /// An instance with no nodes yet, in which every link will exist.
    pub fn new(bitrates: Vec<Rational>, channels: usize) -> Self {
        let (sources, reflectors, edge_servers) = Default::default();
        Self { bitrates, channels, sources, reflectors, edge_servers, links: None }
    }
}

/// A source or a reflector.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Forwarder {
    /// A name that no other node has.
    pub id: String,
    /// The total bitrate that it can send.
    pub capacity: Rational,
}

impl Forwarder {
    /// A forwarder of these fields.
    pub fn new(id: impl Into<String>, capacity: impl Into<Rational>) -> Self {
        Self { id: id.into(), capacity: capacity.into() }
    }
}

/// An edge server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EdgeServer {
    /// A name that no other node has.
    pub id: String,
    /// What each stream is worth to it, by representation and then by channel.
    pub utility: Vec<Vec<Rational>>,
}

impl EdgeServer {
    /// An edge server of these fields.
    pub fn new(id: impl Into<String>, utility: Vec<Vec<Rational>>) -> Self {
        Self { id: id.into(), utility }
    }
}

/// A solution: the delivery trees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Streams {
    /// Each stream at most once. One that is left out is not delivered.
    pub streams: Vec<Stream>,
}

/// The trees of one representation of one channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stream {
    /// A position in `bitrates`.
    pub representation: usize,
    /// A channel, counted from 0.
    pub channel: usize,
    /// The links that carry it, each as the ids of its sender and its receiver.
    pub links: Vec<(String, String)>,
}
