//! Heuristics for `maus`. The paper leaves the general problem open.

mod bundled;
mod fill;
mod greedy;
mod local_search;
mod plan;
mod scaled;

use cdnopt_models::maus::Maus;

pub use bundled::BUNDLE_DELIVERY;
pub use greedy::GREEDY;
pub use local_search::LOCAL_SEARCH;
#[doc(hidden)]
pub use scaled::{Demand, Scaled};

use crate::Heuristic;

/// The heuristics for `maus`.
pub const ALL: &[Heuristic<Maus>] = &[GREEDY, LOCAL_SEARCH, BUNDLE_DELIVERY];
