//! What makes an instance valid.

use std::collections::HashMap;

use super::{BucketData, Cost};
use crate::{InputError, Rational, limits, validate};

/// The most servers in an instance.
pub const MAX_SERVERS: usize = 500;
/// The most movies in an instance.
pub const MAX_MOVIES: usize = 200_000;
/// The greatest q.
pub const MAX_Q: u32 = 1_000_000;
const MAX_CURVE_POINTS: usize = 1_000;

/// Validates `data`, and returns the position of each server id.
pub(super) fn validate(data: &BucketData) -> Result<HashMap<String, usize>, InputError> {
    let (servers, movies) = (data.servers.len() as u64, data.movies.len() as u64);
    validate::count("servers", servers, 1, MAX_SERVERS as u64)?;
    validate::count("movies", movies, 1, MAX_MOVIES as u64)?;
    validate::count("movies times servers", movies * servers, 1, limits::CELLS as u64)?;
    check_q(data.q)?;
    validate::non_negative(&data.bitrate, || "bitrate".into())?;

    let ids = || data.servers.iter().map(|server| server.id.as_str());
    let positions = validate::index_ids(ids(), |v| format!("servers[{v}].id"))?;
    if !positions.contains_key(&data.repository) {
        let cause = validate::unknown("server", &data.repository, ids());
        return Err(InputError::at("repository", cause));
    }
    check_movies(data)?;
    check_servers(data)?;
    check_links(data)?;
    Ok(positions)
}

pub(super) fn check_q(q: Option<u32>) -> Result<(), InputError> {
    validate::count("q", q.unwrap_or(1).into(), 1, MAX_Q.into())
}

fn optional(value: &Option<Rational>, path: impl FnOnce() -> String) -> Result<(), InputError> {
    value.as_ref().map_or(Ok(()), |value| validate::non_negative(value, path))
}

fn check_movies(data: &BucketData) -> Result<(), InputError> {
    for (m, movie) in data.movies.iter().enumerate() {
        validate::positive(&movie.length, || format!("movies[{m}].length"))?;
        validate::non_negative(&movie.popularity, || format!("movies[{m}].popularity"))?;
        optional(&movie.holding, || format!("movies[{m}].holding"))?;
    }
    if data.movies.iter().all(|movie| movie.popularity.is_zero()) {
        return Err(InputError::at("movies", "every popularity is 0; one must be more"));
    }
    let (named, ids): (Vec<usize>, Vec<&str>) = (data.movies.iter().enumerate())
        .filter_map(|(m, movie)| Some((m, movie.id.as_deref()?)))
        .unzip();
    validate::index_ids(ids, |position| format!("movies[{}].id", named[position])).map(drop)
}

fn check_servers(data: &BucketData) -> Result<(), InputError> {
    let library: Rational = data.movies.iter().map(|movie| &movie.length).sum();
    for (v, server) in data.servers.iter().enumerate() {
        let path = |field: &str| format!("servers[{v}].{field}");
        optional(&server.storage, || path("storage"))?;
        optional(&server.request_rate, || path("request_rate"))?;
        optional(&server.storage_cost, || path("storage_cost"))?;
        server.upload_cost.iter().try_for_each(|cost| check_cost(cost, || path("upload_cost")))?;
        let cause = match (server.id == data.repository, &server.storage) {
            (false, None) => "is missing; only the repository may leave it out".into(),
            (true, Some(storage)) if *storage != library => format!(
                "{} is not the movies' total length, {}, which the repository holds; leave it out",
                storage.readable(),
                library.readable()
            ),
            _ => continue,
        };
        return Err(InputError::at(path("storage"), cause));
    }
    Ok(())
}

fn check_links(data: &BucketData) -> Result<(), InputError> {
    let servers = data.servers.len();
    validate::length("link_costs", data.link_costs.len(), servers, "server")?;
    for (u, row) in data.link_costs.iter().enumerate() {
        validate::length(format_args!("link_costs[{u}]"), row.len(), servers, "server")?;
        for (v, cost) in row.iter().enumerate() {
            cost.iter()
                .try_for_each(|cost| check_cost(cost, || format!("link_costs[{u}][{v}]")))?;
        }
    }
    Ok(())
}

fn check_cost(cost: &Cost, path: impl Fn() -> String) -> Result<(), InputError> {
    let points = match cost {
        Cost::Price(price) => return validate::non_negative(price, path),
        Cost::Points(points) => points,
    };
    validate::count(path(), points.len() as u64, 2, MAX_CURVE_POINTS as u64)?;
    for (index, (traffic, cost)) in points.iter().enumerate() {
        let place = || format!("{}[{index}]", path());
        validate::non_negative(traffic, place)?;
        validate::non_negative(cost, place)?;
        let cause = match points[..index].last() {
            None if !(traffic.is_zero() && cost.is_zero()) => "a curve must start at [0, 0]",
            Some((before, _)) if traffic <= before => "the traffic must rise from point to point",
            Some((_, before)) if cost < before => "the cost must not fall from point to point",
            _ => continue,
        };
        return Err(InputError::at(place(), cause));
    }
    Ok(())
}
