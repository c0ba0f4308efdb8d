//! A reconstruction of the approximation of Yi and Li, which the paper cites but does not give.
//!
//! Let L(j) be the total distance from client j to its k nearest boxes; the sum of the L(j) is a
//! lower bound. Clients are taken by rising L(j). If no label repeats among j's k nearest boxes,
//! the unlabelled ones get the missing labels, and j pays L(j). Otherwise two of them are
//! labelled, and the nearer, f, is within L(j)/2. An earlier client i labelled f and has every
//! label nearby, so j pays at most k·d(j,f) + (k − 1)·L(i) ≤ (3k/2 − 1)·L(j).

use cdnopt_models::Rational;
use cdnopt_models::boxes::{BoxProblem, Kpuflp, Labels, is_metric};

use super::labelling::{Costs, Labelling};
use crate::{Answer, Guarantee, Heuristic};

/// `kpuflp-greedy`. Boxes that no client labels take the label that saves most, or stay closed if
/// none saves its set-up cost. Time O(m n log n + m n k) for m clients and n boxes.
pub const fn greedy<P: BoxProblem>() -> Heuristic<P> {
    let summary = "Clients label their k nearest boxes, the best placed client first";
    Heuristic::<P>::new("kpuflp-greedy", summary, |instance, _| {
        let instance = instance.as_kpuflp();
        let costs = Costs::of(instance);
        let mut labelling = Labelling::new(&costs, label_nearest_boxes(instance));
        labelling.open_closed_boxes();
        Ok(Answer::new(labelling.solution()))
    })
    .with_guarantee(Guarantee {
        statement: "3k/2 - 1, for k >= 2, metric distances and no set-up costs",
        ratio: |instance, _| {
            let instance = instance.as_kpuflp();
            let applies = instance.k() >= 2 && !instance.has_setup_costs() && is_metric(instance);
            applies.then(|| Rational::from(3 * instance.k() - 2) / Rational::from(2))
        },
    })
}

pub(super) fn label_nearest_boxes(instance: &Kpuflp) -> Labels {
    let k = instance.k();
    let nearest = |client: usize| {
        let boxes = instance.nearest_first(client)[..k].to_vec();
        (boxes.iter().map(|&b| &instance.distances(client)[b]).sum::<Rational>(), boxes)
    };
    let mut clients: Vec<_> = (0..instance.clients()).map(nearest).collect();
    clients.sort_by(|a, b| a.0.cmp(&b.0));

    let mut labels: Vec<Option<usize>> = vec![None; instance.boxes()];
    for (_, boxes) in clients {
        let mut present = vec![false; k];
        let mut held = boxes.iter().filter_map(|&b| labels[b]);
        if held.any(|label| std::mem::replace(&mut present[label], true)) {
            continue;
        }
        let mut missing = (0..k).filter(|&label| !present[label]);
        boxes.iter().for_each(|&b| labels[b] = labels[b].or_else(|| missing.next()));
    }
    Labels { labels }
}
