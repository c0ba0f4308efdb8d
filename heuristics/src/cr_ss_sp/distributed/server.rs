//! What one server knows and decides: the paper's sections 4.2 and 4.3.
//!
//! The *gain* of a segment at a server is how much the demand-weighted delay of the server's
//! region is lower with that copy than without it: (21) to (23).

use std::ops::RangeInclusive;

use super::table::Table;

/// A segment with its gain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) segment: usize,
    pub(super) gain: f64,
}

pub(super) struct Server {
    /// Its users' demand for each segment.
    pub(super) demands: Vec<f64>,
    pub(super) storage: RangeInclusive<usize>,
    pub(super) bitmap: Vec<bool>,
    pub(super) table: Table,
}

impl Server {
    pub(super) fn stored(&self) -> Vec<usize> {
        (0..self.bitmap.len()).filter(|&segment| self.bitmap[segment]).collect()
    }

    /// Its answer to a contact: what its users save by that contact's copy of each segment.
    pub(super) fn delay_changes(&self, asker: usize, segments: &[usize]) -> Vec<f64> {
        let change = |&j: &usize| match self.bitmap[j] {
            true => 0.0,
            false => self.demands[j] * self.table.saving(j, asker),
        };
        segments.iter().map(change).collect()
    }

    /// The gains of segments, lowest first, from its neighbours' answers. A segment with no other
    /// known source has an infinite gain, so that the last copy stays.
    pub(super) fn gains(&self, segments: &[usize], answers: &[Vec<f64>]) -> Vec<Entry> {
        let entry = |(position, &segment): (usize, &usize)| {
            let own = match self.table.has_source(segment) {
                true => self.demands[segment] * self.table.delay(segment),
                false => f64::INFINITY,
            };
            Entry {
                segment,
                gain: own + answers.iter().map(|answer| answer[position]).sum::<f64>(),
            }
        };
        let mut entries: Vec<Entry> = segments.iter().enumerate().map(entry).collect();
        entries.sort_by(|a, b| a.gain.total_cmp(&b.gain));
        entries
    }

    /// Replaces the worst of the Store List by the best of the Replacement List while that gains
    /// more than `alpha` of the Store List. Returns the count, and the rest of the Replacement List.
    pub(super) fn replace(&mut self, gains: Vec<Entry>, alpha: f64) -> (usize, Vec<Entry>) {
        let (store, mut wanted): (Vec<_>, Vec<_>) =
            gains.into_iter().partition(|entry| self.bitmap[entry.segment]);
        let threshold = threshold(alpha, &store);
        let mut count = 0;
        for old in &store {
            let Some(new) = wanted.pop_if(|new| beats(new, old, threshold)) else { break };
            (self.bitmap[old.segment], self.bitmap[new.segment]) = (false, true);
            count += 1;
        }
        (count, wanted)
    }

    pub(super) fn has_room(&self) -> bool {
        self.stored().len() < *self.storage.end()
    }

    /// Gives up a segment and its storage, unless the server is at its least storage.
    pub(super) fn discard(&mut self, segment: usize) -> bool {
        let agrees = self.stored().len() > *self.storage.start();
        self.bitmap[segment] &= !agrees;
        agrees
    }
}

/// A part of the total gain of a list. A far parent can make gains negative.
pub(super) fn threshold<'a>(part: f64, list: impl IntoIterator<Item = &'a Entry>) -> f64 {
    let gains = list.into_iter().map(|entry| entry.gain).filter(|gain| gain.is_finite());
    part * gains.sum::<f64>().abs()
}

/// Whether `new` gains more than `threshold` over `old`, by more than a rounding error.
pub(super) fn beats(new: &Entry, old: &Entry, threshold: f64) -> bool {
    new.gain - old.gain > threshold + 1e-12 * old.gain.abs()
}
