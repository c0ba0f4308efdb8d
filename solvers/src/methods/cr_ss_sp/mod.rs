//! `cr-ss-sp`, decomposed by segment.
//!
//! Column generation finds prices on storage at which the segments, each solved alone, give a
//! Lagrangian bound. First each queue is a fixed toll, its marginal cost in the best solution; that
//! linear problem is solved exactly, which settles all but congested instances. Those go on to
//! branch and price, with the tolls as variables.

mod blend;
mod branching;
mod coarse;
mod combine;
mod holders;
mod linearised;
mod master;
mod outer;
mod outline;
mod pricing;
mod relaxation;
mod tolls;
mod tree;

use cdnopt_heuristics::cr_ss_sp::{LOCAL_SEARCH, Workload};
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::{Formulate, Problem};
use cdnopt_verify::arguments::cr_ss_sp::Lagrangian;

use crate::{Method, Search, SolveError};

/// How `cr-ss-sp` is solved.
pub const METHOD: Method<CrSsSp> = Method::plain()
    .with_start(start)
    .with_auto(solve)
    .with_model_solver(outer::solve)
    .with_argument(outline::check)
    .with_hints(outline::write_hints);

/// Up to this many coefficients, CBC's cuts close a linear instance sooner than branching alone.
const SMALL_MODEL: u64 = 100_000;
/// Up to so many servers times segments, the master program finds the tolls quickly.
const FEW_COPIES: usize = 2_000;

/// An instance in the forms that the steps of the method share.
struct Views<'a> {
    instance: &'a CrSsSp,
    workload: Workload,
    lagrangian: Lagrangian<'a>,
}

impl<'a> Views<'a> {
    fn of(instance: &'a CrSsSp) -> Self {
        Self { instance, workload: Workload::of(instance), lagrangian: Lagrangian::new(instance) }
    }
}

fn start(search: &mut Search<'_, CrSsSp>) -> Result<(), SolveError> {
    let will_coarsen = search.options.is_auto() && coarse::block_size(search.instance()).is_some();
    if will_coarsen { Ok(()) } else { search.offer_heuristic(&LOCAL_SEARCH) }
}

fn solve(search: &mut Search<'_, CrSsSp>) -> Result<(), SolveError> {
    let views = Views::of(search.instance());
    if !coarse::refine(search, &views)? {
        return Ok(());
    }
    let is_linear = views.instance.queues().is_empty();
    let has_start = search.standing().best().is_some();
    let is_large = !is_linear && views.instance.servers() * views.instance.segments() > FEW_COPIES;
    if has_start || !is_large {
        linearised::solve(search, &views)?;
    }
    if is_large
        && !search.should_stop()
        && search.standing().gap().is_none_or(|gap| gap > linearised::CLOSE)
    {
        tolls::settle(search, &views)?;
    }
    if search.should_stop() {
        Ok(())
    } else if is_linear && views.instance.model_entries(CrSsSp::FORMULATIONS[0]) <= SMALL_MODEL {
        search.solve_model()
    } else {
        tree::solve(search, &views)
    }
}
