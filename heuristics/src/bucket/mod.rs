//! Heuristics for `bucket`.

mod bucket_filling;
mod grouping;
mod local_greedy;
mod local_search;
mod replication;
mod rounding;

use std::cmp::Reverse;

use cdnopt_models::Problem;
use cdnopt_models::bucket::{Allocation, Bucket};

pub use bucket_filling::BUCKET_FILLING;
pub use grouping::{k_means, uniform_groups};
pub use local_greedy::LOCAL_GREEDY;
#[doc(hidden)]
pub use local_search::Annealing;
pub use local_search::{LOCAL_SEARCH, round_by_cost};
pub use replication::{MOST_POPULAR_FIRST, RANDOM};
pub use rounding::round_as_published;

use crate::{Context, Failure, Heuristic};

/// The heuristics for `bucket`.
pub const ALL: &[Heuristic<Bucket>] =
    &[BUCKET_FILLING, RANDOM, MOST_POPULAR_FIRST, LOCAL_GREEDY, LOCAL_SEARCH];

/// Every heuristic takes what it cannot find elsewhere from the repository.
fn lacks_repository_links(instance: &Bucket) -> Option<&'static str> {
    instance.remote_proxy().map(|_| "it needs a link from the repository to every proxy")
}

/// The optimal fractions of an instance, whatever its q.
fn super_optimum(
    instance: &Bucket,
    context: &Context<'_, Bucket>,
) -> Result<Vec<Allocation>, Failure> {
    let optimum = context.optimum(&instance.with_q(None)?)?;
    instance.allocations(&optimum).map_err(|flaws| Failure::Optimizer(flaws.to_string()))
}

/// The movies by falling popularity, and among equals by index.
fn by_falling_popularity(instance: &Bucket) -> Vec<usize> {
    let movies = &instance.data().movies;
    let mut order: Vec<usize> = (0..movies.len()).collect();
    order.sort_by_key(|&m| Reverse(&movies[m].popularity));
    order
}
