//! Edits of a sketch: random ones for searching, and systematic ones for shrinking.

use std::collections::BTreeSet;

use rand::Rng;
use rand::seq::IteratorRandom;

use super::{Choice, Item, Key, Sketch};
use crate::random::Random;

/// One step towards a simpler sketch.
#[derive(Clone)]
enum Simplification {
    Remove(Vec<Item>),
    /// Removes an item and lowers a global number, such as k, that counts on it.
    RemoveAndLower(Item, Key),
    Set(Key, u64),
    HalveAll(&'static str),
    /// Lowers by one all numbers of a name from some value up, which keeps their ties.
    LowerFrom(&'static str, u64),
}

impl Sketch {
    pub(super) fn mutate(&mut self, random: &mut Random) {
        if random.random_bool(0.75) {
            self.mutate_number(random);
        } else {
            self.mutate_items(random);
        }
    }

    fn mutate_number(&mut self, random: &mut Random) -> Option<()> {
        // Choosing the name first gives a lone number, such as k, the weight of a whole matrix.
        let name = match random.random_bool(0.25) {
            true => self.names().into_iter().choose(random)?,
            false => self.numbers.keys().choose(random)?.0,
        };
        let named = || self.numbers.iter().filter(|(key, _)| key.0 == name);
        let (key, choice) = named().choose(random)?;
        if random.random_bool(0.08) {
            // Wide ties are where heuristics break, and single changes seldom build one.
            let value = choice.value;
            let share = if random.random() { 1.0 } else { 0.5 };
            let tied = self
                .numbers
                .iter_mut()
                .filter(|(key, _)| key.0 == name && random.random_bool(share));
            tied.for_each(|(_, other)| other.value = value.clamp(other.least, other.most));
            return Some(());
        }
        let value = match random.random_range(0..7) {
            0 => choice.value.saturating_add(1),
            1 => choice.value.saturating_sub(1),
            2 => choice.least,
            3 => choice.most,
            4 => named().choose(random)?.1.value,
            _ => random.random_range(choice.least..=choice.most),
        };
        self.set(&key.clone(), value);
        Some(())
    }

    fn mutate_items(&mut self, random: &mut Random) -> Option<()> {
        let fresh = self.new_item();
        let items = self.axes.values_mut().choose(random)?;
        let old = (0..items.len()).choose(random);
        let place = random.random_range(0..=items.len());
        match (random.random_range(0..4), old) {
            (0, Some(old)) => drop(items.remove(old)),
            (1, Some(old)) => {
                let other = random.random_range(0..items.len());
                items.swap(old, other);
            }
            (2, Some(old)) => {
                let original = items[old];
                items.insert(place, fresh);
                self.copy_numbers(original, fresh);
            }
            _ => items.insert(place, fresh),
        }
        Some(())
    }

    /// Adds an item, which is a copy of another unless it is the first of its kind.
    pub(super) fn grow(&mut self, random: &mut Random) -> Option<()> {
        let copy = self.new_item();
        let items = self.axes.values_mut().choose(random)?;
        let original = items.iter().copied().choose(random);
        items.insert(random.random_range(0..=items.len()), copy);
        self.copy_numbers(original?, copy);
        Some(())
    }

    /// A number of several items is asked for in one order of them, which may go by their age. So
    /// the copy's is entered both in the original's order and in that.
    fn copy_numbers(&mut self, original: Item, copy: Item) {
        let rename = |item: &Item| if *item == original { copy } else { *item };
        let kind = self.axes.values().find(|items| items.contains(&original));
        let is_alike = |item: &Item| kind.is_some_and(|items| items.contains(item));
        let mut copies = Vec::new();
        for ((name, of), &choice) in self.numbers.iter().filter(|it| it.0.1.contains(&original)) {
            let mut own: Vec<Item> = of.iter().map(rename).collect();
            copies.push(((*name, own.clone()), choice));
            if of.is_sorted() {
                own.sort_unstable();
                copies.push(((*name, own), choice));
            }
            // Between the two there is no distance, and no edge.
            if of.len() == 2 && of.iter().all(is_alike) {
                let least = Choice { value: choice.least, ..choice };
                copies.push(((*name, vec![original, copy]), least));
            }
        }
        for (key, choice) in copies {
            self.numbers.entry(key).or_insert(choice);
        }
    }

    fn names(&self) -> BTreeSet<&'static str> {
        self.numbers.keys().map(|(name, _)| *name).collect()
    }

    fn set(&mut self, key: &Key, value: u64) {
        if let Some(choice) = self.numbers.get_mut(key) {
            choice.value = value;
        }
    }

    pub(super) fn simplifications(&self) -> impl Iterator<Item = Self> + use<> {
        use Simplification::{HalveAll, LowerFrom, Remove, RemoveAndLower, Set};
        let items: Vec<Item> = self.axes.values().flatten().copied().collect();
        let lowerable = || self.numbers.iter().filter(|(_, choice)| choice.value > choice.least);
        let levels: BTreeSet<_> = lowerable().map(|(key, choice)| (key.0, choice.value)).collect();

        let mut steps: Vec<_> = items.iter().map(|item| Remove(vec![*item])).collect();
        for (key, _) in lowerable().filter(|(key, _)| key.1.is_empty()) {
            steps.extend(items.iter().map(|item| RemoveAndLower(*item, key.clone())));
        }
        steps.extend(self.names().into_iter().map(HalveAll));
        steps.extend(lowerable().map(|(key, choice)| Set(key.clone(), choice.least)));
        steps.extend(levels.into_iter().map(|(name, value)| LowerFrom(name, value)));
        for (key, choice) in lowerable() {
            // Every lower value of a small number; a halving approach to a large one.
            let room = choice.value - choice.least;
            let drops: Vec<u64> = match room {
                ..=16 => (1..room).rev().collect(),
                _ => (1..=room.ilog2()).map(|shift| room >> shift).collect(),
            };
            steps.extend(drops.into_iter().map(|drop| Set(key.clone(), choice.value - drop)));
        }
        for (position, first) in items.iter().enumerate() {
            steps.extend(items[..position].iter().map(|second| Remove(vec![*first, *second])));
        }
        let sketch = self.clone();
        steps.into_iter().map(move |step| sketch.simplified(step))
    }

    fn simplified(&self, step: Simplification) -> Self {
        let mut sketch = self.clone();
        let numbers = sketch.numbers.iter_mut();
        match step {
            Simplification::Remove(gone) => {
                sketch.axes.values_mut().for_each(|items| items.retain(|i| !gone.contains(i)));
            }
            Simplification::RemoveAndLower(item, key) => {
                sketch = self.simplified(Simplification::Remove(vec![item]));
                sketch.set(&key, self.numbers[&key].value - 1);
            }
            Simplification::Set(key, value) => sketch.set(&key, value),
            Simplification::HalveAll(name) => {
                numbers.filter(|(key, _)| key.0 == name).for_each(|(_, choice)| choice.value /= 2);
            }
            Simplification::LowerFrom(name, value) => numbers
                .filter(|(key, choice)| key.0 == name && choice.value >= value)
                .for_each(|(_, choice)| choice.value -= 1),
        }
        sketch
    }
}

#[cfg(test)]
mod tests {
    use crate::boxes::Kpuflp;
    use crate::random::seeded;
    use crate::sketch::{Case, Scope};

    #[test]
    fn a_copy_of_a_box_or_a_client_has_the_distances_of_its_original() {
        let random = &mut seeded(0, "copies");
        let scope = Scope::new().with_size(2..=9).with_max_value(1_000_000).allowing("non-metric");
        let mut copies = 0;
        for case in Case::<Kpuflp>::samples(&scope.clone().with_size(2..=4), 0).take(60) {
            let Some(Case { instance, .. }) = case.grown(false, &scope, random) else { continue };
            let rows: Vec<_> = (0..instance.clients()).map(|it| instance.distances(it)).collect();
            let is_twin = |a: usize, b: usize| match instance.boxes() > case.instance.boxes() {
                true => a < instance.boxes() && rows.iter().all(|row| row[a] == row[b]),
                false => a < rows.len() && rows[a] == rows[b],
            };
            assert!((0..5).any(|a| (0..a).any(|b| is_twin(a, b))), "{instance:?}");
            copies += 1;
        }
        assert!(copies > 50);
    }
}
