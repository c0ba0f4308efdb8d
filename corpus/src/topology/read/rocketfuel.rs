//! Rocketfuel's latencies and weights: two routers and a number on each line.

use cdnopt_models::InputError;

use super::units::{DELAY, float};
use crate::scan;
use crate::topology::Link;
use crate::topology::builder::Builder;

/// Whether routers are named like `London,+UnitedKingdom209`, whose comma separates nothing.
pub(crate) fn resembles(text: &str) -> bool {
    let is_router = |name: &str| {
        name.split_once(",+").is_some_and(|(_, place)| place.starts_with(char::is_alphabetic))
    };
    let mut links = scan::statements(text).take(20).filter_map(|(_, line)| scan::exactly(line));
    links.any(|[from, to, _]| is_router(from) || is_router(to))
}

pub(super) fn latencies(text: &str) -> Result<Builder, InputError> {
    read(text, |latency| DELAY.read(latency, DELAY.usual, float))
}

pub(super) fn weights(text: &str) -> Result<Builder, InputError> {
    let mut builder = read(text, |weight| float(weight).map(|_| None))?;
    builder.unread(
        "the numbers are routing weights and are not used; links get the default delay. If they \
         are milliseconds, give --input-format rocketfuel"
            .into(),
    );
    Ok(builder)
}

fn read(text: &str, delay: fn(&str) -> Result<Option<f64>, String>) -> Result<Builder, InputError> {
    let mut builder = Builder::of_links();
    for (number, line) in scan::statements(text) {
        let [from, to, value] = scan::exactly(line)
            .ok_or_else(|| scan::expected("two routers and a number", Some((number, line))))?;
        let delay = delay(value).map_err(|cause| InputError::on_line(number, cause))?;
        builder.link(number, [from, to], Link { delay, ..Link::default() })?;
    }
    Ok(builder)
}
