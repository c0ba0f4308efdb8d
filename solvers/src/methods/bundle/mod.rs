//! The exact method for `bundle`.
//!
//! Where channels hold many reflectors, local search meets the counting bound in near-linear time.
//! What is left is bin packing with few items to a bin, for which the arc-flow model is tight.

use cdnopt_heuristics::bundle::LOCAL_SEARCH;
use cdnopt_models::Problem;
use cdnopt_models::bundle::{Bundle, LEVELS};
use cdnopt_verify::arguments::bundle::{Argument, check};

use crate::{Method, Search, SolveError};

/// The method for `bundle`.
pub const METHOD: Method<Bundle> = Method::<Bundle>::plain()
    .with_start(|search| search.offer_heuristic(&LOCAL_SEARCH))
    .with_auto(solve)
    .with_argument(check);

/// Past this many coefficients, the arc-flow model's relaxation costs more than it saves.
const MOST_LEVEL_ENTRIES: u64 = 300_000;

fn solve(search: &mut Search<'_, Bundle>) -> Result<(), SolveError> {
    search.certify(&Argument::Counting)?;
    if search.should_stop() {
        return Ok(());
    }
    match search.instance().model_entries(LEVELS) {
        ..=MOST_LEVEL_ENTRIES => search.branch_and_bound(LEVELS),
        _ => search.solve_model(),
    }
}
