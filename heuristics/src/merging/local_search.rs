use cdnopt_models::Problem;
use cdnopt_models::merging::Merging;

use super::sorted_greedy;
use crate::{Answer, Heuristic};

/// `local-search`: from the levels that `sorted-greedy` uses, installs, removes or exchanges one
/// level at a time, and places the movies as well as those levels allow. It takes the best such
/// step until none helps. Time O(M d³) a step.
pub const LOCAL_SEARCH: Heuristic<Merging> = Heuristic::new(
    "local-search",
    "Installs, removes or exchanges a level while that helps",
    |instance, _| {
        let table = instance.table();
        let mut levels = sorted_greedy::levels(instance);
        let mut objective = table.objective(&levels);
        loop {
            let tried = neighbours(instance, &levels).map(|set| place(instance, &set));
            let valued = tried.map(|levels| (table.objective(&levels), levels));
            match valued.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(best) if best.0 < objective => (objective, levels) = best,
                _ => return Ok(Answer::new(table.placement(levels))),
            }
        }
    },
);

/// The sets of levels that differ from those in use by at most one removal and one addition.
fn neighbours(instance: &Merging, levels: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    let (used, unused): (Vec<usize>, Vec<usize>) =
        (1..=instance.depth()).partition(|level| levels.contains(level));
    let at_most_one = |levels: &[usize]| -> Vec<Option<usize>> {
        [None].into_iter().chain(levels.iter().copied().map(Some)).collect()
    };
    let (removals, additions) = (at_most_one(&used), at_most_one(&unused));
    let changes = removals
        .into_iter()
        .flat_map(move |out| additions.clone().into_iter().map(move |into| (out, into)));
    let changed = move |(out, into)| {
        used.iter().copied().filter(|&level| Some(level) != out).chain(into).collect::<Vec<_>>()
    };
    changes.map(changed).filter(|set| !set.is_empty())
}

/// The cheapest placement within a set of levels, installation aside.
fn place(instance: &Merging, set: &[usize]) -> Vec<usize> {
    if instance.data().ordered {
        instance
            .table()
            .cheapest_ordered(|level| if set.contains(&level) { 0.0 } else { f64::INFINITY })
    } else {
        instance.table().cheapest_among(|level| set.contains(&level))
    }
}
