//! Random points, and random changes to a point.

use std::collections::HashMap;

use cdnopt_models::random::Random;
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::grid::Grid;
use super::space::{Point, Slot, Space};

/// The share of samples whose numbers come from a band of their range.
const BANDED_SHARE: f64 = 0.6;
/// The share of redrawn numbers that go to an end of their range, on the grid or not.
const END_SHARE: f64 = 0.1;
/// A step covers at most this share of a range.
const LONGEST_STEP: f64 = 1.0 / 6.0;
/// Rounding tries so many counts of units, up to the greatest, and takes that of the least error.
const ROUNDINGS: usize = 4;
const MOST_UNITS: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Move {
    /// One number, to any value.
    Redraw,
    /// One number, a little.
    Step,
    /// One number, to the value of another.
    Tie,
    /// One number up, and another down by as much.
    Transfer,
    /// A few numbers, by the same amount.
    Several,
    /// All numbers that have one value.
    Class,
    /// All numbers from one value up, or down.
    Level,
    /// All numbers of a name, to small multiples of one unit.
    Round,
    /// A new item.
    Insert,
    /// One item again.
    Copy,
    /// One item less.
    Remove,
    /// One item elsewhere.
    Reorder,
    /// One item less, and another twice.
    Replace,
    /// A new item in place of another.
    Renew,
    /// A run of items again.
    Repeat,
    /// The items by one of their numbers.
    Sort,
}

impl Move {
    pub(super) const ALL: [Self; 16] = {
        use Move::*;
        [
            Redraw, Step, Tie, Transfer, Several, Class, Level, Round, Insert, Copy, Remove,
            Reorder, Replace, Renew, Repeat, Sort,
        ]
    };

    /// Whether it makes no item of a new sort, and parts no run of equal ones.
    pub(super) fn keeps_classes(self) -> bool {
        use Move::*;
        matches!(self, Class | Level | Copy | Remove | Replace | Repeat | Sort)
    }
}

pub(super) struct Mover<'a> {
    pub(super) space: &'a Space,
    pub(super) grid: Grid,
    /// See [`Style::size`](super::chain::Style::size).
    pub(super) size: f64,
    pub(super) random: &'a mut Random,
}

impl Mover<'_> {
    /// A point whose numbers of each name come from a band of their range.
    pub(super) fn sample(&mut self) -> Point {
        let mut bands = HashMap::new();
        self.filled(|name, random| {
            let band =
                || if random.random_bool(BANDED_SHARE) { random.random() } else { [0.0, 1.0] };
            let [from, to]: [f64; 2] = *bands.entry(name).or_insert_with(band);
            from + (to - from) * random.random::<f64>()
        })
    }

    /// A point with a few runs of equal numbers, as the worst cases of textbooks have.
    pub(super) fn sample_of_classes(&mut self) -> Point {
        let mut classes = HashMap::new();
        let point = self.filled(|name, random| {
            let draw = || (0..random.random_range(2..=4)).map(|_| random.random()).collect();
            let shares: &Vec<f64> = classes.entry(name).or_insert_with(draw);
            shares[random.random_range(0..shares.len())]
        });
        self.apply(Move::Sort, &point).unwrap_or(point)
    }

    /// `share` says where in its range a number of some name lies.
    fn filled(&mut self, mut share: impl FnMut(usize, &mut Random) -> f64) -> Point {
        let Self { space, grid, size, random } = self;
        let value = |(at, slot): (usize, &Slot)| match space.kinds.contains(&at) {
            // More items leave more ways to go wrong.
            true => Grid::FINEST.at(slot, *size * random.random::<f64>().powf(0.4)),
            false => grid.at(slot, share(slot.name, random)),
        };
        space.slots.iter().enumerate().map(value).collect()
    }

    /// The nearest point on the grid.
    pub(super) fn snapped(&self, point: &Point) -> Point {
        let mut snapped = point.clone();
        for at in self.space.numbers(point) {
            snapped[at] = self.grid.snap(&self.space.slots[at], point[at] as f64);
        }
        snapped
    }

    /// Copies of many items at once, since worst cases come in families.
    pub(super) fn grown(&mut self, point: &Point) -> Option<Point> {
        let kind = *self.space.kinds.choose(self.random)?;
        let count = point[kind] as usize;
        let room = (self.space.slots[kind].most as usize - count).min(count);
        let mut copied: Vec<usize> = (0..count).collect();
        copied.shuffle(self.random);
        copied.truncate(self.random.random_range(room.min(1)..=room));
        let mut order: Vec<_> = (0..count).chain(copied).map(Some).collect();
        order.sort_unstable();
        self.rearranged(point, kind, &order)
    }

    pub(super) fn apply(&mut self, step: Move, point: &Point) -> Option<Point> {
        use Move::{Copy, Insert, Remove, Renew, Reorder, Repeat, Replace, Sort};
        match step {
            Insert | Copy | Remove | Reorder | Replace | Renew | Repeat | Sort => {
                self.on_items(step, point)
            }
            _ => self.on_numbers(step, point),
        }
    }

    /// On a coarse grid mostly one, and on a fine one of any order of magnitude.
    fn steps(&mut self, slot: &Slot) -> i64 {
        let range = (slot.most - slot.least) / self.grid.step(slot);
        let size = (range as f64 * LONGEST_STEP).max(1.0).powf(self.random.random()).round() as i64;
        if self.random.random() { size } else { -size }
    }

    fn on_numbers(&mut self, step: Move, point: &Point) -> Option<Point> {
        let slots = &self.space.slots;
        let grid = self.grid;
        let mut peers = self.space.numbers(point);
        let first = *peers.choose(self.random)?;
        peers.retain(|&at| slots[at].name == slots[first].name);
        let second = *peers.choose(self.random)?;
        let steps = self.steps(&slots[first]);
        let mut moved = point.clone();
        let mut shift = |at: usize, steps| moved[at] = grid.shifted(&slots[at], moved[at], steps);
        match step {
            Move::Redraw if self.random.random_bool(END_SHARE) => {
                moved[first] = Grid::FINEST.at(&slots[first], f64::from(steps > 0));
            }
            Move::Redraw => moved[first] = grid.at(&slots[first], self.random.random()),
            Move::Tie => moved[first] = point[second].clamp(slots[first].least, slots[first].most),
            Move::Transfer => {
                shift(first, steps);
                shift(second, -steps);
            }
            Move::Several => {
                let count = self.random.random_range(2..=4);
                peers.choose_multiple(self.random, count).for_each(|&at| shift(at, steps));
            }
            Move::Class | Move::Level => {
                let side = (step == Move::Level).then(|| self.random.random::<bool>());
                let is_moved = |at: &usize| {
                    point[*at] == point[first] || side == Some(point[*at] > point[first])
                };
                peers.into_iter().filter(is_moved).for_each(|at| shift(at, steps));
            }
            Move::Round => return self.rounded(point, &peers),
            _ => shift(first, steps),
        }
        Some(moved)
    }

    /// From near a worst case, this may lead right to it.
    fn rounded(&mut self, point: &Point, peers: &[usize]) -> Option<Point> {
        let top = peers.iter().map(|&at| point[at]).max()?;
        let in_units = |at: usize, units: u64| point[at] as f64 * units as f64 / top as f64;
        let error = |units: &u64| -> f64 {
            peers.iter().map(|&at| in_units(at, *units)).map(|it| (it - it.round()).abs()).sum()
        };
        let tried = (0..ROUNDINGS).map(|_| self.random.random_range(3..=MOST_UNITS));
        let units =
            tried.filter(|&it| it <= top / 2).min_by(|a, b| error(a).total_cmp(&error(b)))?;
        let mut moved = point.clone();
        for &at in peers {
            let Slot { least, most, .. } = self.space.slots[at];
            moved[at] = (in_units(at, units).round() as u64 * (top / units)).clamp(least, most);
        }
        Some(moved)
    }

    fn on_items(&mut self, step: Move, point: &Point) -> Option<Point> {
        let kind = *self.space.kinds.choose(self.random)?;
        let count = point[kind] as usize;
        let mut order: Vec<_> = (0..count).map(Some).collect();
        let place = self.random.random_range(0..=count);
        let item = (count > 0).then(|| self.random.random_range(0..count));
        match step {
            Move::Insert => order.insert(place, None),
            Move::Copy => order.insert(if self.random.random() { item? } else { place }, item),
            Move::Remove => _ = order.remove(item?),
            Move::Reorder => {
                order.remove(item?);
                order.insert(place.min(count - 1), item);
            }
            Move::Replace => {
                order.insert(item?, item);
                order.remove(place);
            }
            Move::Renew => order[item?] = None,
            Move::Repeat => {
                let run = item?.min(place)..item?.max(place);
                let room = self.space.slots[kind].most as usize - count;
                order.splice(run.end..run.end, run.take(room).map(Some));
            }
            _ => {
                let keys = self.a_number_of_each(point, kind)?;
                order.sort_by_key(|item| item.map(|item| keys[item]));
                if self.random.random() {
                    order.reverse();
                }
            }
        }
        self.rearranged(point, kind, &order)
    }

    /// For each item of a kind, its number of some name.
    fn a_number_of_each(&mut self, point: &Point, kind: usize) -> Option<Vec<u64>> {
        let slots = &self.space.slots;
        let mut own = self.space.numbers(point);
        own.retain(|&at| matches!(slots[at].of[..], [(of, _)] if of == kind));
        let name = slots[*own.choose(self.random)?].name;
        let mut numbers = vec![0; point[kind] as usize];
        for at in own.into_iter().filter(|&at| slots[at].name == name) {
            numbers[slots[at].of[0].1] = point[at];
        }
        Some(numbers)
    }

    fn rearranged(&mut self, point: &Point, kind: usize, order: &[Option<usize>]) -> Option<Point> {
        let Self { space, grid, size, random } = self;
        let least = space.slots[kind].least;
        let most = Grid::FINEST.at(&space.slots[kind], *size);
        let fresh = |at: usize| grid.at(&space.slots[at], random.random());
        let fits = (least..=most).contains(&(order.len() as u64));
        fits.then(|| space.rearranged(point, kind, order, fresh))
    }
}

#[cfg(test)]
mod tests {
    use cdnopt_models::random::seeded;

    use super::*;

    /// Up to six nodes with a weight, and an edge for each pair.
    fn graphs(least: u64, most: u64) -> Space {
        let mut space = Space::default();
        let nodes = space.slot("node", None, 0, 6);
        for b in 0..6 {
            space.slot("weight", Some(&[(nodes, b)]), least, most);
            (0..b).for_each(|a| _ = space.slot("edge", Some(&[(nodes, a), (nodes, b)]), 0, 1));
        }
        space
    }

    #[test]
    fn every_move_stays_within_the_ranges_and_changes_something() {
        let random = &mut seeded(0, "moves");
        for (least, most) in [(1, 1000), (0, u64::MAX), (997, 1003), (1 << 62, 1 << 63)] {
            let space = &graphs(least, most);
            for step in Move::ALL {
                let mut changes = 0;
                for grid in [Grid(6), Grid(37), Grid::FINEST].into_iter().cycle().take(90) {
                    let mut mover = Mover { space, grid, size: 1.0, random };
                    let point = mover.sample();
                    let Some(moved) = mover.apply(step, &point) else { continue };
                    let is_within =
                        |(it, slot): (&u64, &Slot)| (slot.least..=slot.most).contains(it);
                    assert!(moved.iter().zip(&space.slots).all(is_within), "{step:?}: {moved:?}");
                    changes += usize::from(moved != point);
                }
                assert!(changes > 0, "{step:?} from {least} to {most}");
            }
        }
    }

    #[test]
    fn an_edge_stays_with_its_ends_when_they_change_places() {
        let space = graphs(0, 99);
        // Three nodes, of which the first two are joined.
        let mut point = vec![3, 10, 20, 1, 30, 0, 0];
        space.pad(&mut point);
        let reversed = space.rearranged(&point, 0, &[Some(2), Some(1), Some(0)], |_| 77);
        assert_eq!(reversed[..7], [3, 30, 20, 0, 10, 0, 1]);
    }
}
