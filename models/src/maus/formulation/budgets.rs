//! The capacity rows of the default models.
//!
//! A whole number n(v, λ) counts the links of bitrate λ that leave v, and Σ λ n(v, λ) ≤ c(v). A
//! search that branches on these counts need not try each way of wasting the same remainder.

use std::collections::BTreeMap;

use super::priority;
use crate::Rational;
use crate::linear::{Model, Var, sum};
use crate::maus::Maus;

pub(super) fn entries(instance: &Maus) -> u64 {
    2 * (instance.network().forwarders().len() * instance.streams()) as u64
}

/// For each forwarder and bitrate, the variables that add up to the links that it sends.
pub(super) struct Budgets<'a> {
    instance: &'a Maus,
    sent: Vec<BTreeMap<&'a Rational, Vec<Var>>>,
}

/// The variables n, each with those of which it is the sum.
pub(super) struct Counts(Vec<(Var, Vec<Var>)>);

impl<'a> Budgets<'a> {
    pub(super) fn new(instance: &'a Maus) -> Self {
        Self { instance, sent: vec![BTreeMap::new(); instance.network().forwarders().len()] }
    }

    pub(super) fn charge(&mut self, forwarder: usize, stream: usize, links: Var) {
        self.sent[forwarder].entry(self.instance.bitrate(stream)).or_default().push(links);
    }

    pub(super) fn require(self, model: &mut Model) -> Counts {
        let mut counts = Vec::new();
        for (v, by_bitrate) in self.sent.into_iter().enumerate() {
            // In units of the bitrates' greatest common divisor, the capacity rounds down.
            let Some(unit) = Rational::common_unit(by_bitrate.keys().copied()) else { continue };
            let capacity = (self.instance.capacity(v) / &unit).floor();
            let most = |links: &[Var]| -> Rational {
                links.iter().flat_map(|var| &model.variables()[var.index()].upper).sum()
            };
            let classes: Vec<_> = (by_bitrate.into_iter())
                .map(|(bitrate, links)| (bitrate / &unit, most(&links), links))
                .collect();
            if classes.iter().map(|(size, most, _)| size * most).sum::<Rational>() <= capacity {
                continue;
            }
            if let [(_, _, links)] = &classes[..] {
                model.require(format!("capacity_{v}"), sum(links).at_most(capacity));
                continue;
            }
            let mut load = Vec::new();
            for (class, (size, most, links)) in classes.into_iter().enumerate() {
                let n = model.integer(format!("n_{v}_{class}"), 0, most.min(&capacity / &size));
                model.branch_first(n, priority::COUNT);
                model.require(format!("count_{v}_{class}"), sum(&links).equals(n));
                load.push(n * size);
                counts.push((n, links));
            }
            model.require(format!("capacity_{v}"), sum(load).at_most(capacity));
        }
        Counts(counts)
    }
}

impl Counts {
    /// Sets the counts of a point whose other variables are set.
    pub(super) fn complete(&self, mut point: Vec<Rational>) -> Vec<Rational> {
        for (n, links) in &self.0 {
            point[*n] = links.iter().map(|&var| &point[var]).sum();
        }
        point
    }
}
