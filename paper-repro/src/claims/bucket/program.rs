//! Claims about the linear program, and about solving it again.

use cdnopt_models::bucket::{Allocation, Bucket};
use cdnopt_models::{Problem, Rational};
use cdnopt_solvers::Options;
use cdnopt_solvers::methods::bucket::BY_PRICES;
use cdnopt_verify::Status;

use super::{EXTENT, at_most, optimum, scope};
use crate::claims::testing::{Failure, Finding, Trial, sample};

/// A linear program's cost is convex in the amounts, so no mix of two solutions may cost more than
/// their mean.
pub(super) fn any_curves() -> Result<Finding, Failure> {
    sample(&scope().allowing("non-convex"), EXTENT, 2_000, |instance: &Bucket| {
        let fluid = instance.with_q(None)?;
        let cost = |share: Rational| {
            let stored =
                |v: usize| if v == fluid.repository() { Rational::ONE } else { share.clone() };
            let stored = (0..fluid.servers()).map(stored).collect();
            let plan =
                Allocation { movies: (0..fluid.movies()).collect(), stored, retrieved: [].into() };
            fluid.evaluate(&fluid.levelled(vec![plan]), &Rational::ZERO).ok()
        };
        // With one proxy, what it stores decides all that it retrieves.
        let costs = [0, 1, 2].map(|halves| cost(Rational::new(halves, 2)));
        let ([Some(none), Some(half), Some(all)], 2, None) = (costs, fluid.servers(), instance.q())
        else {
            return Ok(Trial::Outside);
        };
        Ok(Trial::expect(&half + &half <= &none + &all, || {
            format!(
                "storing nothing costs {none} and storing all costs {all}, but their even mix costs \
                 {half}, so the cost is not convex as that of a linear program is"
            )
        }))
    })
}

pub(super) fn convex_curves() -> Result<Finding, Failure> {
    sample(&scope(), EXTENT, 200, |instance: &Bucket| {
        let fluid = instance.with_q(None)?;
        let program = BY_PRICES.solve(&fluid, &Options::new())?;
        let (best, found) = optimum(&fluid)?.zip(program.objective()).ok_or("no solution")?;
        let agrees = program.status() == Status::Optimal && at_most(found, &best.cost);
        Ok(Trial::expect(agrees, || format!("the program gives {found}, not {}", best.cost)))
    })
}

/// Nothing changes, so no symbol need be sent; yet a solver may return any optimum. Here is another.
pub(super) fn least_transmission() -> Result<Finding, Failure> {
    sample(&scope(), EXTENT, 2_000, |instance: &Bucket| {
        let is_twin = |m: usize| {
            (instance.length(m), instance.load(m)) == (instance.length(0), instance.load(0))
        };
        let (Some(twin), Some(_)) = ((1..instance.movies()).find(|&m| is_twin(m)), instance.q())
        else {
            return Ok(Trial::Outside);
        };
        let before = optimum(instance)?.ok_or("no solution")?;
        if instance.costs(&before.allocations).network.iter().all(Rational::is_zero) {
            return Ok(Trial::Outside);
        }
        let mut after = before.allocations.clone();
        for m in after.iter_mut().flat_map(|plan| &mut plan.movies) {
            *m = if *m == 0 {
                twin
            } else if *m == twin {
                0
            } else {
                *m
            };
        }
        let stored = |plans: &[Allocation]| {
            plans.iter().find(|p| p.movies.contains(&0)).map(|p| p.stored.clone())
        };
        let is_optimal =
            instance.evaluate(&instance.plans(&after), &Rational::ZERO)? == before.cost;
        Ok(Trial::expect(!is_optimal || stored(&after) == stored(&before.allocations), || {
            format!(
                "with nothing changed, two plans cost the optimum {}, with the stores of movies 0 \
                 and {twin} exchanged; solving again may send symbols where none are needed",
                before.cost
            )
        }))
    })
}
