//! Rocketfuel's latencies: two routers and a delay in milliseconds on each line.

use cdnopt_models::InputError;
use cdnopt_models::validate::quote;

use super::units::{DELAY, float};
use crate::scan;
use crate::topology::Link;
use crate::topology::builder::Builder;

/// Whether routers are named like `London,+UnitedKingdom209`, whose comma separates nothing.
pub(crate) fn resembles(text: &str) -> bool {
    let is_router = |name: &str| {
        name.split_once(",+").is_some_and(|(_, place)| place.starts_with(char::is_alphabetic))
    };
    let mut links = lines(text).take(20).filter_map(|(_, line)| fields(line));
    links.any(|[from, to, _]| is_router(from) || is_router(to))
}

pub(super) fn read(text: &str) -> Result<Builder, InputError> {
    let mut builder = Builder::of_links();
    for (number, line) in lines(text) {
        let error = |cause| InputError::on_line(number, cause);
        let [from, to, delay] = fields(line).ok_or_else(|| {
            error(format!("expected two routers and a latency, found {}", quote(line)))
        })?;
        let delay = DELAY.read(delay, DELAY.usual, float).map_err(error)?;
        builder.link(number, [from, to], Link { delay, bandwidth: None })?;
    }
    Ok(builder)
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    scan::lines(text).filter(|(_, line)| !line.starts_with('#'))
}

fn fields(line: &str) -> Option<[&str; 3]> {
    line.split_whitespace().take(4).collect::<Vec<_>>().try_into().ok()
}
