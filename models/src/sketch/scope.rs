use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The limits and assumptions within which small instances are drawn.
///
/// What *size* and *k* count is up to each problem: boxes and labels, reflectors and channels,
/// servers and segments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    size: RangeInclusive<usize>,
    k: RangeInclusive<usize>,
    max_value: u64,
    liberties: BTreeSet<String>,
}

impl Default for Scope {
    fn default() -> Self {
        Self { size: 1..=6, k: 1..=4, max_value: 9, liberties: BTreeSet::new() }
    }
}

impl Scope {
    /// Sizes up to 6, k up to 4, values up to 9, and no liberties.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the range of the size.
    #[must_use]
    pub fn with_size(self, size: RangeInclusive<usize>) -> Self {
        Self { size, ..self }
    }

    /// Sets the range of k.
    #[must_use]
    pub fn with_k(self, k: RangeInclusive<usize>) -> Self {
        Self { k, ..self }
    }

    /// Sets the greatest distance, capacity, price or weight.
    #[must_use]
    pub fn with_max_value(self, max_value: u64) -> Self {
        Self { max_value, ..self }
    }

    /// Lifts one of the problem's default assumptions, such as `non-metric`; `all` lifts them all.
    #[must_use]
    pub fn allowing(mut self, liberty: &str) -> Self {
        self.liberties.insert(liberty.into());
        self
    }

    /// The range of the size, from 1 at the least.
    pub fn size(&self) -> RangeInclusive<usize> {
        1.max(*self.size.start())..=*self.size.end()
    }

    /// The range of k, from 1 at the least.
    pub fn k(&self) -> RangeInclusive<usize> {
        1.max(*self.k.start())..=*self.k.end()
    }

    /// The greatest distance, capacity, price or weight.
    pub fn max_value(&self) -> u64 {
        self.max_value
    }

    /// Whether an assumption is lifted.
    pub fn allows(&self, liberty: &str) -> bool {
        self.liberties.contains(liberty) || self.liberties.contains("all")
    }

    /// The liberties that were asked for.
    pub fn liberties(&self) -> impl Iterator<Item = &str> {
        self.liberties.iter().map(String::as_str)
    }
}
