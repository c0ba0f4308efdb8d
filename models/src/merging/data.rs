use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{InputError, Rational, validate};

const MOST_LEVELS: u64 = 32;
const MOST_CLIENTS: u64 = 1_000_000_000_000_000;
/// Movies times levels: the entries of the table of costs.
const MOST_CHOICES: u64 = 2_000_000;
/// Beyond this exponent the popularity of the last movie could underflow.
const STEEPEST_ZIPF: i64 = 30;

/// A way to merge the streams of clients that watch one movie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scheme {
    /// A late client joins a multicast, and gets the start that it missed by unicast.
    Patching,
    /// Patching up to a proxy at level 1, which serves each client by unicast.
    Gleaning,
    /// A proxy at level 1 keeps a prefix of the movie, and patches towards its clients.
    Mpatch,
}

impl Scheme {
    /// Every scheme.
    pub const ALL: [Self; 3] = [Self::Patching, Self::Gleaning, Self::Mpatch];

    /// Its name in instance files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Patching => "patching",
            Self::Gleaning => "gleaning",
            Self::Mpatch => "mpatch",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A `merging` instance as a file states it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MergingData {
    /// How streams are merged.
    pub scheme: Scheme,
    /// The number of movies.
    pub movies: usize,
    /// The exponent of the movies' Zipf popularity.
    pub zipf: Rational,
    /// The children of a server at each level, from level 1 up to the origin.
    pub fanout: Vec<u64>,
    /// The cost of a stream on a link below each level, from level 1 up to the origin.
    pub link_costs: Vec<Rational>,
    /// The cost of a stream at the server that sends it.
    pub stream_cost: Rational,
    /// The cost of storing a movie on a server.
    pub storage_cost: Rational,
    /// The cost of each server of a level in use.
    pub installation_cost: Rational,
    /// Whether no movie may be further from the clients than a less popular one.
    #[serde(default)]
    pub ordered: bool,
    /// A virtual cost for each request and link that it crosses.
    #[serde(default)]
    pub penalty: Rational,
}

impl MergingData {
    /// An instance with the paper's Zipf exponent and storage cost, both 1, and no other costs.
    pub fn new(scheme: Scheme, movies: usize, fanout: Vec<u64>) -> Self {
        Self {
            scheme,
            movies,
            zipf: Rational::ONE,
            link_costs: vec![Rational::ZERO; fanout.len()],
            fanout,
            stream_cost: Rational::ZERO,
            storage_cost: Rational::ONE,
            installation_cost: Rational::ZERO,
            ordered: false,
            penalty: Rational::ZERO,
        }
    }

    pub(super) fn validate(&self) -> Result<(), InputError> {
        let levels = self.fanout.len();
        validate::count("fanout", levels as u64, 1, MOST_LEVELS)?;
        validate::count("movies", self.movies as u64, 1, MOST_CHOICES / levels as u64)?;
        for (level, &children) in self.fanout.iter().enumerate() {
            validate::count(format_args!("fanout[{level}]"), children, 1, MOST_CLIENTS)?;
        }
        if self.fanout.iter().copied().fold(1, u64::saturating_mul) > MOST_CLIENTS {
            let cause = format!("its product, the clients, is past the limit of {MOST_CLIENTS}");
            return Err(InputError::at("fanout", cause));
        }
        validate::vector("link_costs", &self.link_costs, (levels, "level"))?;
        for (name, value) in [
            ("zipf", &self.zipf),
            ("stream_cost", &self.stream_cost),
            ("storage_cost", &self.storage_cost),
            ("installation_cost", &self.installation_cost),
            ("penalty", &self.penalty),
        ] {
            validate::non_negative(value, || name.into())?;
        }
        if self.zipf > STEEPEST_ZIPF.into() {
            let cause = format!("{} is past the limit of {STEEPEST_ZIPF}", self.zipf.readable());
            return Err(InputError::at("zipf", cause));
        }
        Ok(())
    }
}

/// A solution. Each list has an entry for each movie, the most popular first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Placement {
    /// The level that keeps the movie, from 1, next to the clients, up to the origin.
    pub levels: Vec<usize>,
    /// For `mpatch`: the patching window T, as a share of the movie from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<Rational>>,
    /// For `mpatch`: the share v of the movie that level 1 keeps, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prefixes: Option<Vec<Rational>>,
}

impl From<Vec<usize>> for Placement {
    fn from(levels: Vec<usize>) -> Self {
        Self { levels, windows: None, prefixes: None }
    }
}
