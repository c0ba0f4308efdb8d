//! The bound at given prices.
//!
//! The minima are found in integers, on a grid of 2⁶⁰ steps. Every number is rounded down onto it,
//! so the result is still a bound.

use cdnopt_models::Rational;
use cdnopt_models::cr_ss_sp::{CrSsSp, Tangent};

use super::holders::{Choice, Holders, Search};
use super::{Fixing, Prices, Test, combine, storage_limits};
use crate::ProofError;

const GRID_BITS: u32 = 60;

/// What all leaves of an instance share.
pub struct Lagrangian<'a> {
    instance: &'a CrSsSp,
    /// w on the grid, segment by server.
    weights: Vec<Vec<i64>>,
    /// Every w is a whole multiple of this.
    weight_unit: Rational,
}

/// An instance at given prices, in which each segment has been solved on its own.
pub struct Relaxation<'a> {
    shared: &'a Lagrangian<'a>,
    /// For each server its senders with c, cheapest first: exactly, and on the grid.
    costs: Vec<Vec<(usize, Rational)>>,
    grid_costs: Vec<Vec<(usize, i64)>>,
    /// λ + ν on the grid, for each sender.
    grid_prices: Vec<i64>,
    /// One step of the grid.
    step: Rational,
    /// Σ b / demand, and what is subtracted for storage.
    offsets: Rational,
    rents: Rational,
    fixings: &'a [Fixing],
    /// For each segment, a bound on its minimum and the best holders found.
    minima: Vec<(i64, Option<Holders>)>,
}

fn floor(value: Rational) -> i64 {
    value.floor().to_integer().expect("numbers on the grid are scaled to at most 2^60")
}

impl<'a> Lagrangian<'a> {
    /// Prepares an instance.
    pub fn new(instance: &'a CrSsSp) -> Self {
        let scale = Rational::from(1u64 << GRID_BITS) / instance.total_demand();
        let (mut weights, mut unit) = (Vec::new(), Rational::ZERO);
        for j in 0..instance.segments() {
            let demands: Vec<_> = (0..instance.servers()).map(|i| instance.demand(i, j)).collect();
            unit = Rational::common_unit(demands.iter().chain([&unit])).unwrap_or_default();
            weights.push(demands.into_iter().map(|demand| floor(demand * &scale)).collect());
        }
        Self { instance, weights, weight_unit: unit / instance.total_demand() }
    }

    /// Solves each segment at these prices; `None` if the limits of a server contradict each other,
    /// or the fixings leave a segment out of a server's reach.
    pub fn relax<'b>(
        &'b self,
        prices: &Prices,
        fixings: &'b [Fixing],
    ) -> Result<Option<Relaxation<'b>>, ProofError> {
        let instance = self.instance;
        self.validate(prices)?;
        let limits = storage_limits(instance, fixings);
        if limits.iter().any(|(least, most)| most < least) {
            return Ok(None);
        }
        let costs: Vec<_> = (0..instance.servers()).map(|i| self.costs(prices, i)).collect();
        let mut copy_prices: Vec<_> = prices.servers.iter().map(|own| own + &prices.copy).collect();
        copy_prices.resize(instance.senders(), Rational::ZERO);
        // No segment's cost can pass the greatest c, nor its prices their sum.
        let all_prices: Rational = copy_prices.iter().map(Rational::abs).sum();
        let top = costs.iter().flatten().map(|(_, cost)| cost).fold(&all_prices, Ord::max);
        let step = if top.is_zero() { Rational::ONE } else { top.clone() }
            / Rational::from(1u64 << GRID_BITS);
        let on_grid =
            |row: &Vec<_>| row.iter().map(|(k, cost)| (*k, floor(cost / &step))).collect();
        let mut relaxation = Relaxation {
            shared: self,
            grid_costs: costs.iter().map(on_grid).collect(),
            grid_prices: copy_prices.into_iter().map(|price| floor(price / &step)).collect(),
            offsets: prices.lines.iter().map(|line| &line.1).sum::<Rational>()
                / instance.total_demand(),
            rents: self.rents(prices, &limits),
            costs,
            step,
            fixings,
            minima: Vec::new(),
        };
        for segment in 0..instance.segments() {
            let hint = relaxation.minima.last().and_then(|(_, holders)| holders.as_ref());
            let Some(minimum) = relaxation.search(segment).minimum(hint) else { return Ok(None) };
            relaxation.minima.push(minimum);
        }
        Ok(Some(relaxation))
    }

    fn validate(&self, prices: &Prices) -> Result<(), ProofError> {
        let (servers, queues) = (self.instance.servers(), self.instance.queues());
        if prices.servers.len() != servers || prices.lines.len() != queues.len() {
            let cause = format!("a leaf needs {servers} prices and {} lines", queues.len());
            return Err(ProofError::invalid("instance", cause));
        }
        if prices.copy.is_negative() {
            return Err(ProofError::invalid("price", "the price of a copy is negative"));
        }
        for (index, (queue, (slope, offset))) in queues.iter().zip(&prices.lines).enumerate() {
            let holds = match prices.empty {
                true => !slope.is_negative() && *offset >= slope * &queue.capacity,
                false => {
                    queue.stays_above(&Tangent { slope: slope.clone(), offset: offset.clone() })
                }
            };
            if !holds {
                let cause = format!("line {index} falls, or rises above the cost of its queue");
                return Err(ProofError::invalid("tangent", cause));
            }
        }
        Ok(())
    }

    fn costs(&self, prices: &Prices, server: usize) -> Vec<(usize, Rational)> {
        let cost = |&sender: &usize| {
            let crossings = self.instance.crossings(sender, server).into_iter();
            let tolls: Rational =
                crossings.map(|(queue, share)| share * &prices.lines[queue].0).sum();
            let delay = self.instance.delay(sender, server).filter(|_| !prices.empty);
            (sender, tolls + delay.unwrap_or(&Rational::ZERO))
        };
        let mut costs: Vec<_> = self.instance.nearest_first(server).iter().map(cost).collect();
        costs.sort_by(|a, b| a.1.cmp(&b.1));
        costs
    }

    fn rents(&self, prices: &Prices, limits: &[(usize, usize)]) -> Rational {
        let rents = prices.servers.iter().zip(limits).map(|(price, &(least, most))| {
            price * Rational::from(if price.is_positive() { most } else { least })
        });
        rents.sum::<Rational>() + &prices.copy * Rational::from(self.instance.budget())
    }
}

impl Relaxation<'_> {
    fn search(&self, segment: usize) -> Search<'_> {
        let instance = self.shared.instance;
        let weighted = |(costs, &weight): (&Vec<(usize, i64)>, &i64)| {
            let weigh = |cost| ((i128::from(weight) * i128::from(cost)) >> GRID_BITS) as i64;
            costs.iter().map(|&(sender, cost)| (sender, weigh(cost))).collect()
        };
        let clients = self.grid_costs.iter().zip(&self.shared.weights[segment]).map(weighted);
        let choice = |k| if instance.max_storage(k) == 0 { Choice::Closed } else { Choice::Free };
        let mut choices: Vec<Choice> = (0..instance.servers()).map(choice).collect();
        choices.resize(instance.senders(), Choice::Open);
        for fixing in self.fixings {
            if let Test::Stores(server, fixed) = fixing.test
                && fixed == segment
            {
                choices[server] = if fixing.holds { Choice::Open } else { Choice::Closed };
            }
        }
        Search::new(clients.collect(), &self.grid_prices, choices)
    }

    /// For each segment, the senders of the cheapest set that was found.
    pub fn cheapest(&self) -> impl Iterator<Item = Option<&[usize]>> {
        self.minima.iter().map(|(_, holders)| holders.as_deref())
    }

    /// The formula's value, before the offsets are subtracted.
    fn priced_cost(&self) -> Rational {
        let steps: i128 = self.minima.iter().map(|&(least, _)| i128::from(least)).sum();
        Rational::from(steps) * &self.step - &self.rents
    }

    /// The bound. Under fixed costs the best solution sends each demand to one sender, so its cost
    /// is a whole multiple of a unit, and the bound rounds up.
    pub fn bound(&self) -> Rational {
        let cost_unit = Rational::common_unit(self.costs.iter().flatten().map(|(_, cost)| cost));
        let rounded = match cost_unit.map(|unit| unit * &self.shared.weight_unit) {
            Some(unit) => (self.priced_cost() / &unit).ceil() * unit,
            None => self.priced_cost(),
        };
        rounded - &self.offsets
    }

    /// The least of `aim` and the optimum under the lines, and if that is the optimum the holders
    /// of each segment in it. `None` if the bound is there already, or it takes too much work.
    pub fn reach(&self, aim: &Rational) -> Option<(Rational, Option<Vec<Holders>>)> {
        if self.bound() >= *aim {
            return None;
        }
        // In a solution below the aim, the sets exceed their minima by less than this in all.
        let room = ((aim + &self.offsets - self.priced_cost()) / &self.step).ceil();
        let room = room.to_integer::<i64>().filter(|&room| room < 4 << GRID_BITS)?;
        let (mut options, mut left) = (Vec::new(), combine::MAX_CANDIDATES);
        for (segment, &(least, _)) in self.minima.iter().enumerate() {
            let sets = self.search(segment).all_below(least.saturating_add(room), left + 1)?;
            left = left.checked_sub(sets.len().saturating_sub(1))?;
            let option = |(value, holders): (i64, Holders)| combine::Candidate {
                excess: value - least,
                cost: self.exact_cost(segment, &holders),
                holders,
            };
            options.push(sets.into_iter().map(option).collect());
        }
        let instance = self.shared.instance;
        let best = combine::best(instance, options, room).ok()?;
        let best =
            best.map(|(cost, holders)| (cost / instance.total_demand() - &self.offsets, holders));
        Some(best.filter(|(cost, _)| cost < aim).map_or((aim.clone(), None), |(c, h)| (c, Some(h))))
    }

    fn exact_cost(&self, segment: usize, holders: &[usize]) -> Rational {
        let fetch = |(server, costs): (usize, &Vec<(usize, Rational)>)| {
            let (_, cost) = costs.iter().find(|(sender, _)| holders.contains(sender))?;
            Some(self.shared.instance.demand(server, segment) * cost)
        };
        self.costs.iter().enumerate().filter_map(fetch).sum()
    }
}
