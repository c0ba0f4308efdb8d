//! Arguments for `bucket`: a bound from prices, and a proxy that cannot be served.
//!
//! **Prices.** Give each unit of storage a price μ(u), of upload ρ(u), and of a link's traffic
//! π(u, v), none below 0. Traffic t never exceeds [`Bucket::most_traffic`], so a curve c, convex
//! or not, has c(t) ≥ price × t + min (c − price × ·) over that range; the least is at a corner.
//! Adding μ(u) × (used − usable storage) ≤ 0 as well, every solution at every q costs at least
//!
//! ```text
//! storage costs + Σ those minima − Σ_u μ(u) usable(u) + Σ_m length(m) g(load(m)),  where
//! g(d) = min Σ_u μ(u) x(u) + d Σ_{u,v} toll(u, v) r(u, v),  toll = demand(v) (ρ(u) + π(u, v)),
//! ```
//!
//! over one movie's fractions: x(v) + Σ_u r(u, v) ≥ 1 and 0 ≤ r(u, v) ≤ x(u) ≤ 1. Pricing each
//! bucket at any a(v) ≥ 0, and choosing each r and x on its own,
//!
//! ```text
//! g(d) ≥ Σ_v a(v) − Σ_u (a(u) + Σ_v (a(v) − d toll(u, v))⁺ − μ(u))⁺.
//! ```
//!
//! The argument gives a(·) at a few loads only. As a least of rising lines, g is concave and never
//! falls, and g(0) ≥ 0. So it lies above the chords between those loads, and above the last value.
//!
//! **Tiers.** A link with discounts may go without a price. Its cost is fee + price × t for one of
//! its [tiers](Curve::tiers), and it carries no more length than usable(u). So a fee above 0 is at
//! least a rent of fee ÷ usable(u) on each unit of that length. In g, the link then costs the least
//! of rent + d toll over its tiers, which leaves g concave. An unpopular movie thus gets no discount
//! that only popular ones could earn. A fee below 0 takes the place of the minimum above.
//!
//! **A starved proxy.** A proxy collects a movie only from itself and its senders, so together
//! they must have room for all movies.

use cdnopt_models::bucket::{Bucket, Curve};
use cdnopt_models::json::Node;
use cdnopt_models::{InputError, Rational, validate};
use serde::{Deserialize, Serialize};

use crate::{ProofError, Proven};

/// A short proof about a `bucket` instance.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Argument {
    /// A lower bound.
    Prices(Prices),
    /// The position of a server whose bucket cannot be filled.
    Starved(usize),
}

/// Prices for all that ties the movies together, and for the buckets at some loads.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prices {
    /// μ, for each server.
    pub storage: Vec<Rational>,
    /// ρ, for each server.
    pub upload: Vec<Rational>,
    /// π, in the order of [`Bucket::links`]; `None` for a link that is charged by its tiers.
    pub links: Vec<Option<Rational>>,
    /// Rising loads above 0, each with a(v) for each server.
    pub buckets: Vec<(Rational, Vec<Rational>)>,
}

/// Re-derives what an [`Argument`] proves.
pub fn check(instance: &Bucket, argument: Node<'_>) -> Result<Proven, ProofError> {
    match argument.read()? {
        Argument::Prices(prices) => prices.bound(instance).map(Proven::Bound),
        Argument::Starved(server) if is_starved(instance, server) => Ok(Proven::Infeasible),
        Argument::Starved(server) => {
            Err(ProofError::invalid("starved", format!("server {server} is not short of room")))
        }
    }
}

/// Whether a server and its senders together lack the room for all movies.
pub fn is_starved(instance: &Bucket, server: usize) -> bool {
    let room = || instance.neighbourhood(server).map(|u| instance.usable_storage(u));
    server < instance.servers() && room().sum::<Rational>() < *instance.library()
}

/// What a link charges a unit of length.
#[derive(Default)]
struct Tolls {
    /// The links that have a price, each with its toll as a whole multiple of `unit`. Those add up
    /// without a search for common factors.
    priced: Vec<(usize, Rational)>,
    unit: Rational,
    /// The others, each with the rent and the toll of each tier.
    tiered: Vec<(usize, Vec<(Rational, Rational)>)>,
}

impl Prices {
    fn bound(&self, instance: &Bucket) -> Result<Rational, ProofError> {
        self.validate(instance).map_err(|flaw| ProofError::invalid("prices", flaw.to_string()))?;
        let most_traffic = instance.most_traffic();
        let most_upload = instance.sum_by_sender(&most_traffic);
        let mut fixed = Rational::ZERO;
        let mut rest = self.movies_term(instance, &self.tolls(instance, &most_traffic));
        for ((link, price), most) in instance.links().iter().zip(&self.links).zip(&most_traffic) {
            let fees = || link.cost.tiers(most).into_iter().map(|(fee, _)| fee);
            rest += match price {
                Some(price) => least_margin(&link.cost, price, most),
                None => fees().fold(Rational::ZERO, Ord::min),
            };
        }
        for u in 0..instance.servers() {
            fixed += instance.storage_cost(u);
            rest += least_margin(instance.upload_cost(u), &self.upload[u], &most_upload[u]);
            rest -= &self.storage[u] * instance.usable_storage(u);
        }
        // Traffic never costs less than nothing.
        Ok(fixed + shorten(rest).max(Rational::ZERO))
    }

    fn validate(&self, instance: &Bucket) -> Result<(), InputError> {
        let prices = |path: &str, prices: &[Rational], expected: usize, item: &str| {
            validate::length(path, prices.len(), expected, item)?;
            let negative = prices.iter().any(Rational::is_negative);
            if negative { Err(InputError::at(path, "has a price below 0")) } else { Ok(()) }
        };
        prices("storage", &self.storage, instance.servers(), "server")?;
        prices("upload", &self.upload, instance.servers(), "server")?;
        let links: Vec<_> = self.links.iter().map(|it| it.clone().unwrap_or_default()).collect();
        prices("links", &links, instance.links().len(), "link")?;
        validate::count("buckets", self.buckets.len() as u64, 0, instance.movies() as u64)?;
        let mut before = &Rational::ZERO;
        for (load, buckets) in &self.buckets {
            prices("buckets", buckets, instance.servers(), "server")?;
            if load <= std::mem::replace(&mut before, load) {
                return Err(InputError::at("buckets", "the loads must rise from above 0"));
            }
        }
        Ok(())
    }

    fn tolls(&self, instance: &Bucket, most_traffic: &[Rational]) -> Tolls {
        let mut tolls = Tolls::default();
        for (index, (link, price)) in instance.links().iter().zip(&self.links).enumerate() {
            let toll = |price| (&self.upload[link.from] + price) * instance.demand(link.to);
            if let Some(price) = price {
                tolls.priced.push((index, toll(price.clone())));
                continue;
            }
            let room = instance.usable_storage(link.from);
            let tier = |(fee, price): (Rational, Rational)| {
                let has_rent = fee.is_positive() && room.is_positive();
                (if has_rent { fee / &room } else { Rational::ZERO }, toll(price))
            };
            let tiers = link.cost.tiers(&most_traffic[index]).into_iter().map(tier);
            tolls.tiered.push((index, tiers.collect()));
        }
        let unit = Rational::common_unit(tolls.priced.iter().map(|(_, toll)| toll));
        tolls.unit = unit.unwrap_or(Rational::ONE);
        tolls.priced.iter_mut().for_each(|(_, toll)| *toll /= &tolls.unit);
        tolls
    }

    /// A lower bound on Σ length(m) g(load(m)).
    fn movies_term(&self, instance: &Bucket, tolls: &Tolls) -> Rational {
        let mut knots = vec![(Rational::ZERO, Rational::ZERO)];
        knots.extend(self.buckets.iter().map(|(load, buckets)| {
            (load.clone(), self.least_movie_cost(instance, tolls, load, buckets))
        }));
        let mut after_knot = vec![Vec::new(); knots.len()];
        for m in 0..instance.movies() {
            after_knot[knots.partition_point(|(load, _)| load <= instance.load(m)) - 1].push(m);
        }
        let under_chord = |(k, movies): (usize, &Vec<usize>)| {
            let (load, value) = &knots[k];
            let slope = knots.get(k + 1).map(|next| (&next.1 - value) / (&next.0 - load));
            let length = instance.length_of(movies);
            let excess = instance.volume_of(movies) - load * &length;
            shorten(value * length + slope.unwrap_or_default() * excess)
        };
        after_knot.iter().enumerate().map(under_chord).sum()
    }

    /// A lower bound on g, at a load above 0.
    fn least_movie_cost(
        &self,
        instance: &Bucket,
        tolls: &Tolls,
        load: &Rational,
        buckets: &[Rational],
    ) -> Rational {
        let per_unit = load * &tolls.unit;
        let most_tolls: Vec<_> = buckets.iter().map(|a| (a / &per_unit).ceil()).collect();
        let mut gains: Vec<_> = buckets.iter().zip(&self.storage).map(|(a, mu)| a - mu).collect();
        let mut paid = vec![Rational::ZERO; gains.len()];
        for (index, toll) in &tolls.priced {
            let link = &instance.links()[*index];
            if *toll < most_tolls[link.to] {
                gains[link.from] += &buckets[link.to];
                paid[link.from] += toll;
            }
        }
        for (index, tiers) in &tolls.tiered {
            let link = &instance.links()[*index];
            let by_tier = tiers.iter().map(|(rent, toll)| &buckets[link.to] - rent - load * toll);
            gains[link.from] += by_tier.fold(Rational::ZERO, Ord::max);
        }
        let profits = gains.into_iter().zip(paid).map(|(gain, paid)| gain - &per_unit * paid);
        let profit: Rational = profits.filter(Rational::is_positive).sum();
        buckets.iter().sum::<Rational>() - profit
    }
}

/// The least of curve(t) − price × t for t from 0 to `most`.
fn least_margin(curve: &Curve, price: &Rational, most: &Rational) -> Rational {
    let margins = curve.corners(most).into_iter().map(|(traffic, cost)| cost - price * traffic);
    margins.min().unwrap_or_default()
}

/// Rounds down to about 20 digits, so that sums stay short. Any scale would be sound.
fn shorten(value: Rational) -> Rational {
    let magnitude = value.to_f64().abs().log10().clamp(-300.0, 300.0) as i32;
    let scale = Rational::power_of_ten(20 - magnitude);
    (value * &scale).floor() / scale
}
