//! The OR-Library's warehouse location files.
//!
//! After the counts of sites and customers come a capacity and a fixed cost for each site, then
//! for each customer its demand and the cost of serving all of it from each site. Capacities are
//! ignored, and the costs include the demand already.

use cdnopt_models::boxes::KpuflpData;
use cdnopt_models::validate::{self, quote};
use cdnopt_models::{InputError, Rational, limits};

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
    let mut words = Words { words: scan::words(text), line: 1 };
    let (sites, customers) = (words.count("sites")?, words.count("customers")?);
    let cells = |columns: usize| (sites as u64).saturating_mul(columns as u64);
    validate::count("sites times customers", cells(customers), 1, limits::CELLS as u64)?;
    validate::count("sites times k", cells(k), 0, limits::CELLS as u64)?;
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
    if let Some((line, word)) = words.words.next() {
        let cause = format!(
            "{} follows the last of the header's {customers} customers; correct the header",
            quote(word)
        );
        return Err(InputError::on_line(line, cause));
    }
    let mut data = KpuflpData::new(k, distances);
    data.setup_costs = Some(fixed_costs.into_iter().map(|cost| vec![cost; k]).collect());
    Ok(data)
}

struct Words<I> {
    words: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    fn next(&mut self, what: impl Fn() -> String) -> Result<&'a str, InputError> {
        let (line, word) = self.words.next().ok_or_else(|| {
            let cause =
                format!("the file ends before {}; it is cut short, or its header is wrong", what());
            InputError::on_line(self.line, cause)
        })?;
        self.line = line;
        Ok(word)
    }

    fn count(&mut self, things: &str) -> Result<usize, InputError> {
        let word = self.next(|| format!("the count of {things}"))?;
        scan::count(self.line, word, things, limits::CELLS)
    }

    fn number(&mut self, what: impl Fn() -> String) -> Result<Rational, InputError> {
        let value = self.next(&what)?.parse::<Rational>();
        value.and_then(|value| validate::non_negative(&value, String::new).map(|()| value)).map_err(
            |error| InputError::on_line(self.line, format!("{}: {}", what(), error.cause())),
        )
    }
}
