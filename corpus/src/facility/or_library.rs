//! The OR-Library's warehouse location files.
//!
//! After the counts of sites and customers come a capacity and a fixed cost for each site, then
//! for each customer its demand and the cost of serving all of it from each site. Capacities are
//! ignored, and the costs include the demand already.

use cdnopt_models::InputError;
use cdnopt_models::boxes::KpuflpData;

use super::words::{Words, with_fixed_costs};
use crate::scan;

/// Whether the counts are followed by a pair for each site and then by a customer, which no
/// edge list or matrix is.
pub(crate) fn resembles(text: &str) -> bool {
    let mut lines = scan::lines(text).map(|(_, line)| line.split_whitespace());
    let counts =
        lines.next().and_then(|words| words.take(3).map(scan::whole).collect::<Option<Vec<_>>>());
    let Some(&[sites @ (1..), (1..)]) = counts.as_deref() else { return false };
    let mut widths = lines.map(Iterator::count);
    (0..sites).all(|_| widths.next() == Some(2))
        && widths.next().is_some_and(|width| width != 2)
        && widths.next().is_some()
}

pub(super) fn read(text: &str, k: usize) -> Result<KpuflpData, InputError> {
    let mut words = Words::new(scan::words(text));
    let (sites, customers) = words.sizes(k)?;
    let mut fixed_costs = Vec::new();
    for site in 1..=sites {
        // The larger files have the word "capacity" here.
        words.next(|| format!("the capacity of site {site}"))?;
        fixed_costs.push(words.number(|| format!("the fixed cost of site {site}"))?);
    }
    let mut distances = Vec::new();
    for customer in 1..=customers {
        words.number(|| format!("the demand of customer {customer}"))?;
        let cost =
            |site| words.number(|| format!("the cost of customer {customer} at site {site}"));
        distances.push((1..=sites).map(cost).collect::<Result<_, _>>()?);
    }
    words.finish(customers, "customers")?;
    Ok(with_fixed_costs(k, distances, fixed_costs))
}
