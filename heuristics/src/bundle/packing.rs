//! A division of the reflectors into groups, whose value is kept up to date in constant time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cdnopt_models::bundle::{Bundle, Group};

/// All that matters of a group.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    reflectors: u64,
    capacity: u64,
    pub(super) channels: u64,
}

impl Totals {
    pub(super) fn add(&mut self, capacity: u64) {
        self.reflectors += 1;
        self.capacity += capacity;
    }

    pub(super) fn remove(&mut self, capacity: u64) {
        self.reflectors -= 1;
        self.capacity -= capacity;
    }

    /// What it can deliver with one feed a channel, and with feeds for all its reflectors.
    pub(super) fn supplies(&self) -> [u64; 2] {
        [self.capacity - self.reflectors.saturating_sub(1), self.capacity]
    }

    fn deliveries(&self, instance: &Bundle) -> [u64; 2] {
        self.supplies().map(|supply| supply.min(self.channels * instance.edge_servers()))
    }
}

/// Every reflector that has capacity is in a group; one without channels is idle.
#[derive(Clone)]
pub(super) struct Packing<'a> {
    instance: &'a Bundle,
    /// Each reflector with its group.
    pub(super) members: Vec<(usize, usize)>,
    groups: Vec<Totals>,
    channels: u64,
    /// The sums of [`Totals::deliveries`].
    deliveries: [u64; 2],
}

impl<'a> Packing<'a> {
    /// Spreads the reflectors, `largest_first`, evenly over `used` groups, and gives each channel to
    /// the group that fills it best.
    pub(super) fn balanced(instance: &'a Bundle, largest_first: &[usize], used: usize) -> Self {
        let mut groups = vec![Totals::default(); most_groups(instance, largest_first)];
        let mut lightest: BinaryHeap<_> = (0..used).map(|g| Reverse((0, g))).collect();
        let mut members = Vec::with_capacity(largest_first.len());
        for &r in largest_first {
            let Some(mut top) = lightest.peek_mut() else { break };
            let Reverse((_, g)) = *top;
            groups[g].add(instance.capacities()[r]);
            members.push((r, g));
            *top = Reverse((groups[g].supplies()[0], g));
        }
        let mut fullest: BinaryHeap<_> = lightest.into_iter().map(|Reverse(entry)| entry).collect();
        for _ in 0..instance.usable_channels() {
            let Some(mut top) = fullest.peek_mut().filter(|top| top.0 > 0) else { break };
            groups[top.1].channels += 1;
            top.0 = top.0.saturating_sub(instance.edge_servers());
        }
        Self::new(instance, members, groups)
    }

    /// The `given` groups, of which there is at least one. The other reflectors join the last.
    pub(super) fn of(instance: &'a Bundle, largest_first: &[usize], given: &[Group]) -> Self {
        let mut groups = vec![Totals::default(); most_groups(instance, largest_first)];
        let mut group_of = vec![given.len() - 1; instance.capacities().len()];
        for (g, group) in given.iter().enumerate() {
            groups[g].channels = group.channels;
            group.reflectors.iter().for_each(|&r| group_of[r] = g);
        }
        let members: Vec<_> = largest_first.iter().map(|&r| (r, group_of[r])).collect();
        members.iter().for_each(|&(r, g)| groups[g].add(instance.capacities()[r]));
        Self::new(instance, members, groups)
    }

    fn new(instance: &'a Bundle, members: Vec<(usize, usize)>, totals: Vec<Totals>) -> Self {
        let groups = vec![Totals::default(); totals.len()];
        let mut packing = Self { instance, members, groups, channels: 0, deliveries: [0; 2] };
        totals.into_iter().enumerate().for_each(|(g, totals)| packing.set(g, totals));
        packing
    }

    pub(super) fn groups(&self) -> &[Totals] {
        &self.groups
    }

    pub(super) fn set(&mut self, group: usize, new: Totals) {
        let old = std::mem::replace(&mut self.groups[group], new);
        let (lost, gained) = (old.deliveries(self.instance), new.deliveries(self.instance));
        self.deliveries = [0, 1].map(|i| self.deliveries[i] - lost[i] + gained[i]);
        self.channels = self.channels - old.channels + new.channels;
    }

    pub(super) fn free_channels(&self) -> u64 {
        self.instance.usable_channels() - self.channels
    }

    /// Each feed that no channel needs adds one delivery, until no group can use another.
    pub(super) fn value(&self) -> u64 {
        (self.deliveries[0] + self.instance.feeds() - self.channels).min(self.deliveries[1])
    }

    pub(super) fn into_groups(self) -> Vec<Group> {
        let mut spare_feeds = self.instance.feeds() - self.channels;
        let mut groups = Vec::new();
        for totals in &self.groups {
            let [least, most] = totals.deliveries(self.instance);
            let extra_feeds = spare_feeds.min(most - least);
            spare_feeds -= extra_feeds;
            groups.push(Group { reflectors: Vec::new(), channels: totals.channels, extra_feeds });
        }
        self.members.iter().for_each(|&(r, g)| groups[g].reflectors.push(r));
        groups
    }
}

/// Each group in use has a reflector and a channel.
pub(super) fn most_groups(instance: &Bundle, reflectors: &[usize]) -> usize {
    reflectors.len().min(instance.usable_channels() as usize)
}
