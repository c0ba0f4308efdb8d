//! Piecewise-linear cost curves.

use super::Cost;
use crate::Rational;

/// A point where the slope of a [`Curve`] changes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Kink<T> {
    /// The traffic at the point, above 0.
    pub traffic: T,
    /// What the slope gains there; never 0, and below 0 at a volume discount.
    pub rise: T,
}

/// A non-decreasing piecewise-linear cost of traffic, through the origin.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Curve<T = Rational> {
    /// The price of the first unit.
    pub slope: T,
    /// The kinks, by rising traffic.
    pub kinks: Vec<Kink<T>>,
}

impl Curve {
    /// The curve of a validated cost.
    pub(super) fn of(cost: &Cost) -> Self {
        match cost {
            Cost::Price(price) => Self { slope: price.clone(), kinks: Vec::new() },
            Cost::Points(points) => Self::through(points),
        }
    }

    fn through(points: &[(Rational, Rational)]) -> Self {
        let slopes: Vec<Rational> = points.windows(2).map(|p| slope(&p[0], &p[1])).collect();
        let kinks = (slopes.windows(2).zip(&points[1..]))
            .map(|(pair, point)| Kink { traffic: point.0.clone(), rise: &pair[1] - &pair[0] })
            .filter(|kink| !kink.rise.is_zero());
        Self { kinks: kinks.collect(), slope: slopes.first().cloned().unwrap_or_default() }
    }

    /// The cost of so much traffic.
    pub fn at(&self, traffic: &Rational) -> Rational {
        let passed = self.kinks.iter().take_while(|kink| kink.traffic < *traffic);
        let extra: Rational = passed.map(|kink| &kink.rise * (traffic - &kink.traffic)).sum();
        &self.slope * traffic + extra
    }

    /// Whether its slope never falls.
    pub fn is_convex(&self) -> bool {
        self.kinks.iter().all(|kink| kink.rise.is_positive())
    }

    /// The traffic and cost at 0, at each kink before `end`, and at `end` if that is above 0.
    pub fn corners(&self, end: &Rational) -> Vec<(Rational, Rational)> {
        let mut corners = vec![(Rational::ZERO, Rational::ZERO)];
        let mut slope = self.slope.clone();
        let last = Kink { traffic: end.clone(), rise: Rational::ZERO };
        let before = self.kinks.iter().take_while(|kink| kink.traffic < *end);
        for kink in before.chain(end.is_positive().then_some(&last)) {
            let (traffic, cost) = &corners[corners.len() - 1];
            corners.push((kink.traffic.clone(), cost + &slope * (&kink.traffic - traffic)));
            slope += &kink.rise;
        }
        corners
    }

    /// The line through each piece that begins before `end`, and through the first in any case: its
    /// value at 0, and its slope.
    pub fn tiers(&self, end: &Rational) -> Vec<(Rational, Rational)> {
        let mut tiers = vec![(Rational::ZERO, self.slope.clone())];
        for kink in self.kinks.iter().take_while(|kink| kink.traffic < *end) {
            let (fee, price) = &tiers[tiers.len() - 1];
            tiers.push((fee - &kink.rise * &kink.traffic, price + &kink.rise));
        }
        tiers
    }

    /// The greatest convex curve that is nowhere above this one, for traffic up to `end`.
    #[must_use]
    pub fn convex_envelope(&self, end: &Rational) -> Self {
        let mut hull: Vec<(Rational, Rational)> = Vec::new();
        for corner in self.corners(end) {
            while matches!(&hull[..], [.., a, b] if slope(a, b) >= slope(b, &corner)) {
                hull.pop();
            }
            hull.push(corner);
        }
        Self::through(&hull)
    }

    /// A convex curve that agrees with this one about `traffic`, up to a constant, and is nowhere
    /// below it: discounts before that point apply from the start, and later ones never.
    #[must_use]
    pub fn convex_about(&self, traffic: &Rational) -> Self {
        let (rises, discounts): (Vec<_>, Vec<_>) =
            self.kinks.iter().partition(|kink| kink.rise.is_positive());
        let earned = discounts.iter().filter(|kink| kink.traffic < *traffic).map(|kink| &kink.rise);
        let slope = &self.slope + earned.sum::<Rational>();
        // No price may end up below 0; what is lacking comes off the first rises.
        let mut lacking = (-&slope).max(Rational::ZERO);
        let kinks = rises.into_iter().filter_map(|kink| {
            let rise = (&kink.rise - &lacking).max(Rational::ZERO);
            lacking -= &kink.rise - &rise;
            rise.is_positive().then(|| Kink { traffic: kink.traffic.clone(), rise })
        });
        Self { kinks: kinks.collect(), slope: slope.max(Rational::ZERO) }
    }

    /// The same curve in floating point.
    pub fn to_f64(&self) -> Curve<f64> {
        let kink = |k: &Kink<Rational>| Kink { traffic: k.traffic.to_f64(), rise: k.rise.to_f64() };
        Curve { slope: self.slope.to_f64(), kinks: self.kinks.iter().map(kink).collect() }
    }
}

impl Curve<f64> {
    /// The cost of so much traffic.
    pub fn at(&self, traffic: f64) -> f64 {
        let extra = self.kinks.iter().map(|kink| kink.rise * (traffic - kink.traffic).max(0.0));
        self.slope * traffic + extra.sum::<f64>()
    }

    /// The greatest price of a unit.
    pub fn steepest(&self) -> f64 {
        let mut slope = self.slope;
        self.kinks.iter().fold(slope, |steepest, kink| {
            slope += kink.rise;
            steepest.max(slope)
        })
    }
}

fn slope(from: &(Rational, Rational), to: &(Rational, Rational)) -> Rational {
    (&to.1 - &from.1) / (&to.0 - &from.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(points: &[(i32, i32)]) -> Vec<(Rational, Rational)> {
        points.iter().map(|&(x, y)| (x.into(), y.into())).collect()
    }

    #[test]
    fn the_last_piece_runs_on() {
        let curve = Curve::through(&points(&[(0, 0), (1, 1), (2, 2), (3, 7)]));
        assert_eq!(curve.kinks.len(), 1);
        assert_eq!(curve.at(&5.into()), 17.into());
        assert_eq!(curve.corners(&5.into()), points(&[(0, 0), (2, 2), (5, 17)]));
        assert_eq!(curve.corners(&0.into()), points(&[(0, 0)]));
        assert_eq!(curve.tiers(&3.into()), points(&[(0, 1), (-8, 5)]));
        assert_eq!(curve.tiers(&2.into()), points(&[(0, 1)]));
    }

    #[test]
    fn the_envelope_bridges_a_discount() {
        let curve = Curve::through(&points(&[(0, 0), (1, 4), (2, 4), (3, 9)]));
        let envelope = curve.convex_envelope(&3.into());
        assert!(!curve.is_convex() && envelope.is_convex());
        assert_eq!(envelope.corners(&3.into()), points(&[(0, 0), (2, 4), (3, 9)]));
    }

    #[test]
    fn an_earned_discount_applies_from_the_start_but_never_below_zero() {
        let curve = Curve::through(&points(&[(0, 0), (1, 1), (2, 6), (3, 8)]));
        let corners = |traffic: i32| curve.convex_about(&traffic.into()).corners(&3.into());
        assert_eq!(corners(1), points(&[(0, 0), (1, 1), (3, 11)]));
        assert_eq!(corners(3), points(&[(0, 0), (1, 0), (3, 4)]));
    }
}
