//! The events of one run.

use std::collections::BTreeMap;

use cdnopt_heuristics::cr_ss_sp::{Neighbourhood, Workload};
use cdnopt_models::InputError;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::random::{Random, seeded};
use rand::Rng;
use rand::distr::weighted::WeightedIndex;
use rand::seq::IndexedRandom;
use rand_distr::Exp1;

use super::copies::Copies;
use super::links::{Links, Map, Waiter, Way};
use super::policy::{Agent, View};
use super::statistics::Tally;
use super::{Config, Policy};

/// What all runs share.
pub(super) struct Scenario<'a> {
    pub(super) instance: &'a CrSsSp,
    pub(super) config: &'a Config,
    pub(super) workload: Workload,
    pub(super) neighbourhood: Neighbourhood,
    map: Map,
    /// Requests a second at all servers together.
    rate: f64,
    /// Draws a segment times the number of servers, plus a server.
    requests: WeightedIndex<f64>,
}

impl<'a> Scenario<'a> {
    pub(super) fn new(instance: &'a CrSsSp, config: &'a Config) -> Result<Self, InputError> {
        let rate = config.request_rate(instance.total_demand().to_f64())?;
        let workload = Workload::of(instance);
        let requests = WeightedIndex::new(workload.demands.iter().flatten())
            .map_err(|error| InputError::new(format!("no request can be drawn: {error}")))?;
        let neighbourhood = Neighbourhood::new(instance, config.tuning.neighbours);
        Ok(Self {
            instance,
            config,
            workload,
            neighbourhood,
            map: Map::of(instance),
            rate,
            requests,
        })
    }

    pub(super) fn run(&self, policy: &Policy, seed: u64) -> Result<Tally, InputError> {
        let mut run = self.start(policy, seed)?;
        run.play();
        Ok(run.tally)
    }

    fn start(&self, policy: &Policy, seed: u64) -> Result<Run<'_>, InputError> {
        let (agent, copies) = Agent::start(policy, self, seed)?;
        Ok(Run {
            scenario: self,
            agent,
            copies,
            links: Links::new(&self.map),
            calendar: BTreeMap::new(),
            scheduled: 0,
            now: 0.0,
            arrivals: seeded(seed, "arrivals"),
            choices: seeded(seed, "choices"),
            tally: Tally::default(),
        })
    }
}

enum Event<'a> {
    Request,
    Decision { server: usize },
    StreamEnd { way: &'a Way },
    DownloadEnd { server: usize, segment: usize, way: &'a Way, bitrate: f64 },
}

struct Run<'a> {
    scenario: &'a Scenario<'a>,
    agent: Agent,
    copies: Copies,
    links: Links<'a>,
    /// By the bits of their times, which order as the times do, and then as they were scheduled.
    calendar: BTreeMap<(u64, u64), Event<'a>>,
    scheduled: u64,
    now: f64,
    /// Apart from the policy's choices, so that every policy meets the same requests.
    arrivals: Random,
    choices: Random,
    tally: Tally,
}

impl<'a> Run<'a> {
    fn play(&mut self) {
        let (config, servers) = (self.scenario.config, self.scenario.instance.servers());
        self.schedule_request();
        for server in 0..if self.agent.replaces() { servers } else { 0 } {
            let offset = (server + 1) as f64 / servers as f64;
            self.schedule(config.period * offset, Event::Decision { server });
        }
        while let Some(((time, _), event)) = self.calendar.pop_first()
            && f64::from_bits(time) <= config.end()
        {
            self.now = f64::from_bits(time);
            match event {
                Event::Request => self.request(),
                Event::Decision { server } => self.decide(server),
                Event::StreamEnd { way } => self.release(way, config.bitrate),
                Event::DownloadEnd { server, segment, way, bitrate } => {
                    self.copies.finish_loading(server, segment);
                    self.release(way, bitrate);
                    self.download(server);
                }
            }
        }
    }

    fn schedule(&mut self, after: f64, event: Event<'a>) {
        self.scheduled += 1;
        self.calendar.insert(((self.now + after).to_bits(), self.scheduled), event);
    }

    fn schedule_request(&mut self) {
        let gap = self.arrivals.sample::<f64, _>(Exp1) / self.scenario.rate;
        self.schedule(gap, Event::Request);
    }

    /// Draws a parent and one of its paths; `None` if no copy is within reach.
    fn choose_way(&mut self, server: usize, segment: usize) -> Option<(usize, &'a Way)> {
        let view = View { scenario: self.scenario, copies: &self.copies, links: &self.links };
        let parents = self.agent.parents(&view, server, segment);
        let &(sender, _) = parents.choose_weighted(&mut self.choices, |parent| parent.1).ok()?;
        let ways = &self.scenario.map.ways[server][sender];
        Some((sender, ways.choose_weighted(&mut self.choices, |way| way.share).ok()?))
    }

    fn request(&mut self) {
        self.schedule_request();
        let servers = self.scenario.instance.servers();
        let drawn = self.arrivals.sample(&self.scenario.requests);
        let (segment, server) = (drawn / servers, drawn % servers);
        self.agent.note_request(server, segment, self.now);
        let is_measured = self.scenario.config.measures(self.now);
        let served_at_once = match self.choose_way(server, segment) {
            Some((sender, _)) if sender == server => {
                self.tally.hits += u64::from(is_measured);
                true
            }
            Some((_, way)) => self.stream_or_wait(Waiter { arrival: self.now, way }),
            None => false,
        };
        self.tally.requests += u64::from(is_measured);
        self.tally.waited += u64::from(is_measured && !served_at_once);
    }

    /// Starts a user's stream if it fits, and says whether it did.
    fn stream_or_wait(&mut self, waiter: Waiter<'a>) -> bool {
        let (config, Waiter { arrival, way }) = (self.scenario.config, waiter);
        if let Some(hop) = self.links.blocker(way, config.bitrate) {
            self.dismiss_impatient(hop);
            let queue = &mut self.links.waiting[hop];
            queue.insert(queue.partition_point(|other| other.arrival <= arrival), waiter);
            return false;
        }
        if !way.hops.is_empty() {
            self.links.hold(way, config.bitrate);
            self.schedule(config.segment, Event::StreamEnd { way });
        }
        if config.measures(arrival) {
            self.tally.miss_delays.add(self.now - arrival + self.links.delay(way));
        }
        true
    }

    /// Whoever is never served has reneged, so leaving needs no event and no count.
    fn dismiss_impatient(&mut self, hop: usize) {
        let (queue, patience) = (&mut self.links.waiting[hop], self.scenario.config.patience);
        queue.drain(..queue.partition_point(|waiter| waiter.arrival + patience <= self.now));
    }

    fn release(&mut self, way: &Way, bitrate: f64) {
        self.links.hold(way, -bitrate);
        for &hop in &way.hops {
            self.dismiss_impatient(hop);
            while self.links.fits(hop, self.scenario.config.bitrate)
                && let Some(waiter) = self.links.waiting[hop].pop_front()
            {
                self.stream_or_wait(waiter);
            }
        }
    }

    fn decide(&mut self, server: usize) {
        self.schedule(self.scenario.config.period, Event::Decision { server });
        let view = View { scenario: self.scenario, copies: &self.copies, links: &self.links };
        for (concerned, segments) in self.agent.decide(&view, server) {
            self.copies.choose(concerned, segments);
        }
        self.download(server);
    }

    /// Starts those of a server's downloads that fit now.
    fn download(&mut self, server: usize) {
        let config = self.scenario.config;
        for segment in self.copies.wanted(server) {
            // A segment that the network has lost is loaded from outside it, over no link.
            let outside = &self.scenario.map.ways[server][server][0];
            let way = self.choose_way(server, segment).map_or(outside, |(_, way)| way);
            let bitrate = config.download_bitrate.min(self.scenario.map.narrowest(way) / 2.0);
            if self.links.blocker(way, bitrate).is_none() {
                self.links.hold(way, bitrate);
                self.copies.start_loading(server, segment);
                self.tally.downloads += u64::from(config.measures(self.now));
                let time = config.segment * config.bitrate / bitrate;
                self.schedule(time, Event::DownloadEnd { server, segment, way, bitrate });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cdnopt_corpus::generators::cr_ss_sp::GENERATOR;
    use cdnopt_models::settings::Settings;

    use super::*;

    #[test]
    fn an_overloaded_run_holds_no_more_after_a_long_time_than_after_a_short_one() {
        let jammed = Settings::new().with("bandwidth", 100);
        let instance = GENERATOR.generate(&jammed, None, 1).unwrap();
        let held_after = |minutes: u32| {
            let config = Config::of(&Settings::new().with("minutes", minutes)).unwrap();
            let scenario = Scenario::new(&instance, &config).unwrap();
            let mut run = scenario.start(&Policy::Lru, 1).unwrap();
            run.play();
            assert!(run.tally.waited > run.tally.requests / 10);
            run.calendar.len() + run.links.waiting.iter().map(|queue| queue.len()).sum::<usize>()
        };
        assert!(held_after(10_000) < 2 * held_after(100));
    }
}
