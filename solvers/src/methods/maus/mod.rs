//! The exact method for `maus`: annealing, and then the proving branch-and-bound on the default
//! model, which branches first on which reflectors carry which streams. Where there are many
//! streams and few reflectors, prices on the capacities come first, and split the problem by stream.

mod annealing;
mod carriers;
mod filling;
mod knapsack;
mod master;
mod trees;

use cdnopt_heuristics::maus::{GREEDY, LOCAL_SEARCH};
use cdnopt_models::maus::Maus;
use cdnopt_models::{Formulate, Formulation, Problem, Rational, limits};
use cdnopt_verify::arguments::maus::{Argument, Prices, check};

use self::filling::Filling;
use self::master::MasterSolution;
use self::trees::Trees;
use crate::{Method, Search, SolveError};

/// Most small instances need fewer nodes than this, and a few need a thousand times as many.
const GLANCE_NODES: u64 = 30;
/// With no more streams times edge servers than this, the proof is over before annealing would pay.
const FEW_DEMANDS: usize = 48;
/// Annealing goes on for a round without a find for so many of those.
const DEMANDS_PER_ROUND: usize = 8;
const MAX_IDLE_ROUNDS: usize = 100;
/// With more streams times reflectors, a tree hardly moves the bound of its root.
const MAX_BRANCHED_CARRIERS: usize = 100;
/// From so many streams for each forwarder on, few of them are mixed in the master.
const STREAMS_PER_FORWARDER: usize = 4;
/// Limits on the master program, and on the work of one of its rounds.
const MAX_STREAMS: usize = 5_000;
const MAX_PRICING: u64 = 4_000_000;
const IDLE_FILLINGS: usize = 20;

/// The method for `maus`.
pub const METHOD: Method<Maus> = Method::<Maus>::plain()
    .with_start(start)
    .with_auto(solve)
    .with_improver(annealing::improver)
    .with_argument(check);

fn demands(instance: &Maus) -> usize {
    instance.streams() * instance.network().edge_servers().len()
}

/// Local search does not look at the clock, so a quick answer is handed in first.
fn start(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    search.offer_heuristic(&GREEDY)?;
    let will_anneal = search.options.is_auto() && demands(search.instance()) > FEW_DEMANDS;
    if search.should_stop() || will_anneal { Ok(()) } else { search.offer_heuristic(&LOCAL_SEARCH) }
}

fn solve(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    let instance = search.instance();
    let model = Maus::FORMULATIONS[0];
    search.certify(&Argument { price: clearing_price(instance) })?;
    if demands(instance) > FEW_DEMANDS && !search.should_stop() {
        find_a_good_solution(search)?;
    }
    if search.should_stop() {
        Ok(())
    } else if instance.model_entries(model) > limits::MODEL_ENTRIES {
        search.note("the linear model is too large to build, so the bound is that of prices");
        Ok(())
    } else if search.options.threshold.is_some() {
        search.solve_model()
    } else if search.options.is_glance {
        search.run_prover(&Formulation::of(instance, Some(model))?, Some(GLANCE_NODES))
    } else {
        search.branch_and_bound(model)
    }
}

fn find_a_good_solution(search: &mut Search<'_, Maus>) -> Result<(), SolveError> {
    let instance = search.instance();
    let fewest = STREAMS_PER_FORWARDER * instance.network().forwarders().len();
    if !(fewest..=MAX_STREAMS).contains(&instance.streams()) || Prices::work(instance) > MAX_PRICING
    {
        // On a complete network the model is small, and the prover's own dives do better.
        if instance.network().is_complete() {
            return search.offer_heuristic(&LOCAL_SEARCH);
        }
        search.stage("annealing");
        search.improve((demands(instance) / DEMANDS_PER_ROUND).min(MAX_IDLE_ROUNDS));
        if instance.streams() * instance.network().reflectors().len() > MAX_BRANCHED_CARRIERS {
            search.favour_improver();
        }
        return Ok(());
    }
    search.stage("pricing the capacities");
    let mut trees = Trees::new(instance);
    let master = MasterSolution::find(&mut trees, search.deadline().share(0.5));
    let unit = trees.scaled.unit.to_f64();
    let exact = |price: &f64| Rational::from_digits(price / unit, 12).unwrap_or_default();
    search.certify(&Prices { prices: master.prices.iter().map(exact).collect() })?;
    search.stage("filling the forwarders");
    search.use_improver(Box::new(Filling::new(trees, master)));
    search.improve(IDLE_FILLINGS);
    // Branching seldom gets past these prices. On a complete network a cut at the root may.
    if instance.network().is_complete() {
        search.improve_ahead(0.05);
        search.favour_improver();
    } else {
        search.improve_ahead(0.75);
    }
    Ok(())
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
