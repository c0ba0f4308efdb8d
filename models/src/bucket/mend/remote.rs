//! Exactly feasible stores where the repository cannot make up for rounding errors.
//!
//! A proxy without a link from the repository needs its *neighbourhood*, itself and its senders,
//! to store a whole movie. The *even plan* stores the same fraction of every movie, as much as
//! fits. It is the mean of any feasible solution, or more, so it is feasible if anything is.
//!
//! Write the stores as the even plan plus offsets. Where the even plan leaves a neighbourhood
//! nothing to spare, its offsets must sum to 0 for each movie, and each server's offsets must have
//! the mean 0: both are imposed exactly. Every other constraint has slack at the even plan, and
//! holds once the offsets are scaled down a little.

use super::snap;
use crate::Rational;
use crate::bucket::{Allocation, Bucket};

impl Bucket {
    /// For each server, the fraction of all movies that it has room for.
    #[doc(hidden)]
    pub fn even_shares(&self) -> Vec<Rational> {
        (0..self.servers()).map(|v| self.usable_storage(v) / self.library()).collect()
    }

    /// A server, and those that have a link into it.
    #[doc(hidden)]
    pub fn neighbourhood(&self, server: usize) -> impl Iterator<Item = usize> {
        self.links()[self.links_into(server)].iter().map(|link| link.from).chain([server])
    }
}

pub(super) fn cover(instance: &Bucket, allocations: &mut [Allocation]) {
    let even = instance.even_shares();
    let held = |v: usize, stored: &[Rational]| -> Rational {
        instance.neighbourhood(v).map(|u| &stored[u]).sum()
    };
    let spare: Vec<Rational> = (0..even.len()).map(|v| held(v, &even) - Rational::ONE).collect();
    if spare.iter().any(Rational::is_negative) {
        return;
    }
    let offsets = offsets(instance, allocations, &even, &spare);
    // The least part of the offsets to give up so that `slack + offset` is never below 0.
    let mut given_up = Rational::ZERO;
    let mut respect = |slack: &Rational, offset: Rational| {
        if (slack + &offset).is_negative() {
            given_up = snap::up(&(Rational::ONE + slack / offset)).max(given_up.clone());
        }
    };
    for (offset, v) in offsets.iter().flat_map(|o| instance.proxies().map(move |v| (o, v))) {
        respect(&even[v], offset[v].clone());
        respect(&(Rational::ONE - &even[v]), -&offset[v]);
        respect(&spare[v], held(v, offset));
    }
    let kept = Rational::ONE - given_up;
    for (allocation, offset) in allocations.iter_mut().zip(offsets) {
        allocation.stored = even.iter().zip(offset).map(|(even, o)| even + o * &kept).collect();
    }
}

/// Offsets from the even plan that keep within each storage and each neighbourhood without spare.
fn offsets(
    instance: &Bucket,
    allocations: &[Allocation],
    even: &[Rational],
    spare: &[Rational],
) -> Vec<Vec<Rational>> {
    let servers = 0..instance.servers();
    let is_free = |v: usize| !even[v].is_integer();
    let rows = servers.clone().filter(|&v| spare[v].is_zero()).map(|v| {
        let mut row = vec![Rational::ZERO; even.len()];
        instance.neighbourhood(v).for_each(|u| row[u] = is_free(u).into());
        row
    });
    let equations = echelon_form(rows);
    let mut offsets: Vec<Vec<Rational>> = Vec::new();
    for allocation in allocations {
        let offset = |v: usize| (&allocation.stored[v] - &even[v]) * Rational::from(is_free(v));
        let mut offset: Vec<Rational> = servers.clone().map(offset).collect();
        for (pivot, row) in equations.iter().rev() {
            let error: Rational = row.iter().zip(&offset).map(|(a, b)| a * b).sum();
            offset[*pivot] -= error;
        }
        offsets.push(offset);
    }
    let lengths: Vec<Rational> =
        allocations.iter().map(|a| instance.length_of(&a.movies)).collect();
    for v in servers {
        let total: Rational = offsets.iter().zip(&lengths).map(|(o, length)| &o[v] * length).sum();
        if total.is_positive() || equations.iter().any(|(_, row)| !row[v].is_zero()) {
            let mean = total / instance.library();
            offsets.iter_mut().for_each(|offset| offset[v] -= &mean);
        }
    }
    offsets
}

/// Rows with the same span, each with a pivot where it is 1 and all later rows are 0.
fn echelon_form(rows: impl Iterator<Item = Vec<Rational>>) -> Vec<(usize, Vec<Rational>)> {
    let mut reduced: Vec<(usize, Vec<Rational>)> = Vec::new();
    for mut row in rows {
        for (pivot, earlier) in &reduced {
            let factor = row[*pivot].clone();
            row.iter_mut().zip(earlier).for_each(|(a, b)| *a -= &factor * b);
        }
        if let Some(pivot) = row.iter().position(|a| !a.is_zero()) {
            reduced.push((pivot, row.iter().map(|a| a / &row[pivot]).collect()));
        }
    }
    reduced
}
