//! Cheap sets of boxes at given prices, by local search.

/// The cost of fetching one label from a set of boxes; `fetch` is box by client.
pub(super) fn fetch_cost(fetch: &[Vec<f64>], set: &[usize]) -> f64 {
    let nearest =
        |client: usize| set.iter().map(|&b| fetch[b][client]).fold(f64::INFINITY, f64::min);
    (0..fetch[0].len()).map(nearest).sum()
}

/// A client's nearest two members of a set.
#[derive(Clone, Copy)]
struct Reach {
    nearest: f64,
    second: f64,
    /// The position of the nearest in the set.
    member: usize,
}

fn reaches(fetch: &[Vec<f64>], set: &[usize]) -> Vec<Reach> {
    let unreached = Reach { nearest: f64::INFINITY, second: f64::INFINITY, member: 0 };
    let mut reaches = vec![unreached; fetch[0].len()];
    for (member, &b) in set.iter().enumerate() {
        for (reach, &cost) in reaches.iter_mut().zip(&fetch[b]) {
            if cost < reach.nearest {
                *reach = Reach { nearest: cost, second: reach.nearest, member };
            } else if cost < reach.second {
                reach.second = cost;
            }
        }
    }
    reaches
}

/// Makes the best addition, removal or swap until none gains `least_gain`, and returns the set,
/// sorted. All swaps for one new box are priced in one pass over the clients (Whitaker).
pub(super) fn descend(
    fetch: &[Vec<f64>],
    opening: &[f64],
    mut set: Vec<usize>,
    least_gain: f64,
) -> Vec<usize> {
    loop {
        let reaches = reaches(fetch, &set);
        let mut best = (-least_gain, None, None);
        let mut consider = |change: f64, leaving, joining| {
            if change < best.0 {
                best = (change, leaving, joining);
            }
        };
        let mut losses = vec![0.0; set.len()];
        reaches.iter().for_each(|reach| losses[reach.member] += reach.second - reach.nearest);
        for member in (0..set.len()).filter(|_| set.len() > 1) {
            consider(losses[member] - opening[set[member]], Some(member), None);
        }
        for joining in (0..fetch.len()).filter(|b| !set.contains(b)) {
            let mut change = opening[joining];
            losses.fill(0.0);
            for (reach, &cost) in reaches.iter().zip(&fetch[joining]) {
                let extra = cost - reach.nearest;
                change += extra.min(0.0);
                losses[reach.member] += extra.max(0.0).min(reach.second - reach.nearest);
            }
            consider(change, None, Some(joining));
            for (member, loss) in losses.iter().enumerate() {
                consider(change + loss - opening[set[member]], Some(member), Some(joining));
            }
        }
        let (_, leaving, joining) = best;
        if leaving.or(joining).is_none() {
            set.sort_unstable();
            return set;
        }
        leaving.into_iter().for_each(|member| _ = set.swap_remove(member));
        set.extend(joining);
    }
}
