use cdnopt_models::boxes::BoxProblem;

use super::online;
use crate::Heuristic;

/// `rainbow-coloring`: a joining box explores its neighbours, the nearest first, until it has
/// seen all labels but one, and takes that one. It has no guarantee. Time O(n² log n).
pub const fn rainbow_coloring<P: BoxProblem>() -> Heuristic<P> {
    let summary = "Online: a joining box takes the label that is furthest from it";
    Heuristic::<P>::new("rainbow-coloring", summary, |instance, _| {
        online::join(instance, |neighbours| {
            let mut seen = vec![false; instance.as_kpuflp().k()];
            let discoveries =
                neighbours.iter().filter(|&&l| !std::mem::replace(&mut seen[l], true));
            discoveries.fold(0, |_, &latest| latest)
        })
    })
    .unless(online::obstacle)
}
