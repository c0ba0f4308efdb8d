//! Files that are a stream of numbers, whatever their lines: the OR-Library's and UflLib's.

use cdnopt_models::boxes::KpuflpData;
use cdnopt_models::validate::{self, quote};
use cdnopt_models::{InputError, Rational, limits};

use crate::scan;

/// An instance in which a site's fixed cost is its set-up cost for every label.
pub(super) fn with_fixed_costs(
    k: usize,
    distances: Vec<Vec<Rational>>,
    fixed_costs: Vec<Rational>,
) -> KpuflpData {
    let mut data = KpuflpData::new(k, distances);
    data.setup_costs = Some(fixed_costs.into_iter().map(|cost| vec![cost; k]).collect());
    data
}

pub(super) struct Words<I> {
    words: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    pub(super) fn new(words: I) -> Self {
        Self { words, line: 1 }
    }

    /// The counts of sites and customers with which a file starts.
    pub(super) fn sizes(&mut self, k: usize) -> Result<(usize, usize), InputError> {
        let (sites, customers) = (self.count("sites")?, self.count("customers")?);
        let cells = |columns: usize| (sites as u64).saturating_mul(columns as u64);
        validate::count("sites times customers", cells(customers), 1, limits::CELLS as u64)?;
        validate::count("sites times k", cells(k), 0, limits::CELLS as u64)?;
        Ok((sites, customers))
    }

    /// Requires that the next word is this number.
    pub(super) fn require(
        &mut self,
        number: usize,
        what: impl Fn() -> String,
    ) -> Result<(), InputError> {
        match self.next(&what)? {
            word if scan::whole(word) == Some(number as i64) => Ok(()),
            word => Err(scan::expected(&what(), Some((self.line, word)))),
        }
    }

    /// Requires that nothing follows the `count` of `things` that the header states.
    pub(super) fn finish(mut self, count: usize, things: &str) -> Result<(), InputError> {
        let Some((line, word)) = self.words.next() else { return Ok(()) };
        let cause = format!(
            "{} follows the last of the header's {count} {things}; correct the header",
            quote(word)
        );
        Err(InputError::on_line(line, cause))
    }

    pub(super) fn next(&mut self, what: impl Fn() -> String) -> Result<&'a str, InputError> {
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

    pub(super) fn number(&mut self, what: impl Fn() -> String) -> Result<Rational, InputError> {
        let value = self.next(&what)?.parse::<Rational>();
        value.and_then(|value| validate::non_negative(&value, String::new).map(|()| value)).map_err(
            |error| InputError::on_line(self.line, format!("{}: {}", what(), error.cause())),
        )
    }
}
