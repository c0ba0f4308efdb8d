//! From a solver's floats to an exactly feasible solution.

mod answer;
mod remote;
mod snap;

use super::{Allocation, Bucket, Plans};
use crate::Rational;

pub(super) use answer::mend_answer;

impl Bucket {
    /// A feasible solution near `allocations`, which are feasible but for rounding errors. If
    /// they are exactly feasible, it costs no more than they do.
    pub(super) fn mend_point(&self, allocations: Vec<Allocation>) -> Plans {
        if self.q().is_none() && !self.is_exactly_feasible(&allocations) {
            let floats: Vec<_> = allocations.iter().map(|a| a.map(Rational::to_f64)).collect();
            return self.exact_plans(&floats);
        }
        self.levelled(allocations)
    }

    /// An exactly feasible solution near fractions of movies that are feasible but for rounding
    /// errors. The instance has no q.
    #[doc(hidden)]
    pub fn exact_plans(&self, fractions: &[Allocation<f64>]) -> Plans {
        let mut allocations = snap::to_rationals(fractions);
        allocations.iter_mut().for_each(|a| a.stored[self.repository()] = Rational::ONE);
        if self.remote_proxy().is_some() {
            remote::cover(self, &mut allocations);
        } else {
            self.shed_excess(&mut allocations);
        }
        self.levelled(allocations)
    }

    /// The solution with these stores in which each bucket is just full, as far as the stores
    /// allow, with little change to the retrievals.
    #[doc(hidden)]
    pub fn levelled(&self, mut allocations: Vec<Allocation>) -> Plans {
        allocations.iter_mut().for_each(|allocation| self.level_buckets(allocation));
        self.plans(&allocations)
    }

    fn is_exactly_feasible(&self, allocations: &[Allocation]) -> bool {
        super::evaluate::feasible_allocations(self, &self.plans(allocations), &Rational::ZERO)
            .is_ok()
    }

    /// Brings each proxy within its storage, at the expense of the movies of least load.
    fn shed_excess(&self, allocations: &mut [Allocation]) {
        let used = self.storage_used(allocations);
        allocations.sort_by_key(|a| a.movies.iter().map(|&m| self.load(m)).max());
        for v in self.proxies() {
            let mut excess = &used[v] - self.storage(v);
            for allocation in allocations.iter_mut() {
                if !excess.is_positive() {
                    break;
                }
                let length = self.length_of(&allocation.movies);
                let shed = snap::up(&(&excess / &length)).min(allocation.stored[v].clone());
                allocation.stored[v] -= &shed;
                excess -= shed * length;
            }
        }
    }

    fn level_buckets(&self, allocation: &mut Allocation) {
        let sender = |link: usize| self.links()[link].from;
        allocation.retrieved.retain(|&link, amount| {
            if *amount > allocation.stored[sender(link)] {
                *amount = allocation.stored[sender(link)].clone();
            }
            amount.is_positive()
        });
        for home in self.proxies() {
            let mut missing = self.whole() - allocation.collected(self, home);
            if missing.is_zero() {
                continue;
            }
            // Links that are partly used are the marginal ones, so they take up the difference.
            let mut links: Vec<usize> = self.links_into(home).collect();
            links.sort_by_cached_key(|&link| {
                let amount = allocation.retrieved.get(&link);
                let saturated = amount == Some(&allocation.stored[sender(link)]);
                (amount.is_none(), saturated, &self.links()[link].cost.slope)
            });
            for link in links {
                let amount = allocation.retrieved.remove(&link).unwrap_or_default();
                let stored = allocation.stored[sender(link)].clone();
                let levelled = (&amount + &missing).min(stored).max(Rational::ZERO);
                missing -= &levelled - amount;
                allocation.retrieved.extend(levelled.is_positive().then_some((link, levelled)));
                if missing.is_zero() {
                    break;
                }
            }
        }
    }
}
