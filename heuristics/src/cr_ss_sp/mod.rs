//! Heuristics for `cr-ss-sp`.

mod distributed;
mod local_greedy;
mod local_search;
mod most_popular_first;
mod random;
mod storage;
mod workload;

use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};
use cdnopt_models::{Problem, Rational};

pub use distributed::{CR_SS_SP, Ending, Neighbourhood, Overlay, Tuning, parent_chances};
pub use local_greedy::{LOCAL_GREEDY, greedy_store};
pub use local_search::{LOCAL_SEARCH, Response, balanced, improve};
pub use most_popular_first::{MOST_POPULAR_FIRST, most_popular};
pub use random::{RANDOM, random_placement};
pub use storage::keep_best;
pub use workload::{Flow, Workload};

use crate::{Answer, Attempt, Failure, Heuristic};

/// The heuristics for `cr-ss-sp`.
pub const ALL: &[Heuristic<CrSsSp>] =
    &[RANDOM, MOST_POPULAR_FIRST, LOCAL_GREEDY, CR_SS_SP, LOCAL_SEARCH];

/// The plan as an answer, or the admission that it leaves a segment unstored or overloads a link.
/// Any other flaw is a fault of the heuristic, and is left for the caller's check to find.
fn admit(instance: &CrSsSp, plan: Plan) -> Attempt<Plan> {
    match instance.evaluate(&plan, &Rational::ZERO) {
        Err(broken) if broken.breaks("unstored-segment") || broken.breaks("link-overloaded") => {
            Err(Failure::NoSolution(broken.to_string()))
        }
        _ => Ok(Answer::new(plan)),
    }
}
