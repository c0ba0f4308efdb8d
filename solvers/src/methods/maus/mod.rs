//! The exact method for `maus`: local search, and then the proving branch-and-bound on the default
//! model, which branches first on which reflectors carry which streams.

use cdnopt_heuristics::maus::LOCAL_SEARCH;
use cdnopt_models::Problem;
use cdnopt_models::maus::Maus;

use crate::{Method, Search, SolveError};

/// The method for `maus`.
pub const METHOD: Method<Maus> = Method::<Maus>::plain()
    .with_start(|search| search.offer_heuristic(&LOCAL_SEARCH))
    .with_auto(solve);

fn solve(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    if search.options.threshold.is_some() {
        return search.solve_model();
    }
    search.branch_and_bound(Maus::FORMULATIONS[0])
}
