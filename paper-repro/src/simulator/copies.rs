//! What each server stores, and which copies it can fetch from.

use cdnopt_models::cr_ss_sp::CrSsSp;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Absent,
    /// Chosen, but its download has not found the bandwidth to start.
    Wanted,
    /// It plays locally, but cannot be sent on.
    Loading,
    Ready,
}

pub(super) struct Copies {
    /// Server by segment.
    states: Vec<Vec<State>>,
    /// For each server, the segments that it has chosen, in rising order.
    chosen: Vec<Vec<usize>>,
    /// For each segment, the servers on which it is ready.
    ready: Vec<Vec<usize>>,
    repository: Option<usize>,
}

impl Copies {
    pub(super) fn new(instance: &CrSsSp, stored: &[Vec<usize>]) -> Self {
        let mut copies = Self {
            states: vec![vec![State::Absent; instance.segments()]; stored.len()],
            chosen: stored.to_vec(),
            ready: vec![Vec::new(); instance.segments()],
            repository: instance.repository(),
        };
        for (server, segments) in stored.iter().enumerate() {
            copies.chosen[server].sort_unstable();
            for &segment in segments {
                copies.start_loading(server, segment);
                copies.finish_loading(server, segment);
            }
        }
        copies
    }

    pub(super) fn chosen(&self, server: usize) -> &[usize] {
        &self.chosen[server]
    }

    pub(super) fn plays_locally(&self, server: usize, segment: usize) -> bool {
        matches!(self.states[server][segment], State::Loading | State::Ready)
    }

    /// Drops what a server has beyond the sorted `segments`, and wants the rest of them.
    pub(super) fn choose(&mut self, server: usize, segments: Vec<usize>) {
        for &old in self.chosen[server].iter().filter(|old| segments.binary_search(old).is_err()) {
            self.states[server][old] = State::Absent;
            self.ready[old].retain(|&holder| holder != server);
        }
        for &new in &segments {
            if self.states[server][new] == State::Absent {
                self.states[server][new] = State::Wanted;
            }
        }
        self.chosen[server] = segments;
    }

    pub(super) fn wanted(&self, server: usize) -> Vec<usize> {
        let chosen = self.chosen[server].iter().copied();
        chosen.filter(|&segment| self.states[server][segment] == State::Wanted).collect()
    }

    pub(super) fn start_loading(&mut self, server: usize, segment: usize) {
        self.states[server][segment] = State::Loading;
    }

    /// A segment that was dropped in the meantime stays dropped.
    pub(super) fn finish_loading(&mut self, server: usize, segment: usize) {
        if self.states[server][segment] == State::Loading {
            self.states[server][segment] = State::Ready;
            self.ready[segment].push(server);
        }
    }

    /// The sources of a segment for a server, nearest first, with their pings: its contacts that
    /// have it, or else the repository, or else whichever other server has it.
    pub(super) fn sources(
        &self,
        (server, contacts): (usize, &[usize]),
        segment: usize,
        ping: impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)> {
        let reach = |&sender: &usize| Some((sender, ping(sender))).filter(|(_, d)| d.is_finite());
        let others = self.ready[segment].iter().filter(|&&holder| holder != server);
        let known = others.clone().filter(|holder| contacts.binary_search(holder).is_ok());
        let mut sources: Vec<(usize, f64)> = known.filter_map(reach).collect();
        if sources.is_empty() {
            sources.extend(self.repository.iter().filter_map(reach));
        }
        if sources.is_empty() {
            sources.extend(others.filter_map(reach));
        }
        sources.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        sources
    }
}
