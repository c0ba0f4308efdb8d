//! The counting argument for `bundle`.
//!
//! Every bundle that is sent goes to an edge server or to a reflector. A reflector that sends any
//! must receive one, so it adds at most b − 1 to the deliveries, and the source adds at most b*.
//! Nor can there be more deliveries than reflectors can send, or than the edge servers can take
//! of the channels that the source can feed. [`Bundle::upper_bound`] is the least of the three.

use cdnopt_models::bundle::Bundle;
use cdnopt_models::json::Node;
use serde::{Deserialize, Serialize};

use crate::{ProofError, Proven};

/// An argument. Where counting falls short, the certificate holds a VIPR proof instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Argument {
    /// Count what is sent and what is received. It needs nothing but the instance.
    Counting,
}

/// Derives the bound of an argument.
pub fn check(instance: &Bundle, argument: Node<'_>) -> Result<Proven, ProofError> {
    let Argument::Counting = argument.read()?;
    Ok(Proven::Bound(instance.upper_bound().into()))
}
