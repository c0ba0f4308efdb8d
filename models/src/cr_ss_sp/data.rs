//! An instance as a file states it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Rational;

/// A `cr-ss-sp` instance as a file states it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CrSsSpData {
    /// The number of video segments, all of one size.
    pub segments: usize,
    /// The most segments that all servers may store together.
    pub budget: u64,
    /// The fewest segments that each server stores; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_storage: Option<u64>,
    /// A node that holds every segment, outside the budget.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repository: Option<String>,
    /// The size of a packet, in units of bandwidth times delay; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packet_size: Option<Rational>,
    /// The servers. Every other node is a router.
    pub servers: Vec<Server>,
    /// The links, each of which carries both directions.
    pub links: Vec<Link>,
    /// Given paths. A pair that has none takes the path of least delay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Vec<Route>>,
}

impl CrSsSpData {
    /// An instance without the optional fields.
    pub fn new(segments: usize, budget: u64, servers: Vec<Server>, links: Vec<Link>) -> Self {
        let (min_storage, repository, packet_size, routes) = (None, None, None, None);
        Self { segments, budget, min_storage, repository, packet_size, servers, links, routes }
    }
}

/// A server and the users that are homed at it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Server {
    /// Its node.
    pub id: String,
    /// The total bitrate of its users.
    pub demand: Rational,
    /// The weight of each segment among its users' requests.
    pub popularity: Vec<Rational>,
    /// The most segments that it can store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storage: Option<u64>,
}

impl Server {
    /// A server whose storage only the budget limits.
    pub fn new(id: impl Into<String>, demand: Rational, popularity: Vec<Rational>) -> Self {
        Self { id: id.into(), demand, popularity, storage: None }
    }
}

/// A link. Each direction has a load of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Link {
    /// One end.
    pub from: String,
    /// The other end.
    pub to: String,
    /// The propagation delay.
    pub delay: Rational,
    /// The bandwidth of each direction. Without it there is no queue.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<Rational>,
    /// Other traffic in each direction; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<Rational>,
}

impl Link {
    /// A link without a queue.
    pub fn new(from: impl Into<String>, to: impl Into<String>, delay: Rational) -> Self {
        Self { from: from.into(), to: to.into(), delay, bandwidth: None, background: None }
    }

    /// The bandwidth that the background traffic leaves. A load must stay below it.
    pub fn capacity(&self) -> Option<Rational> {
        Some(self.bandwidth.as_ref()? - self.background.clone().unwrap_or_default())
    }
}

/// A path that carries a share of the traffic from its first node to its last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Route {
    /// The nodes from the sender to the receiver.
    pub path: Vec<String>,
    /// Its share. The shares of a pair sum to 1.
    pub share: Rational,
}

impl Route {
    /// A route of these fields.
    pub fn new(path: Vec<String>, share: Rational) -> Self {
        Self { path, share }
    }
}
