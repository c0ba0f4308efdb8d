//! Local search over groups of reflectors.
//!
//! The paper's algorithm lets reflectors straddle channels, which costs a bundle each time, and
//! leaves the source's spare capacity unused. This starts from the best of its answer and a few
//! even divisions into groups, spends every feed, and anneals by moving and swapping reflectors.
//! It stops as soon as it meets [`Bundle::upper_bound`], and takes near-linear time.

use std::iter::successors;

use cdnopt_models::bundle::{Bundle, Trees};
use cdnopt_models::random::Random;
use rand::Rng;

use super::delivery::{Reading, THEOREM};
use super::packing::{Packing, Totals, most_groups};
use crate::{Answer, Heuristic};

/// Never worse than `bundle-delivery`.
pub const LOCAL_SEARCH: Heuristic<Bundle> = Heuristic::new(
    "local-search",
    "Regroups the reflectors of bundle-delivery, and spends the source's spare capacity",
    |instance, context| Ok(Answer::new(search(instance, &mut context.random()))),
)
.with_guarantee(THEOREM);

const STEPS_PER_REFLECTOR: usize = 2_000;
const MOST_STEPS: usize = 1_000_000;
/// The chance of accepting the loss of one delivery, at first. It falls to 0.
const FIRST_TOLERANCE: f64 = 0.2;

fn search(instance: &Bundle, random: &mut Random) -> Trees {
    let papers = Reading::Corrected.deliver(instance);
    if papers.deliveries() == instance.upper_bound() {
        return papers;
    }
    let order = instance.largest_first();
    let mut best = Packing::of(instance, &order, &instance.groups(&papers));
    let fewer = |&used: &usize| (used > 1).then_some(used * 3 / 4);
    for used in successors(Some(most_groups(instance, &order)), fewer) {
        if best.value() == instance.upper_bound() {
            break;
        }
        let start = Packing::balanced(instance, &order, used);
        if start.value() > best.value() {
            best = start;
        }
    }
    instance.deliver(&anneal(instance, best, random).into_groups())
}

fn anneal<'a>(instance: &Bundle, mut current: Packing<'a>, random: &mut Random) -> Packing<'a> {
    let steps = MOST_STEPS.min(STEPS_PER_REFLECTOR * current.members.len());
    let (bound, mut record) = (instance.upper_bound(), current.value());
    // The best packing is copied only when the search is about to leave it.
    let mut saved: Option<Packing<'a>> = None;
    for step in 0..steps {
        if record == bound {
            break;
        }
        let Some(change) = Change::propose(instance, &current, random) else { continue };
        let before = current.value();
        let undo = change.apply(&mut current);
        let loss = before.saturating_sub(current.value());
        let tolerance = FIRST_TOLERANCE * (steps - step) as f64 / steps as f64;
        if !(0..loss).all(|_| random.random_bool(tolerance)) {
            undo.apply(&mut current);
        } else if current.value() > record {
            (record, saved) = (current.value(), None);
        } else if loss > 0 && saved.is_none() {
            undo.apply(saved.insert(current.clone()));
        }
    }
    saved.unwrap_or(current)
}

/// New totals for two groups, and new groups for two positions among the members.
struct Change {
    groups: [(usize, Totals); 2],
    members: [(usize, usize); 2],
}

impl Change {
    /// Moves a reflector or swaps two, and perhaps deals the channels of their groups anew.
    fn propose(instance: &Bundle, packing: &Packing<'_>, random: &mut Random) -> Option<Self> {
        let [first, second] = [(); 2].map(|()| random.random_range(0..packing.members.len()));
        let ((moved, a), (other, home)) = (packing.members[first], packing.members[second]);
        let swaps = random.random();
        let b = if swaps { home } else { random.random_range(0..packing.groups().len()) };
        if a == b {
            return None;
        }
        let mut pair = [packing.groups()[a], packing.groups()[b]];
        pair[0].remove(instance.capacities()[moved]);
        pair[1].add(instance.capacities()[moved]);
        if swaps {
            pair[1].remove(instance.capacities()[other]);
            pair[0].add(instance.capacities()[other]);
        }
        if random.random() {
            deal_channels(instance, packing.free_channels(), &mut pair, random);
        }
        let members = [(first, b), if swaps { (second, a) } else { (first, b) }];
        Some(Self { groups: [(a, pair[0]), (b, pair[1])], members })
    }

    /// Makes the change, and returns the one that takes it back.
    fn apply(&self, packing: &mut Packing<'_>) -> Self {
        let undo = Self {
            groups: self.groups.map(|(g, _)| (g, packing.groups()[g])),
            members: self.members.map(|(position, _)| (position, packing.members[position].1)),
        };
        self.groups.iter().for_each(|&(g, totals)| packing.set(g, totals));
        self.members.iter().for_each(|&(position, g)| packing.members[position].1 = g);
        undo
    }
}

/// Each group in turn takes about as many channels as it can fill.
fn deal_channels(instance: &Bundle, free: u64, pair: &mut [Totals; 2], random: &mut Random) {
    let mut left = free + pair[0].channels + pair[1].channels;
    for side in if random.random() { [0, 1] } else { [1, 0] } {
        let ([least, most], servers) = (pair[side].supplies(), instance.edge_servers());
        let wishes = [least / servers, least.div_ceil(servers), most.div_ceil(servers)];
        pair[side].channels = left.min(wishes[random.random_range(0..wishes.len())]);
        left -= pair[side].channels;
    }
}
