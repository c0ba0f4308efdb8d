//! Solutions.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::CrSsSp;
use crate::Rational;

/// A solution: what each server stores, and where it fetches the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// The segments of each server, in the order of the instance.
    pub stored: Vec<Vec<usize>>,
    /// Who serves whom. A server and segment that is left out uses the nearest copy.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub selection: Vec<Share>,
}

/// A part of one server's requests for one segment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Share {
    /// The server at which the requests arrive.
    pub server: String,
    /// The segment.
    pub segment: usize,
    /// The server or repository that streams them.
    pub from: String,
    /// The part. Those of a server and segment sum to 1.
    pub share: Rational,
}

/// How one server divides its requests for one segment, by index.
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    /// The server.
    pub server: usize,
    /// The segment.
    pub segment: usize,
    /// Senders, each with a weight.
    pub weights: Vec<(usize, Rational)>,
}

impl Plan {
    /// A placement in which every server uses the nearest copy.
    pub fn nearest(stored: Vec<Vec<usize>>) -> Self {
        Self { stored, selection: Vec::new() }
    }

    /// A placement with a selection. Weights that are not positive, or whose sender lacks the
    /// segment, are dropped, and the rest scaled to sum to 1. What the nearest copy would serve
    /// anyway is left out, unless another is as near.
    #[doc(hidden)]
    pub fn with_splits(
        instance: &CrSsSp,
        stored: Vec<Vec<usize>>,
        splits: impl IntoIterator<Item = Split>,
    ) -> Self {
        let holders = instance.holders(&stored);
        let mut selection = Vec::new();
        for Split { server, segment, mut weights } in splits {
            let holders = &holders[segment];
            weights.retain(|(sender, weight)| weight.is_positive() && holders.contains(sender));
            if let [(only, _)] = weights[..] {
                let delay = |sender| instance.delay(sender, server);
                let further = |&other: &usize| delay(other).is_none_or(|d| Some(d) > delay(only));
                if holders.iter().filter(|&&other| other != only).all(further) {
                    continue;
                }
            }
            let total: Rational = weights.iter().map(|(_, weight)| weight).sum();
            selection.extend(weights.into_iter().map(|(sender, weight)| Share {
                server: instance.id(server).into(),
                segment,
                from: instance.id(sender).into(),
                share: weight / &total,
            }));
        }
        Self { stored, selection }
    }
}
