use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One of `count` equal parts of an audit. Parts run from 1 to `count`; 0 is another name for the
/// last, so that job arrays may count from either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    /// Which one.
    pub part: usize,
    /// Of how many.
    pub count: usize,
}

impl Shard {
    /// An audit that is not split.
    pub const WHOLE: Self = Self { part: 1, count: 1 };

    /// Its share of the indices below `instances`.
    pub(super) fn indices(self, instances: usize) -> impl Iterator<Item = usize> {
        (self.part - 1..instances).step_by(self.count)
    }

    pub(super) fn holds(self, index: usize) -> bool {
        index % self.count + 1 == self.part
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(part, count)| Some((part.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((0, count @ 1..=1_000_000)) => Ok(Self { part: count, count }),
            Some((part, count @ 1..=1_000_000)) if part <= count => Ok(Self { part, count }),
            _ => Err("write a shard as I/N, such as 2/8, with I at most N and N at most a million"
                .into()),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.part, self.count)
    }
}
