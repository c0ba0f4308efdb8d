//! The exact method for `maus`: local search, and then the proving branch-and-bound on the default
//! model, which branches first on which reflectors carry which streams.

use cdnopt_heuristics::maus::{GREEDY, LOCAL_SEARCH};
use cdnopt_models::maus::Maus;
use cdnopt_models::{Formulation, Problem, Rational, limits};
use cdnopt_verify::arguments::maus::{Argument, check};

use crate::{Method, Search, SolveError};

/// Most small instances need fewer nodes than this, and a few need a thousand times as many.
const GLANCE_NODES: usize = 30;

/// The method for `maus`.
pub const METHOD: Method<Maus> =
    Method::<Maus>::plain().with_start(start).with_auto(solve).with_argument(check);

/// Local search does not look at the clock, so a quick answer is handed in first.
fn start(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    search.offer_heuristic(&GREEDY)?;
    if search.should_stop() { Ok(()) } else { search.offer_heuristic(&LOCAL_SEARCH) }
}

fn solve(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    let (instance, model) = (search.instance(), Maus::FORMULATIONS[0]);
    search.certify(&Argument { price: clearing_price(instance) })?;
    if search.should_stop() {
        Ok(())
    } else if instance.model_entries(model) > limits::MODEL_ENTRIES {
        search.note("the linear model is too large to build, so the bound ignores the links");
        Ok(())
    } else if search.options.threshold.is_some() {
        search.solve_model()
    } else if search.options.is_glance {
        search.run_prover(&Formulation::of(instance, Some(model))?, GLANCE_NODES)
    } else {
        search.branch_and_bound(model)
    }
}

/// The utility per bitrate of the best delivery for which the reflectors have no capacity left.
fn clearing_price(instance: &Maus) -> Rational {
    let network = instance.network();
    let deliveries =
        (0..instance.streams()).flat_map(|k| network.edge_servers().map(move |u| (k, u)));
    let density = |(k, u)| (instance.utility(u, k).to_f64() / instance.bitrate(k).to_f64(), k, u);
    let mut by_density: Vec<_> = deliveries.map(density).collect();
    by_density.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left: Rational = network.reflectors().map(|r| instance.capacity(r)).sum();
    let first_unserved = by_density.into_iter().find(|&(_, k, _)| {
        left -= instance.bitrate(k);
        left.is_negative()
    });
    first_unserved.map_or(Rational::ZERO, |(_, k, u)| instance.utility(u, k) / instance.bitrate(k))
}
