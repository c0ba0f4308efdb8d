//! The linear models. Both start from the placement: binary x(k, j) stores segment j on server k.
//!
//! ```text
//! Σ_k Σ_j x(k, j) ≤ budget                       (3)
//! least ≤ Σ_j x(k, j) ≤ storage(k)               (4)
//! Σ_{k in island} x(k, j) ≥ 1                    where no repository is within reach
//! ```

mod nearest;
mod queued;

use super::{CrSsSp, Plan};
use crate::linear::{Model, Var, sum};
use crate::{Formulation, Rational};

pub(super) fn entries(instance: &CrSsSp) -> u64 {
    let (servers, segments) = (instance.servers() as u64, instance.segments() as u64);
    let linear = servers * segments * (5 * servers + 12);
    if instance.queues().is_empty() { linear } else { linear + queued::load_entries(instance) }
}

pub(super) fn formulate(instance: &CrSsSp) -> Formulation<'_, Plan> {
    if instance.queues().is_empty() {
        return nearest::formulate(instance);
    }
    instance.outer_model(&vec![Vec::new(); instance.queues().len()], &[])
}

/// The variables x, server by segment.
#[derive(Clone)]
struct Placement(Vec<Vec<Var>>);

impl Placement {
    fn new(instance: &CrSsSp, model: &mut Model) -> Self {
        let segments = 0..instance.segments();
        let row = |k| segments.clone().map(|j| model.binary(format!("x_{k}_{j}"))).collect();
        let x: Vec<Vec<Var>> = (0..instance.servers()).map(row).collect();
        model.require("budget", sum(x.iter().flatten()).at_most(instance.budget()));
        for (k, stored) in x.iter().enumerate() {
            if instance.min_storage() > 0 {
                model.require(format!("least_{k}"), sum(stored).at_least(instance.min_storage()));
            }
            if instance.max_storage(k) < instance.segments() {
                model.require(format!("storage_{k}"), sum(stored).at_most(instance.max_storage(k)));
            }
        }
        for island in instance.islands() {
            for j in segments.clone() {
                let copies = sum(island.iter().map(|&k| x[k][j]));
                model.require(format!("stored_{}_{j}", island[0]), copies.at_least(1));
            }
        }
        Self(x)
    }

    /// The variable of a sender and a segment; `None` for the repository, which has them all.
    fn holds(&self, sender: usize, segment: usize) -> Option<Var> {
        self.0.get(sender).map(|stored| stored[segment])
    }

    fn decode(&self, point: &[Rational]) -> Vec<Vec<usize>> {
        let stored = |x: &Vec<Var>| (0..x.len()).filter(|&j| !point[x[j]].is_zero()).collect();
        self.0.iter().map(stored).collect()
    }

    fn encode(&self, stored: &[Vec<usize>], point: &mut [Rational]) {
        for (x, segments) in self.0.iter().zip(stored) {
            segments.iter().for_each(|&j| point[x[j].index()] = Rational::ONE);
        }
    }
}
