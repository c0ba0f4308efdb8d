//! Runs of annealing from the best solution in whole symbols, short and long ones by turns.

use cdnopt_heuristics::bucket::Annealing;
use cdnopt_models::bucket::{Bucket, Plans};
use cdnopt_models::random::{Random, seeded};
use cdnopt_verify::Verified;

use crate::improver::Improver;

/// Steps for each movie and proxy in the shortest run. The longest is 64 times that.
const EFFORT: usize = 100;
/// Looks at a link in a round.
const WORK: usize = 300_000;

pub(super) fn improver(instance: &Bucket, seed: u64) -> Option<Box<dyn Improver<Plans> + '_>> {
    let random = seeded(seed, "annealing");
    Annealing::suits(instance)
        .then(|| Box::new(Runs { instance, random, count: 0, run: None }) as _)
}

struct Runs<'a> {
    instance: &'a Bucket,
    random: Random,
    count: usize,
    run: Option<Annealing<'a>>,
}

impl Improver<Plans> for Runs<'_> {
    fn round(&mut self, best: Option<&Verified<Plans>>) -> Option<Plans> {
        let Some(run) = &mut self.run else {
            self.count += 1;
            let effort = EFFORT << self.count.trailing_zeros().min(6);
            self.run = Annealing::new(self.instance, best?.solution(), effort);
            return None;
        };
        let goes_on = run.advance(WORK / (self.instance.links().len() + 100) + 1, &mut self.random);
        self.run.take_if(|_| !goes_on)?.finish()
    }
}
