//! The best choice of one set of holders for each segment, by dynamic programming over storage.

use std::collections::BTreeMap;

use cdnopt_models::Rational;
use cdnopt_models::cr_ss_sp::CrSsSp;

use super::holders::Holders;

/// The most candidates beyond one for each segment, and the most work, in counts copied.
pub(super) const MAX_CANDIDATES: usize = 50_000;
const MAX_WORK: usize = 100_000_000;

/// A set of holders for one segment.
pub(super) struct Candidate {
    pub(super) holders: Holders,
    /// How far its priced cost is above the segment's least.
    pub(super) excess: i64,
    /// Its exact cost, without prices.
    pub(super) cost: Rational,
}

/// There are too many states.
pub(super) struct TooLarge;

/// The copies on each server, counted only as far as a limit can tell, and then the total.
type Counts = Vec<u32>;

/// The ways to some counts: the least excess of any, and the least cost of any with its last step.
struct State {
    excess: i64,
    cost: Rational,
    step: Step,
}

/// The position of the state before, and of the candidate taken.
type Step = (u32, u32);

/// A choice within the limits on storage, which costs no more than any such choice whose excesses
/// sum to less than `room`. `None` means that there is none of those.
pub(super) fn best(
    instance: &CrSsSp,
    mut candidates: Vec<Vec<Candidate>>,
    room: i64,
) -> Result<Option<(Rational, Vec<Holders>)>, TooLarge> {
    candidates.iter_mut().for_each(|all| all.sort_by_key(|candidate| candidate.excess));
    // Segments that have little choice go first, while there are few states.
    let mut order: Vec<usize> = (0..candidates.len()).collect();
    order.sort_by_key(|&j| std::cmp::Reverse(candidates[j].get(1).map_or(i64::MAX, |c| c.excess)));
    let start = State { excess: 0, cost: Rational::ZERO, step: (0, 0) };
    let mut states = BTreeMap::from([(vec![0; instance.servers() + 1], start)]);
    let (mut steps, mut work) = (Vec::<Vec<Step>>::new(), MAX_WORK);
    for &segment in &order {
        states = advance(instance, &states, &candidates[segment], room, &mut work)?;
        steps.push(states.values().map(|state| state.step).collect());
    }
    let has_least = |counts: &Counts| {
        counts[..instance.servers()].iter().all(|&count| count as usize >= instance.min_storage())
    };
    let complete = states.into_iter().enumerate().filter(|(_, (counts, _))| has_least(counts));
    let Some((cost, mut position)) = complete.map(|(at, (_, state))| (state.cost, at)).min() else {
        return Ok(None);
    };
    let mut holders = vec![Vec::new(); order.len()];
    for (&segment, steps) in order.iter().zip(&steps).rev() {
        let (before, taken) = steps[position];
        holders[segment].clone_from(&candidates[segment][taken as usize].holders);
        position = before as usize;
    }
    Ok(Some((cost, holders)))
}

fn advance(
    instance: &CrSsSp,
    states: &BTreeMap<Counts, State>,
    candidates: &[Candidate],
    room: i64,
    work: &mut usize,
) -> Result<BTreeMap<Counts, State>, TooLarge> {
    const MAX_CELLS: usize = 8_000_000;
    let (mut next, size) = (BTreeMap::<Counts, State>::new(), instance.servers() + 32);
    for ((counts, state), before) in states.iter().zip(0..) {
        let fitting = candidates.iter().take_while(|c| c.excess < room - state.excess);
        for (candidate, taken) in fitting.zip(0..) {
            *work =
                work.checked_sub(size).filter(|_| next.len() * size < MAX_CELLS).ok_or(TooLarge)?;
            let Some(counts) = with_copies(instance, counts, &candidate.holders) else { continue };
            let (excess, cost) = (state.excess + candidate.excess, &state.cost + &candidate.cost);
            let step = (before, taken);
            match next.get_mut(&counts) {
                None => drop(next.insert(counts, State { excess, cost, step })),
                Some(known) if cost < known.cost => {
                    *known = State { excess: excess.min(known.excess), cost, step };
                }
                Some(known) => known.excess = excess.min(known.excess),
            }
        }
    }
    Ok(next)
}

/// The counts after one more segment, unless they pass a cap or the budget.
fn with_copies(instance: &CrSsSp, counts: &Counts, holders: &[usize]) -> Option<Counts> {
    let (mut counts, total) = (counts.clone(), instance.servers());
    for &server in holders.iter().filter(|&&holder| holder < total) {
        let (count, most) = (counts[server] as usize, instance.max_storage(server));
        let is_capped = most < instance.segments().min(instance.budget());
        if (is_capped && count == most) || counts[total] as usize == instance.budget() {
            return None;
        }
        counts[server] += u32::from(is_capped || count < instance.min_storage());
        counts[total] += 1;
    }
    Some(counts)
}
