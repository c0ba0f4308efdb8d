//! Small instances. The scope's size counts the movies, and its k the levels.

use super::{MergingData, Scheme};
use crate::Rational;
use crate::sketch::{Draw, Item};

pub(super) fn merging(draw: &mut Draw<'_>) -> MergingData {
    let scheme = Scheme::ALL[draw.number("scheme", &[], 0..=2) as usize];
    let movies = draw.items("movie", draw.scope().size()).len();
    let levels = draw.items("level", draw.scope().k());
    let most = draw.scope().max_value();
    let mut fanout: Vec<u64> =
        levels.iter().map(|&level| draw.number("fanout", &[level], 1..=most)).collect();
    // Merging pays only where many clients share a server.
    fanout[0] = fanout[0].saturating_mul(10u64.pow(draw.number("crowd", &[], 0..=2) as u32));
    let mut data = MergingData::new(scheme, movies, fanout);
    data.link_costs = levels.iter().map(|&level| price(draw, "link", &[level])).collect();
    data.stream_cost = price(draw, "stream", &[]);
    data.storage_cost = draw.value("storage", &[], 0);
    data.installation_cost = draw.value("installation", &[], 0);
    data.zipf = draw.number("zipf", &[], 0..=2).into();
    data.ordered = draw.flag("ordered", &[]);
    if draw.flag("penalised", &[]) {
        data.penalty = price(draw, "penalty", &[]);
    }
    data
}

/// A price for each stream. Streams are many, so it may be scaled down to compete with storage.
fn price(draw: &mut Draw<'_>, name: &'static str, of: &[Item]) -> Rational {
    let scale = Rational::power_of_ten(-(draw.number("cheapness", &[], 0..=2) as i32));
    draw.value(name, of, 0) * scale
}
