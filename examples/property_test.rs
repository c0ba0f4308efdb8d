//! Holds a heuristic against exact optima with quickcheck: `cargo test --example property_test`.
//!
//! Run as a program, it shows a false claim shrinking to a small counterexample.

use cdnopt::problems::boxes::{Kpuflp, Labels};
use cdnopt::{Error, Small};
use quickcheck::{Gen, QuickCheck};

/// Deals out the labels in turn, to the boxes in order of their distance from the first client.
fn deal(instance: &Kpuflp) -> Labels {
    let mut labels = vec![None; instance.boxes()];
    for (turn, host) in instance.nearest_first(0).into_iter().enumerate() {
        labels[host] = Some(turn % instance.k());
    }
    Labels { labels }
}

fn seeded() -> QuickCheck {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 1)).tests(300)
}

#[test]
fn dealing_is_feasible_and_is_optimal_for_one_client() {
    fn property(instance: Small<Kpuflp>) -> Result<bool, Error> {
        let ratio = cdnopt::ratio(&*instance, deal(&instance))?;
        Ok(ratio == 1.0 || instance.clients() > 1)
    }
    seeded().quickcheck(property as fn(_) -> _);
}

fn main() {
    fn is_within_a_fifth(instance: Small<Kpuflp>) -> Result<bool, Error> {
        Ok(cdnopt::ratio(&*instance, deal(&instance))? <= 1.2)
    }
    seeded().quickcheck(is_within_a_fifth as fn(_) -> _);
}
