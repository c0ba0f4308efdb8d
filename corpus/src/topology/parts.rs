//! Nodes, links and positions.

use serde::Serialize;

const EARTH_RADIUS_KM: f64 = 6371.0;
const LIGHT_IN_FIBRE_KM_PER_S: f64 = 200_000.0;

/// Routers in one city often share its coordinates, yet no link is without delay.
const SHORTEST_LINK_KM: f64 = 1.0;

/// A router, or whatever else the nodes of a network stand for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// What the file calls it. Ids are unique.
    pub id: String,
    /// A name to show. Labels may repeat.
    pub label: Option<String>,
    /// Where it is.
    pub position: Option<Position>,
}

/// What is stated about a link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The delay in seconds.
    pub delay: Option<f64>,
    /// The bandwidth in bits a second.
    pub bandwidth: Option<f64>,
    /// The round-trip time in seconds.
    pub round_trip: Option<f64>,
    /// The length in kilometres.
    pub length: Option<f64>,
}

impl Link {
    /// The delay that follows from what is stated about the link itself.
    pub(super) fn own_delay(&self) -> Option<(f64, DelaySource)> {
        let stated = self.delay.map(|delay| (delay, DelaySource::Stated));
        let halved = self.round_trip.map(|time| (time / 2.0, DelaySource::RoundTrip));
        stated.or(halved).or(self.length.map(|length| (in_fibre(length), DelaySource::Length)))
    }

    /// Takes in a parallel link. Bandwidths are not summed: many files list one link both ways.
    pub(super) fn merge(&mut self, other: Self) {
        let least = |a: Option<f64>, b| a.into_iter().chain(b).reduce(f64::min);
        self.delay = least(self.delay, other.delay);
        self.round_trip = least(self.round_trip, other.round_trip);
        self.length = least(self.length, other.length);
        self.bandwidth = self.bandwidth.into_iter().chain(other.bandwidth).reduce(f64::max);
    }
}

/// Where the delay of a link comes from. The first that exists counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DelaySource {
    /// The file states it.
    Stated,
    /// Half the round-trip time that the file states.
    RoundTrip,
    /// Light in fibre over the length that the file states.
    Length,
    /// Light in fibre between the positions of the ends.
    Positions,
    /// Nothing in the file tells, so a generator takes its default.
    Default,
}

fn in_fibre(kilometres: f64) -> f64 {
    kilometres.max(SHORTEST_LINK_KM) / LIGHT_IN_FIBRE_KM_PER_S
}

/// The place of a node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Position {
    /// On the earth.
    Geographic {
        /// Degrees north.
        latitude: f64,
        /// Degrees east.
        longitude: f64,
    },
    /// In a plane.
    Plane {
        /// Kilometres along one axis.
        x: f64,
        /// Kilometres along the other.
        y: f64,
    },
}

impl Position {
    /// The distance in kilometres, along a great circle on the earth. Positions of different
    /// kinds have none.
    pub fn distance_to(self, other: Self) -> Option<f64> {
        match (self, other) {
            (Self::Plane { x, y }, Self::Plane { x: u, y: v }) => Some((x - u).hypot(y - v)),
            (
                Self::Geographic { latitude: a, longitude: x },
                Self::Geographic { latitude: b, longitude: y },
            ) => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let shrink = a.to_radians().cos() * b.to_radians().cos();
                let share = haversine(a - b) + shrink * haversine(x - y);
                Some(2.0 * EARTH_RADIUS_KM * share.sqrt().min(1.0).asin())
            }
            _ => None,
        }
    }

    pub(super) fn delay_to(self, other: Self) -> Option<f64> {
        self.distance_to(other).filter(|it| it.is_finite()).map(in_fibre)
    }
}
