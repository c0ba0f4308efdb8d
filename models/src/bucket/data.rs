//! An instance as a file states it.

use std::fmt;

use schemars::JsonSchema;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::Rational;

/// A `bucket` instance as a file states it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BucketData {
    /// The symbols that rebuild a movie. If absent, amounts are fractions of a movie.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub q: Option<u32>,
    /// The streaming rate of a movie.
    pub bitrate: Rational,
    /// The id of the server that stores every movie.
    pub repository: String,
    /// The repository and the proxies.
    pub servers: Vec<Server>,
    /// The cost of traffic, from by to, in the order of `servers`; `null` where there is no link.
    pub link_costs: Vec<Vec<Option<Cost>>>,
    /// The movies.
    pub movies: Vec<Movie>,
}

impl BucketData {
    /// An instance without q.
    pub fn new(
        bitrate: Rational,
        repository: impl Into<String>,
        servers: Vec<Server>,
        link_costs: Vec<Vec<Option<Cost>>>,
        movies: Vec<Movie>,
    ) -> Self {
        Self { q: None, bitrate, repository: repository.into(), servers, link_costs, movies }
    }
}

/// A movie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Movie {
    /// A name by which `replan` knows the movie in another instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// Its length, in the unit of storage.
    pub length: Rational,
    /// Its weight among the requests.
    pub popularity: Rational,
    /// The mean viewing time as a multiple of the length; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holding: Option<Rational>,
}

impl Movie {
    /// A movie without the optional fields.
    pub fn new(length: Rational, popularity: Rational) -> Self {
        Self { id: None, length, popularity, holding: None }
    }
}

/// The repository or a proxy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Server {
    /// Its name.
    pub id: String,
    /// Its capacity. The repository's is the movies' total length, and need not be given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storage: Option<Rational>,
    /// The rate of requests from its own users; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_rate: Option<Rational>,
    /// The price of a unit of capacity, used or not; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storage_cost: Option<Rational>,
    /// The cost of all that it sends to other servers; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upload_cost: Option<Cost>,
}

impl Server {
    /// A server with nothing but a name.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            storage: None,
            request_rate: None,
            storage_cost: None,
            upload_cost: None,
        }
    }
}

/// What traffic costs.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cost {
    /// A price per unit.
    Price(Rational),
    /// The points of a non-decreasing curve from `[0, 0]`. Its last piece runs on without end.
    Points(Vec<(Rational, Rational)>),
}

// Deriving this would lose the place and the cause of every error within a curve.
impl<'de> Deserialize<'de> for Cost {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CostVisitor)
    }
}

struct CostVisitor;

macro_rules! prices {
    ($($method:ident $value:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $value) -> Result<Cost, E> {
            Rational::deserialize(value.into_deserializer()).map(Cost::Price)
        }
    )*};
}

impl<'de> Visitor<'de> for CostVisitor {
    type Value = Cost;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a price, or the points [[0, 0], [x, y], ...] of a curve")
    }

    prices!(visit_i64 i64, visit_u64 u64, visit_f64 f64, visit_str &str);

    fn visit_seq<A: SeqAccess<'de>>(self, points: A) -> Result<Cost, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(points)).map(Cost::Points)
    }
}
