use cdnopt_models::merging::Merging;

use crate::{Answer, Heuristic};

/// `sorted-greedy`: by falling popularity, each movie takes the cheapest level that is no nearer
/// than that of the one before. The first movie at a level pays its installation. The result is
/// always ordered. Time O(M d) for M movies and d levels.
pub const SORTED_GREEDY: Heuristic<Merging> = Heuristic::new(
    "sorted-greedy",
    "Each movie in turn takes its cheapest level that keeps the order",
    |instance, _| Ok(Answer::new(instance.table().placement(levels(instance)))),
);

pub(super) fn levels(instance: &Merging) -> Vec<usize> {
    let table = instance.table();
    let mut levels: Vec<usize> = Vec::with_capacity(instance.movies());
    for movie in 0..instance.movies() {
        let before = levels.last().copied();
        let cost = |level: &usize| {
            let installation =
                if before == Some(*level) { 0.0 } else { table.installation(*level) };
            table.cost(movie, *level) + installation
        };
        let allowed = before.unwrap_or(1)..=instance.depth();
        levels.extend(allowed.min_by(|a, b| cost(a).total_cmp(&cost(b))));
    }
    levels
}
