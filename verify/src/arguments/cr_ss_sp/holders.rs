//! The sets of holders of one segment: facility location, by branch and bound.
//!
//! Give each client i any number v(i), and let slack(k) = price(k) − Σ_i max(0, v(i) − cost(i, k)).
//! A set then costs at least Σ v + the slacks of its members. Erlenkotter's dual ascent raises the
//! v in turn, and never takes a slack below the lesser of 0 and its price.

/// Senders in rising order.
pub(super) type Holders = Vec<usize>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Free,
    Open,
    Closed,
}

pub(super) struct Search<'a> {
    /// For each client its senders with their costs, cheapest first.
    clients: Vec<Vec<(usize, i64)>>,
    prices: &'a [i64],
    root: Vec<Choice>,
    /// Only sets that cost less than this are sought.
    limit: i64,
    nodes_left: usize,
    /// The least bound of a part that there were no nodes left for.
    unexplored: Option<i64>,
}

/// Takes a set with its cost, and returns the new limit.
type Visit<'a> = &'a mut dyn FnMut(i64, Holders) -> i64;

impl<'a> Search<'a> {
    pub(super) fn new(
        clients: Vec<Vec<(usize, i64)>>,
        prices: &'a [i64],
        root: Vec<Choice>,
    ) -> Self {
        let nodes_left = (20_000_000 / root.len().pow(2)).max(4 * root.len());
        Self { clients, prices, root, limit: i64::MAX, nodes_left, unexplored: None }
    }

    /// A bound on the least cost, and the best set found; `None` if no set reaches every client.
    pub(super) fn minimum(mut self, hint: Option<&Holders>) -> Option<(i64, Option<Holders>)> {
        let mut best = None;
        let mut keep = |cost, holders| best.insert((cost, holders)).0;
        if let Some(hint) = hint {
            let guess = |(sender, &choice): (usize, &Choice)| match choice {
                Choice::Free if hint.contains(&sender) => Choice::Open,
                Choice::Free => Choice::Closed,
                fixed => fixed,
            };
            self.explore(self.root.iter().enumerate().map(guess).collect(), &mut keep);
        }
        self.explore(self.root.clone(), &mut keep);
        let (cost, holders) = best.unzip();
        Some((cost.into_iter().chain(self.unexplored).min()?, holders))
    }

    /// Every set that costs less than `limit`, with its cost; `None` if there are more than `most`
    /// or the nodes run out.
    pub(super) fn all_below(mut self, limit: i64, most: usize) -> Option<Vec<(i64, Holders)>> {
        let mut sets = Vec::new();
        self.limit = limit;
        self.explore(self.root.clone(), &mut |cost, holders| {
            sets.push((cost, holders));
            if sets.len() > most { i64::MIN } else { limit }
        });
        (self.unexplored.is_none() && sets.len() <= most).then_some(sets)
    }

    fn explore(&mut self, mut choices: Vec<Choice>, visit: Visit<'_>) {
        let Some((bound, slacks)) = self.ascend(&choices).filter(|(bound, _)| *bound < self.limit)
        else {
            return;
        };
        let senders = 0..choices.len();
        if !choices.contains(&Choice::Free) {
            // Each v has risen to the cost of its nearest open sender, so the bound is the cost.
            self.limit = visit(bound, senders.filter(|&k| choices[k] == Choice::Open).collect());
            return;
        }
        if self.nodes_left == 0 {
            self.unexplored = Some(self.unexplored.map_or(bound, |least| least.min(bound)));
            return;
        }
        self.nodes_left -= 1;
        for (k, choice) in choices.iter_mut().enumerate().filter(|(_, c)| **c == Choice::Free) {
            if bound + slacks[k] >= self.limit {
                *choice = Choice::Closed;
            } else if bound - self.prices[k].min(0) >= self.limit {
                *choice = Choice::Open;
            }
        }
        let Some(k) = senders.filter(|&k| choices[k] == Choice::Free).min_by_key(|&k| slacks[k])
        else {
            return self.explore(choices, visit);
        };
        let order = [Choice::Open, Choice::Closed];
        for choice in if slacks[k] == 0 { order } else { [order[1], order[0]] } {
            choices[k] = choice;
            self.explore(choices.clone(), visit);
        }
    }

    /// The bound, and what opening each free sender adds to it; `None` if a client has no sender.
    fn ascend(&self, choices: &[Choice]) -> Option<(i64, Vec<i64>)> {
        let (mut bound, mut slacks) = (0, vec![0; choices.len()]);
        for (k, &price) in self.prices.iter().enumerate() {
            match choices[k] {
                Choice::Free if price > 0 => slacks[k] = price,
                Choice::Free | Choice::Open => bound += price,
                Choice::Closed => {}
            }
        }
        // The senders that each client may use, end to end, and the range of those within its v.
        let (mut senders, mut rising) = (Vec::new(), Vec::new());
        for client in &self.clients {
            let start = senders.len();
            for &(k, cost) in client.iter().filter(|(k, _)| choices[*k] != Choice::Closed) {
                senders.push((k, cost));
                if slacks[k] == 0 {
                    break;
                }
            }
            bound += senders.get(start)?.1;
            rising.push((start..start + 1, senders.len()));
        }
        while !rising.is_empty() {
            rising.retain_mut(|(within, end)| {
                let reached = &senders[within.clone()];
                let room = reached.iter().fold(i64::MAX, |room, &(k, _)| room.min(slacks[k]));
                let step =
                    (within.end < *end).then(|| senders[within.end].1 - senders[within.end - 1].1);
                let rise = step.map_or(room, |step| step.min(room));
                reached.iter().for_each(|&(k, _)| slacks[k] -= rise);
                bound += rise;
                within.end += 1;
                rise < room
            });
        }
        Some((bound, slacks))
    }
}
