use cdnopt_models::merging::Merging;

use crate::{Answer, Heuristic};

/// `origin-only`: the baseline without replication.
pub const ORIGIN_ONLY: Heuristic<Merging> =
    Heuristic::new("origin-only", "Every movie stays at the origin", |instance, _| {
        Ok(Answer::new(instance.table().placement(vec![instance.depth(); instance.movies()])))
    });
