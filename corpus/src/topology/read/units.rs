//! Delays, lengths and bandwidths, with the unit in the value (`5ms`) or in its name (`Delay (s)`).

use cdnopt_models::validate::quote;

use crate::table::headings::plain_name;
use crate::table::is_blank;

/// A kind of amount: the names that files give it, and its units in terms of the base unit.
pub(super) struct Quantity {
    names: &'static [&'static str],
    units: &'static [(&'static str, f64)],
    /// The unit where none is stated; NaN if there is no usual one.
    pub(super) usual: f64,
}

pub(super) const DELAY: Quantity = Quantity {
    names: &["delay", "latency", "propagationdelay", "onewaydelay", "onewaylatency"],
    units: &[
        ("s", 1.0),
        ("sec", 1.0),
        ("seconds", 1.0),
        ("ms", 1e-3),
        ("msec", 1e-3),
        ("milliseconds", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("μs", 1e-6),
        ("usec", 1e-6),
        ("microseconds", 1e-6),
        ("ns", 1e-9),
        ("nanoseconds", 1e-9),
    ],
    usual: 1e-3,
};

pub(super) const ROUND_TRIP: Quantity = Quantity {
    names: &["rtt", "roundtrip", "roundtriptime", "ping", "avgrtt", "meanrtt", "rttavg"],
    ..DELAY
};

/// In kilometres. Road maps write a bare `length` in metres, so it has no usual unit.
pub(super) const LENGTH: Quantity = Quantity {
    names: &["length", "distance", "dist", "len"],
    units: &[
        ("km", 1.0),
        ("kilometers", 1.0),
        ("kilometres", 1.0),
        ("m", 1e-3),
        ("meters", 1e-3),
        ("metres", 1e-3),
        ("mi", 1.609_344),
        ("miles", 1.609_344),
    ],
    usual: f64::NAN,
};

pub(super) const BANDWIDTH: Quantity = Quantity {
    names: &["bandwidth", "capacity", "bw"],
    units: &[
        ("bps", 1.0),
        ("bits", 1.0),
        ("kbps", 1e3),
        ("kbits", 1e3),
        ("mbps", 1e6),
        ("mbits", 1e6),
        ("gbps", 1e9),
        ("gbits", 1e9),
        ("tbps", 1e12),
        ("tbits", 1e12),
    ],
    usual: 1e6,
};

impl Quantity {
    /// The unit of the attribute or column with this [`plain_name`], if it holds this quantity.
    pub(super) fn unit_of(&self, name: &str) -> Option<f64> {
        let name = name.strip_prefix("link").unwrap_or(name);
        self.names.iter().find_map(|known| match name.strip_prefix(known)? {
            "" => Some(self.usual),
            unit => self.unit(unit.strip_prefix("in").unwrap_or(unit)),
        })
    }

    fn unit(&self, name: &str) -> Option<f64> {
        self.units.iter().find(|(known, _)| *known == name).map(|&(_, size)| size)
    }

    /// Splits a value into its number and its unit, which is `unit` unless it names another.
    pub(super) fn split<'a>(&self, value: &'a str, unit: f64) -> (&'a str, f64) {
        let number = value.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '/');
        self.unit(&plain_name(&value[number.len()..]))
            .filter(|_| !number.is_empty())
            .map_or((value, unit), |unit| (number.trim_end(), unit))
    }

    /// A value in the base unit, read by `parse`; `None` if it is left blank.
    pub(super) fn read(
        &self,
        value: &str,
        unit: f64,
        parse: impl Fn(&str) -> Result<f64, String>,
    ) -> Result<Option<f64>, String> {
        if is_blank(value) {
            return Ok(None);
        }
        let (number, unit) = self.split(value, unit);
        let name = self.names[0];
        match parse(number).map_err(|cause| format!("the {name} {cause}"))? * unit {
            amount if amount >= 0.0 && amount.is_finite() => Ok(Some(amount)),
            _ => Err(format!("the {name} {} must be finite and 0 or more", quote(value))),
        }
    }
}

pub(super) fn float(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("{} is not a number; write it like 12.5", quote(text)))
}
