//! Good fractions and a certified bound, from linear programs over blocks.

use std::collections::BTreeMap;
use std::ops::Range;

use cdnopt_heuristics::bucket::round_by_cost;
use cdnopt_models::bucket::{Allocation, Bucket, Costs, Curve};
use cdnopt_models::random::seeded;
use cdnopt_models::{Precision, Rational};
use cdnopt_verify::arguments::bucket::{Argument, Prices};
use rand::Rng;

use super::blocks::Partition;
use super::interior::{self, Block, Optimum, Tariffs};
use super::{can_branch, infeasible};
use crate::{Search, SolveError};

/// The gap of the relaxation that is close enough where rounding or discounts add a larger one.
const ROUGH_GAP: f64 = 1e-4;
/// How far within the wanted gap a refinement aims.
const MARGIN: f64 = 0.4;
const MAX_DESCENTS: usize = 12;
/// How far a perturbation may raise the logarithm of a link's traffic. It lowers it by half as much.
const SPREADS: Range<f64> = 0.2..2.0;
/// A float has no more decimal digits to give.
const DIGITS: usize = 15;

/// An exactly feasible solution in fractions of movies.
struct Fractions {
    allocations: Vec<Allocation>,
    costs: Costs,
    cost: f64,
}

struct Relaxation<'a, 'b> {
    search: &'a mut Search<'b, Bucket>,
    /// The instance without its q.
    fractional: Bucket,
    partition: Partition,
}

/// Certifies a bound, offers solutions, and returns the best fractions found.
pub(super) fn solve(search: &mut Search<'_, Bucket>) -> Result<Vec<Allocation>, SolveError> {
    let instance = search.instance();
    let fractional = instance.with_q(None)?;
    let partition = Partition::new(instance);
    let mut relaxation = Relaxation { search, fractional, partition };
    let most_traffic = instance.most_traffic();
    let most_upload = instance.sum_by_sender(&most_traffic);
    let envelopes = tariffs(instance, &most_traffic, &most_upload, Curve::convex_envelope);
    let mut best = relaxation.bound(&envelopes)?;
    if !instance.is_convex() {
        // Neither bound is always the better.
        let tiered = with_tiers(envelopes, instance, &most_traffic);
        if !tiered.tiers.is_empty() && !relaxation.search.should_stop() {
            let found = relaxation.bound(&tiered)?;
            best = if found.cost < best.cost { found } else { best };
        }
        best = relaxation.descend(best)?;
        if relaxation.search.has_budget() && instance.q().is_none() && !can_branch(instance) {
            best = relaxation.perturb_and_descend(best)?;
        }
    }
    Ok(best.allocations)
}

impl Relaxation<'_, '_> {
    /// Solves under tariffs that charge no solution too much, on finer and finer blocks.
    fn bound(&mut self, tariffs: &Tariffs) -> Result<Fractions, SolveError> {
        let instance = self.search.instance();
        let is_exact = instance.q().is_none() && instance.is_convex();
        let floor = if is_exact { Precision::Continuous.slack().to_f64() } else { ROUGH_GAP };
        let wanted = floor.max(if is_exact { self.search.gap() } else { 0.0 });
        // Under a time limit, a rough answer comes first.
        let mut preview = self.search.deadline().remaining().and_then(|_| self.partition.preview());
        let mut best: Option<Fractions> = None;
        loop {
            let is_preview = preview.is_some();
            let blocks = preview.take().unwrap_or_else(|| self.partition.blocks());
            let (optimum, found) = self.run(tariffs, &blocks)?;
            let prices = prices(&optimum, tariffs, &blocks);
            let proven = self.search.certify(&Argument::Prices(prices))?;
            let upper = if is_exact { found.cost } else { optimum.cost };
            let gap = 1.0 - proven.value().map_or(0.0, Rational::to_f64) / upper;
            let found = best.take().filter(|best| best.cost < found.cost).unwrap_or(found);
            let mut refine =
                || gap > wanted && self.partition.refine(&optimum.slopes, MARGIN * wanted / gap);
            if self.search.should_stop() || !(is_preview || refine()) {
                return Ok(found);
            }
            best = Some(found);
        }
    }

    /// Solves again and again with the discounts that the best solution has earned.
    fn descend(&mut self, mut best: Fractions) -> Result<Fractions, SolveError> {
        let blocks = self.partition.blocks();
        for _ in 0..MAX_DESCENTS {
            if self.search.should_stop() {
                break;
            }
            let Costs { traffic, uploads, .. } = &best.costs;
            let tariffs = tariffs(&self.fractional, traffic, uploads, Curve::convex_about);
            let (_, found) = self.run(&tariffs, &blocks)?;
            if found.cost >= (1.0 - ROUGH_GAP) * best.cost {
                break;
            }
            best = found;
        }
        Ok(best)
    }

    /// Spends the budget on descents from the discounts that a somewhat other traffic would earn.
    fn perturb_and_descend(&mut self, mut best: Fractions) -> Result<Fractions, SolveError> {
        let blocks = self.partition.blocks();
        let mut random = seeded(0, "discounts");
        while !self.search.should_stop() {
            let spread = random.random_range(SPREADS);
            let mut perturbed = |amounts: &[Rational]| -> Vec<Rational> {
                let perturb = |amount: &Rational| {
                    let factor = libm::exp(spread * random.random_range(-0.5..1.0));
                    Rational::from_digits(amount.to_f64() * factor, 6).unwrap_or_default()
                };
                amounts.iter().map(perturb).collect()
            };
            let (traffic, uploads) =
                (perturbed(&best.costs.traffic), perturbed(&best.costs.uploads));
            let tariffs = tariffs(&self.fractional, &traffic, &uploads, Curve::convex_about);
            let (_, found) = self.run(&tariffs, &blocks)?;
            let found = self.descend(found)?;
            if found.cost < best.cost {
                best = found;
            }
        }
        Ok(best)
    }

    fn run(
        &mut self,
        tariffs: &Tariffs,
        blocks: &[Block],
    ) -> Result<(Optimum, Fractions), SolveError> {
        let instance = self.search.instance();
        self.search.stage(&format!("interior point over {} blocks of movies", blocks.len()));
        // The exact checks, and any rounding, need time too.
        let deadline = self.search.deadline().share(if instance.q().is_some() { 0.5 } else { 0.8 });
        let optimum = self.search.on_all_threads(|threads| {
            interior::solve(instance, tariffs, blocks, threads, &|| deadline.has_passed())
        });
        let plans = self.fractional.exact_plans(&optimum.plans);
        let allocations = self.fractional.allocations(&plans).map_err(infeasible)?;
        // With a q, a hasty rounding stands in until the fractions are final.
        let hasty = || round_by_cost(instance, &allocations, &|| true);
        if let Some(plans) = if instance.q().is_none() { Some(plans) } else { hasty() } {
            self.search.offer(plans).map_err(infeasible)?;
        }
        let costs = self.fractional.costs(&allocations);
        Ok((optimum, Fractions { allocations, cost: costs.total().to_f64(), costs }))
    }
}

/// Each curve made convex by `convex`, which is given the curve's entry of `traffic` or `uploads`.
fn tariffs(
    instance: &Bucket,
    traffic: &[Rational],
    uploads: &[Rational],
    convex: fn(&Curve, &Rational) -> Curve,
) -> Tariffs {
    let links =
        instance.links().iter().zip(traffic).map(|(link, t)| convex(&link.cost, t).to_f64());
    let uploads =
        uploads.iter().enumerate().map(|(u, t)| convex(instance.upload_cost(u), t).to_f64());
    Tariffs { links: links.collect(), uploads: uploads.collect(), tiers: BTreeMap::new() }
}

/// Charges by its tiers each link that has discounts and no other kinks.
fn with_tiers(mut tariffs: Tariffs, instance: &Bucket, most_traffic: &[Rational]) -> Tariffs {
    for (index, (link, most)) in instance.links().iter().zip(most_traffic).enumerate() {
        let tiers = link.cost.tiers(most);
        if tiers.len() > 1 && tiers.is_sorted_by(|a, b| a.1 > b.1) {
            let room = instance.usable_storage(link.from).to_f64();
            let line = |(fee, price): &(Rational, Rational)| (fee.to_f64() / room, price.to_f64());
            tariffs.tiers.insert(index, tiers.iter().map(line).collect());
            tariffs.links[index] = Curve::default();
        }
    }
    tariffs
}

fn prices(optimum: &Optimum, tariffs: &Tariffs, blocks: &[Block]) -> Prices {
    let exact = |value: f64| Rational::from_digits(value.max(0.0), DIGITS).unwrap_or_default();
    let all = |values: &[f64]| values.iter().copied().map(exact).collect::<Vec<_>>();
    let mut buckets: Vec<(Rational, Vec<Rational>)> = Vec::new();
    for (block, prices) in blocks.iter().zip(&optimum.bucket_prices) {
        let load = exact(block.load());
        if load.is_positive() && buckets.last().is_none_or(|(before, _)| *before < load) {
            buckets.push((load, all(prices)));
        }
    }
    let link = |(index, price)| (!tariffs.tiers.contains_key(&index)).then_some(price);
    Prices {
        storage: all(&optimum.storage_prices),
        upload: all(&optimum.upload_prices),
        links: all(&optimum.link_prices).into_iter().enumerate().map(link).collect(),
        buckets,
    }
}
