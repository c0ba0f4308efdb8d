//! The pricing argument for `maus`.
//!
//! Each delivery takes its bitrate λ from some reflector's capacity. So for any price p ≥ 0 on a
//! unit of capacity, the utility is at most
//!
//! ```text
//! p Σ_r c(r) + Σ_{u, stream} max(0, α − p λ),
//! ```
//!
//! and it is a whole multiple of the utilities' common unit. This ignores the links and the
//! sources: it serves instances that are too large for a VIPR proof.

use cdnopt_models::Rational;
use cdnopt_models::json::Node;
use cdnopt_models::maus::Maus;
use serde::{Deserialize, Serialize};

use crate::{ProofError, Proven};

/// An argument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Argument {
    /// The price of a unit of the reflectors' capacity.
    pub price: Rational,
}

/// Derives the bound of an argument.
pub fn check(instance: &Maus, argument: Node<'_>) -> Result<Proven, ProofError> {
    let Argument { price } = argument.read()?;
    if price.is_negative() {
        return Err(ProofError::invalid("price", "it must be 0 or more"));
    }
    let network = instance.network();
    let utilities = |stream| network.edge_servers().map(move |u| instance.utility(u, stream));
    let mut bound = network.reflectors().map(|r| instance.capacity(r)).sum::<Rational>() * &price;
    for stream in 0..instance.streams() {
        let cost = &price * instance.bitrate(stream);
        bound += utilities(stream)
            .filter(|&gain| *gain > cost)
            .map(|gain| gain - &cost)
            .sum::<Rational>();
    }
    let unit = Rational::common_unit((0..instance.streams()).flat_map(utilities));
    Ok(Proven::Bound(unit.map_or(Rational::ZERO, |unit| (bound / &unit).floor() * unit)))
}
