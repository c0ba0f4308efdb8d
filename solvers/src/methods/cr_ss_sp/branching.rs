//! What to split a case on.

use cdnopt_verify::arguments::cr_ss_sp::Test;

use super::master::Master;

impl Master<'_> {
    /// A test that the mix leaves undecided, with the answer that the mix is nearer to.
    ///
    /// A server's storage goes first: it bounds the load on the server's links, which a split on
    /// one copy hardly moves. Then comes the copy furthest from whole, weighted by its demand.
    pub(super) fn undecided(&self) -> Option<(Test, bool)> {
        let presence = self.presence();
        let counts = presence.iter().map(|parts| parts.iter().sum::<f64>()).enumerate();
        let counts =
            counts.map(|(k, count)| (Test::StoresOver(k, count as usize), count.fract(), 1.0));
        let demands = &self.views.workload.demands;
        let weights: Vec<f64> = demands.iter().map(|all| 1e-9 + all.iter().sum::<f64>()).collect();
        let copies = presence.iter().enumerate().flat_map(|(k, parts)| {
            let weighted = parts.iter().zip(&weights).enumerate();
            weighted.map(move |(j, (&part, &weight))| (Test::Stores(k, j), part, weight))
        });
        furthest(counts, 0.01).or_else(|| furthest(copies, 1e-10))
    }
}

/// Of tests with their parts from 0 to 1 and their weights, the one furthest from either end.
fn furthest(tests: impl Iterator<Item = (Test, f64, f64)>, least: f64) -> Option<(Test, bool)> {
    let distance = |part: f64| part.min(1.0 - part);
    let score = |&(_, part, weight): &(Test, f64, f64)| distance(part) * weight;
    let undecided = tests.filter(|&(_, part, _)| distance(part) > least);
    undecided.max_by(|a, b| score(a).total_cmp(&score(b))).map(|(test, part, _)| (test, part > 0.5))
}
