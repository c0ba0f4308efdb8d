//! Small instances. The scope's size counts the servers, and its k the movies.

use super::{BucketData, Cost, Movie, Server};
use crate::Rational;
use crate::sketch::{Draw, Item};

pub(super) const NON_CONVEX: (&str, &str) = ("non-convex", "cost curves may give volume discounts");
pub(super) const REMOTE: (&str, &str) = ("remote", "proxies may lack a link from the repository");

/// The greatest q; the integer program grows hard quickly with it.
const MOST_SYMBOLS: u64 = 3;
/// The most servers and movies, unless the scope asks for more at the least.
const MOST_SERVERS: usize = 5;
const MOST_MOVIES: usize = 4;

pub(super) fn bucket(draw: &mut Draw<'_>) -> BucketData {
    let (size, k) = (draw.scope().size(), draw.scope().k());
    let repository = draw.items("repository", 1..=1);
    let proxies =
        draw.items("proxy", size.start() - 1..=MOST_SERVERS.min(*size.end()).saturating_sub(1));
    let items = [repository, proxies].concat();
    let movies = draw
        .items("movie", *k.start()..=MOST_MOVIES.min(*k.end()))
        .into_iter()
        .map(|item| movie(draw, item))
        .collect();
    let servers = (0..items.len()).map(|v| server(draw, v, items[v])).collect();
    let link_costs = (0..items.len())
        .map(|u| (0..items.len()).map(|v| link(draw, &items, u, v)).collect())
        .collect();
    let mut data = BucketData::new(Rational::ONE, "origin", servers, link_costs, movies);
    if draw.flag("coded", &[]) {
        data.q = Some(draw.number("q", &[], 1..=MOST_SYMBOLS) as u32);
    }
    data
}

fn movie(draw: &mut Draw<'_>, item: Item) -> Movie {
    let length = draw.number("length", &[item], 1..=draw.scope().max_value().div_ceil(2));
    let mut movie = Movie::new(length.into(), draw.value("popularity", &[item], 1));
    movie.holding = draw.flag("half watched", &[item]).then(|| Rational::new(1, 2));
    movie
}

fn server(draw: &mut Draw<'_>, position: usize, item: Item) -> Server {
    let mut server = Server::new("origin");
    if position > 0 {
        server.id = format!("p{position}");
        server.storage = Some(draw.value("storage", &[item], 0));
        server.request_rate = Some(draw.value("request rate", &[item], 0));
    }
    server.storage_cost = draw.flag("pays for storage", &[item]).then_some(Rational::ONE);
    server.upload_cost = draw.flag("pays for uploads", &[item]).then(|| cost(draw, &[item]));
    server
}

fn link(draw: &mut Draw<'_>, items: &[Item], from: usize, to: usize) -> Option<Cost> {
    let ends = [items[from], items[to]];
    let assumed = from == 0 && !draw.takes(REMOTE.0);
    (to != 0 && from != to && (assumed || draw.flag("linked", &ends))).then(|| cost(draw, &ends))
}

/// A price, or a curve with one kink.
fn cost(draw: &mut Draw<'_>, of: &[Item]) -> Cost {
    let price = draw.value("price", of, 0);
    if !draw.flag("kinked", of) {
        return Cost::Price(price);
    }
    let (traffic, mut slope) = (draw.value("kink", of, 1), draw.value("later price", of, 0));
    if !draw.takes(NON_CONVEX.0) {
        slope += &price;
    }
    let kink = (traffic.clone(), &traffic * price);
    let beyond = (traffic + Rational::ONE, &kink.1 + slope);
    Cost::Points(vec![(Rational::ZERO, Rational::ZERO), kink, beyond])
}
