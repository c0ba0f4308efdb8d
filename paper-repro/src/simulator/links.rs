//! The paths between servers, the bandwidth in use on them, and the users who wait for it.

use std::collections::VecDeque;

use cdnopt_models::cr_ss_sp::{CrSsSp, Path};
use cdnopt_models::{Problem, Rational};

/// A path, reduced to what the simulation needs.
pub(super) struct Way {
    pub(super) share: f64,
    propagation: f64,
    /// The directions of links that have a bandwidth.
    pub(super) hops: Vec<usize>,
}

/// What does not change.
pub(super) struct Map {
    /// Server by sender.
    pub(super) ways: Vec<Vec<Vec<Way>>>,
    capacities: Vec<f64>,
    packet_size: f64,
}

impl Map {
    pub(super) fn of(instance: &CrSsSp) -> Self {
        let data = instance.data();
        let delays: Vec<f64> = data.links.iter().map(|link| link.delay.to_f64()).collect();
        let capacities = data.links.iter().map(|link| link.capacity().map(|room| room.to_f64()));
        let capacities: Vec<f64> =
            capacities.flat_map(|capacity| [capacity.unwrap_or(f64::INFINITY); 2]).collect();
        let way = |path: Path| Way {
            share: path.share.to_f64(),
            propagation: path.hops.iter().fold(0.0, |sum, hop| sum + delays[hop.link()]),
            hops: path
                .hops
                .iter()
                .map(|hop| hop.index())
                .filter(|&h| capacities[h].is_finite())
                .collect(),
        };
        let ways = |k, i| instance.paths(k, i).into_iter().map(way).collect();
        let ways =
            (0..instance.servers()).map(|i| (0..instance.senders()).map(|k| ways(k, i)).collect());
        let packet_size = data.packet_size.as_ref().map_or(0.0, Rational::to_f64);
        Self { ways: ways.collect(), capacities, packet_size }
    }

    pub(super) fn narrowest(&self, way: &Way) -> f64 {
        way.hops.iter().map(|&hop| self.capacities[hop]).fold(f64::INFINITY, f64::min)
    }
}

/// A user whose stream does not fit yet.
#[derive(Clone, Copy)]
pub(super) struct Waiter<'a> {
    pub(super) arrival: f64,
    pub(super) way: &'a Way,
}

/// What changes.
pub(super) struct Links<'a> {
    map: &'a Map,
    free: Vec<f64>,
    /// Each user waits at one hop that is too full, in the order of arrival.
    pub(super) waiting: Vec<VecDeque<Waiter<'a>>>,
}

impl<'a> Links<'a> {
    pub(super) fn new(map: &'a Map) -> Self {
        Self {
            map,
            free: map.capacities.clone(),
            waiting: vec![VecDeque::new(); map.capacities.len()],
        }
    }

    /// Whether a hop would stay below its bandwidth, by more than the drift of its running sum.
    pub(super) fn fits(&self, hop: usize, bitrate: f64) -> bool {
        self.free[hop] - bitrate > 1e-9 * self.map.capacities[hop]
    }

    pub(super) fn blocker(&self, way: &Way, bitrate: f64) -> Option<usize> {
        way.hops.iter().copied().find(|&hop| !self.fits(hop, bitrate))
    }

    /// Takes bandwidth along a way, or with a negative bitrate gives it back.
    pub(super) fn hold(&mut self, way: &Way, bitrate: f64) {
        way.hops.iter().for_each(|&hop| self.free[hop] -= bitrate);
    }

    /// The paper's (12) and (26), at the present load.
    pub(super) fn delay(&self, way: &Way) -> f64 {
        way.hops
            .iter()
            .fold(way.propagation, |sum, &hop| sum + self.map.packet_size / self.free[hop])
    }

    /// The present delay from a sender to a server; infinite if there is no path.
    pub(super) fn ping(&self, sender: usize, server: usize) -> f64 {
        let delays = self.map.ways[server][sender].iter().map(|way| way.share * self.delay(way));
        delays.reduce(|a, b| a + b).unwrap_or(f64::INFINITY)
    }
}
