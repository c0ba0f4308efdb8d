//! From an answer that is feasible within a tolerance to one that is feasible exactly. No step
//! looks at a cost, so nothing is optimised for the answer's author.

use super::{remote, snap};
use crate::bucket::evaluate::feasible_allocations;
use crate::bucket::{Allocation, Bucket, Plan, Plans};
use crate::{Rational, Violations, limits};

pub(in crate::bucket) fn mend_answer(
    instance: &Bucket,
    answer: &Plans,
    tolerance: &Rational,
) -> Result<Plans, Violations> {
    let given = feasible_allocations(instance, answer, tolerance)?;
    let reach = tolerance * Rational::from(limits::MENDING);
    let floats: Vec<_> = given.iter().map(|plan| plan.map(Rational::to_f64)).collect();
    // First the short fractions that the floats seem to stand for, and then the very amounts.
    let starts = [snap::to_rationals(&floats), given.clone()];
    let ways = starts.iter().flat_map(|start| [(start, false), (start, true)]);
    for (start, evens_out) in ways.filter(|way| !way.1 || instance.remote_proxy().is_some()) {
        let mut plans = start.clone();
        plans.iter_mut().for_each(|plan| clamp_stores(instance, plan));
        if evens_out {
            remote::cover(instance, &mut plans);
        }
        fit_storage(instance, &mut plans);
        let mut room = spare_storage(instance, &plans);
        for (plan, given) in plans.iter_mut().zip(&given) {
            fill_buckets(instance, plan, (given, &reach), &mut room);
        }
        let mended = restate(instance, &plans);
        if plans.iter().zip(&given).all(|(plan, given)| is_near(plan, given, &reach))
            && feasible_allocations(instance, &mended, &Rational::ZERO).is_ok()
        {
            return Ok(mended);
        }
    }
    Ok(answer.clone())
}

fn clamp_stores(instance: &Bucket, plan: &mut Allocation) {
    for stored in &mut plan.stored {
        *stored = stored.clone().clamp(Rational::ZERO, Rational::ONE);
    }
    plan.stored[instance.repository()] = Rational::ONE;
}

fn spare_storage(instance: &Bucket, plans: &[Allocation]) -> Vec<Rational> {
    let used = instance.storage_used(plans).into_iter().enumerate();
    used.map(|(server, used)| instance.usable_storage(server) - used).collect()
}

/// Scales down what an overfull proxy stores of each movie.
fn fit_storage(instance: &Bucket, plans: &mut [Allocation]) {
    let used = instance.storage_used(plans);
    for proxy in instance.proxies().filter(|&proxy| used[proxy] > *instance.storage(proxy)) {
        let kept = instance.storage(proxy) / &used[proxy];
        plans.iter_mut().for_each(|plan| plan.stored[proxy] *= &kept);
    }
}

/// Makes up what each bucket lacks: from its senders' stores, and failing that by storing more.
fn fill_buckets(
    instance: &Bucket,
    plan: &mut Allocation,
    (given, reach): (&Allocation, &Rational),
    room: &mut [Rational],
) {
    let sender = |link: usize| instance.links()[link].from;
    for (&link, amount) in &mut plan.retrieved {
        *amount = amount.clone().clamp(Rational::ZERO, plan.stored[sender(link)].clone());
    }
    let length = instance.length_of(&plan.movies);
    for home in instance.proxies() {
        retrieve_more(instance, plan, home, (given, reach));
        for server in instance.neighbourhood(home).filter(|_| length.is_positive()) {
            let missing = Rational::ONE - plan.collected(instance, home);
            if !missing.is_positive() {
                break;
            }
            let most = (&given.stored[server] + reach).min(Rational::ONE) - &plan.stored[server];
            let added = missing.min(most).min(&room[server] / &length).max(Rational::ZERO);
            room[server] -= &added * &length;
            plan.stored[server] += added;
            retrieve_more(instance, plan, home, (given, reach));
        }
    }
}

fn retrieve_more(
    instance: &Bucket,
    plan: &mut Allocation,
    home: usize,
    (given, reach): (&Allocation, &Rational),
) {
    let mut missing = Rational::ONE - plan.collected(instance, home);
    let mut links: Vec<usize> = instance.links_into(home).collect();
    // The links that the answer uses come first.
    links.sort_by_key(|&link| amount(given, link).is_zero());
    for link in links {
        if !missing.is_positive() {
            break;
        }
        let stored = plan.stored[instance.links()[link].from].clone();
        let most = stored.min(amount(given, link) + reach) - amount(plan, link);
        let added = most.min(missing.clone()).max(Rational::ZERO);
        missing -= &added;
        *plan.retrieved.entry(link).or_default() += added;
    }
}

fn amount(plan: &Allocation, link: usize) -> Rational {
    plan.retrieved.get(&link).cloned().unwrap_or_default()
}

fn is_near(plan: &Allocation, given: &Allocation, reach: &Rational) -> bool {
    let stores = plan.stored.iter().zip(&given.stored).map(|(now, before)| now - before);
    let links = plan.retrieved.keys().map(|&link| amount(plan, link) - amount(given, link));
    stores.chain(links).all(|change| change.abs() <= *reach)
}

/// The plans in the answer's own order.
fn restate(instance: &Bucket, plans: &[Allocation]) -> Plans {
    let alone = |plan| instance.plans(std::slice::from_ref(plan)).plans;
    Plans { plans: plans.iter().flat_map(alone).collect::<Vec<Plan>>() }
}
