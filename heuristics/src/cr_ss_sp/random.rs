use cdnopt_models::cr_ss_sp::{CrSsSp, Plan};
use cdnopt_models::random::Random;
use rand::seq::index::sample;

use super::{admit, storage};
use crate::{Failure, Heuristic};

/// `random`: equal storage, filled with random segments.
pub const RANDOM: Heuristic<CrSsSp> =
    Heuristic::new("random", "Equal storage, filled with random segments", |instance, context| {
        admit(instance, Plan::nearest(random_placement(instance, &mut context.random())?))
    });

/// Equal storage, filled with random segments.
pub fn random_placement(
    instance: &CrSsSp,
    random: &mut Random,
) -> Result<Vec<Vec<usize>>, Failure> {
    let fill = |share| {
        let mut segments = sample(random, instance.segments(), share).into_vec();
        segments.sort_unstable();
        segments
    };
    Ok(storage::equal_shares(instance)?.into_iter().map(fill).collect())
}
