//! Heuristics for `merging`. Each chooses levels; under MPatch, a movie then gets the best window
//! and prefix for its level.

mod local_search;
mod origin_only;
mod sorted_greedy;

use cdnopt_models::merging::Merging;

pub use local_search::LOCAL_SEARCH;
pub use origin_only::ORIGIN_ONLY;
pub use sorted_greedy::SORTED_GREEDY;

use crate::Heuristic;

/// The heuristics for `merging`.
pub const ALL: &[Heuristic<Merging>] = &[ORIGIN_ONLY, SORTED_GREEDY, LOCAL_SEARCH];
