use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};

use super::{Asked, Draw, Item, Scope, Sketch, Source};
use crate::Problem;
use crate::random::{Random, seeded};

/// How often to draw before concluding that a scope holds no instance.
const ATTEMPTS: usize = 1000;
/// The chances, one for each instance, that a number is at an end of its range.
const TIES: [f64; 4] = [0.0, 0.0, 0.2, 0.7];

/// A small instance with the choices that made it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case<P> {
    /// The instance.
    pub instance: P,
    /// Its choices.
    pub sketch: Sketch,
}

/// One number among the choices.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Number<'a> {
    /// What it measures.
    pub name: &'static str,
    /// The items that it belongs to.
    pub of: &'a [Item],
    /// Its value.
    pub value: u64,
    /// The least that it may be.
    pub least: u64,
    /// The most.
    pub most: u64,
}

impl<P: Problem> Case<P> {
    fn draw<'a>(scope: &'a Scope, given: &'a Sketch, source: Source<'a>) -> Option<Self> {
        let made = Sketch { next_item: given.next_item, ..Sketch::default() };
        let mut draw = Draw { scope, given, source, made };
        P::draw(&mut draw).map(|instance| Self { instance, sketch: draw.made })
    }

    /// A random instance; `None` if the scope seems to hold none.
    pub fn sample(scope: &Scope, random: &mut Random) -> Option<Self> {
        (0..ATTEMPTS).find_map(|_| {
            let ties = *TIES.choose(random)?;
            Self::draw(scope, &Sketch::default(), Source::Random { random, ties })
        })
    }

    /// The instance of these choices: in drawing order, each as an offset from the least of its
    /// range, and within that range.
    pub fn from_offsets(scope: &Scope, offsets: &[u64]) -> Option<Self> {
        let steps = &mut offsets.iter().map(|&offset| (offset, offset)).collect();
        Self::draw(scope, &Sketch::default(), Source::Trail { steps, position: 0 })
    }

    /// The instance of the choices that a function makes, each cut to its range.
    pub fn chosen(scope: &Scope, choose: &mut dyn FnMut(&Asked) -> u64) -> Option<Self> {
        Self::draw(scope, &Sketch::default(), Source::Chosen(&mut |asked| choose(asked)))
    }

    /// Random instances without end, the same for the same seed.
    pub fn samples(scope: &Scope, seed: u64) -> impl Iterator<Item = Self> + use<P> {
        let scope = scope.clone();
        let mut random = seeded(seed, "samples");
        std::iter::from_fn(move || Self::sample(&scope, &mut random))
    }

    /// Every instance in the scope. Different choices may make the same instance.
    pub fn all(scope: &Scope) -> impl Iterator<Item = Self> + use<P> {
        Self::within_steps(scope, u64::MAX).filter_map(|(_, case)| case)
    }

    /// Every way to choose that is at most `budget` steps from the least choices in all, with its
    /// count of steps and its instance, if it makes one.
    pub fn within_steps(
        scope: &Scope,
        budget: u64,
    ) -> impl Iterator<Item = (u64, Option<Self>)> + use<P> {
        let scope = scope.clone();
        let mut trail = Some(Vec::new());
        std::iter::from_fn(move || {
            let steps = trail.as_mut()?;
            let case = Self::draw(&scope, &Sketch::default(), Source::Trail { steps, position: 0 });
            let taken: u64 = steps.iter().map(|(offset, _)| offset).sum();
            // Advance like an odometer, dropping the wheels that are at their end.
            let mut spent = taken;
            while let Some((offset, _)) =
                steps.pop_if(|(offset, most)| offset == most || spent == budget)
            {
                spent -= offset;
            }
            match steps.last_mut() {
                Some((offset, _)) => *offset += 1,
                None => trail = None,
            }
            Some((taken, case))
        })
    }

    /// A random neighbour: a few numbers changed, or an item added, copied or removed.
    pub fn mutate(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        let mut sketch = self.sketch.clone();
        loop {
            sketch.mutate(random);
            if random.random_bool(0.6) {
                return Self::draw(scope, &sketch, Source::Random { random, ties: 0.3 });
            }
        }
    }

    /// The instance with a copy of one item, if the scope has room for it. With `is_varied`, the
    /// copy's numbers are drawn anew.
    pub fn grown(&self, is_varied: bool, scope: &Scope, random: &mut Random) -> Option<Self> {
        let mut sketch = self.sketch.clone();
        sketch.grow(random);
        if is_varied {
            sketch.numbers.retain(|key, _| self.sketch.numbers.contains_key(key));
        }
        let grown = Self::draw(scope, &sketch, Source::Random { random, ties: 0.6 })?;
        (grown.sketch.weight().0 > self.sketch.weight().0).then_some(grown)
    }

    /// The instance with the items of one kind in a random order.
    pub fn reordered(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        let mut sketch = self.sketch.clone();
        sketch.axes.values_mut().choose(random)?.shuffle(random);
        Self::draw(scope, &sketch, Source::Random { random, ties: 0.3 })
    }

    /// The numbers among its choices.
    pub fn numbers(&self) -> Vec<Number<'_>> {
        let numbers = self.sketch.numbers.iter();
        numbers
            .map(|((name, of), it)| Number {
                name,
                of,
                value: it.value,
                least: it.least,
                most: it.most,
            })
            .collect()
    }

    /// The instance with other values for its [`Case::numbers`], each cut to its range.
    pub fn with_values(&self, values: &[u64], scope: &Scope, random: &mut Random) -> Option<Self> {
        let mut sketch = self.sketch.clone();
        sketch.numbers.values_mut().zip(values).for_each(|(choice, value)| choice.value = *value);
        Self::draw(scope, &sketch, Source::Random { random, ties: 0.3 })
    }

    /// The same choices in a wider scope, where mutations may go further.
    pub fn within(&self, scope: &Scope) -> Option<Self> {
        Self::draw(scope, &self.sketch, Source::Least)
    }

    /// The strictly lighter neighbours, the boldest first.
    pub fn shrinks(&self, scope: &Scope) -> impl Iterator<Item = Self> + use<P> {
        let scope = scope.clone();
        let weight = self.sketch.weight();
        (self.sketch.simplifications())
            .filter_map(move |sketch| Self::draw(&scope, &sketch, Source::Least))
            .filter(move |case| case.sketch.weight() < weight)
    }
}
