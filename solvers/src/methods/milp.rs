//! The exact method for `milp`: the proving branch-and-bound, so that each result is certified.

use cdnopt_models::Problem;
use cdnopt_models::milp::Milp;

use crate::{Method, Search, SolveError};

/// The method for `milp`.
pub const METHOD: Method<Milp> = Method::<Milp>::plain().with_auto(solve);

fn solve(search: &mut Search<'_, Milp>) -> Result<(), SolveError> {
    search.branch_and_bound(Milp::FORMULATIONS[0])
}
