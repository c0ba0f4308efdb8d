use cdnopt_models::Problem;
use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};

use super::{admit, storage};
use crate::{Failure, Heuristic};

/// `most-popular-first`: equal storage, filled with each server's most popular segments.
pub const MOST_POPULAR_FIRST: Heuristic<CrSsSp> = Heuristic::new(
    "most-popular-first",
    "Equal storage, filled with each server's most popular segments",
    |instance, _| admit(instance, Plan::nearest(most_popular(instance)?)),
);

/// Equal storage, filled with each server's most popular segments.
pub fn most_popular(instance: &CrSsSp) -> Result<Vec<Vec<usize>>, Failure> {
    let shares = storage::equal_shares(instance)?.into_iter().zip(&instance.data().servers);
    Ok(shares.map(|(share, server)| storage::keep_best(share, &server.popularity)).collect())
}
