//! UflLib's simple format: `FILE: NAME`, the counts of sites and clients and a 0, then for each
//! site its number, its fixed cost, and the cost of serving each client.

use cdnopt_models::InputError;
use cdnopt_models::boxes::KpuflpData;

use super::words::{Words, with_fixed_costs};
use crate::scan;

/// Whether the counts follow the title, or else are followed by a whole row for site 1.
pub(crate) fn resembles(text: &str) -> bool {
    let mut lines = scan::lines(text).map(|(_, line)| line).peekable();
    let has_title = lines.next_if(|line| is_title(line)).is_some();
    let Some([(1..), clients @ (1..), 0]) = lines.next().and_then(scan::wholes) else {
        return false;
    };
    let mut words = lines.next().unwrap_or("").split_whitespace();
    has_title || (clients > 1 && words.next() == Some("1") && words.count() as i64 - 1 == clients)
}

fn is_title(line: &str) -> bool {
    scan::starts_with(line, "file:")
}

pub(super) fn read(text: &str, k: usize) -> Result<KpuflpData, InputError> {
    let title = scan::lines(text).next().filter(|(_, line)| is_title(line));
    let after = title.map_or(0, |(line, _)| line);
    let mut words = Words::new(scan::words(text).skip_while(|&(line, _)| line <= after));
    let (sites, clients) = words.sizes(k)?;
    words.require(0, || "the 0 that ends the header".into())?;
    let (mut fixed_costs, mut by_site) = (Vec::new(), Vec::new());
    for site in 1..=sites {
        words.require(site, || format!("the number of site {site}"))?;
        fixed_costs.push(words.number(|| format!("the fixed cost of site {site}"))?);
        let cost =
            |client| words.number(|| format!("the cost of customer {client} at site {site}"));
        by_site.push((1..=clients).map(cost).collect::<Result<Vec<_>, _>>()?.into_iter());
    }
    words.finish(sites, "sites")?;
    let rows = (0..clients).map(|_| by_site.iter_mut().flat_map(Iterator::next).collect());
    Ok(with_fixed_costs(k, rows.collect(), fixed_costs))
}
