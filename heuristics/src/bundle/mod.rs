//! Heuristics for `bundle`.

mod delivery;
mod local_search;
mod packing;

use cdnopt_models::bundle::Bundle;

pub use delivery::{BUNDLE_DELIVERY, BUNDLE_DELIVERY_PRINTED, FirstPhase, Reading};
pub use local_search::LOCAL_SEARCH;

use crate::Heuristic;

/// The heuristics for `bundle`.
pub const ALL: &[Heuristic<Bundle>] = &[BUNDLE_DELIVERY, BUNDLE_DELIVERY_PRINTED, LOCAL_SEARCH];
