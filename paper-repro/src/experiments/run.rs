use std::fmt;

use cdnopt_corpus::topology::Topology;
use cdnopt_models::Problem;
use cdnopt_study::audit::Host;
use rayon::prelude::*;

use super::guests::{Guests, Task};
use super::journal::Journal;
use super::{Failure, Hosts, Sample, Samples};

/// How large the experiments are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Just enough to exercise the code, for tests.
    Tiny,
    /// Reduced, as each figure's notes state.
    Quick,
    /// The papers' parameters.
    Full,
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What an experiment is given.
pub struct Run<'a> {
    pub(super) size: Size,
    pub(super) topology: Option<&'a Topology>,
    /// What sets samples on that topology apart in the journal.
    pub(super) network: String,
    pub(super) guests: Option<&'a Guests>,
    pub(super) in_turn: bool,
    pub(super) journal: &'a Journal,
}

impl Run<'_> {
    /// The size of this run.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The value for the size of this run.
    pub fn pick<T>(&self, tiny: T, quick: T, full: T) -> T {
        match self.size {
            Size::Tiny => tiny,
            Size::Quick => quick,
            Size::Full => full,
        }
    }

    /// The user's network, if there is one. It is connected.
    pub fn topology(&self) -> Option<&Topology> {
        self.topology
    }

    /// The names under which [`Run::invite`] puts the values of a user's heuristics.
    pub(super) fn guests(&self) -> impl Iterator<Item = &str> + Clone {
        self.guests.into_iter().flat_map(|guests| &guests.keys).map(String::as_str)
    }

    /// Adds the values of a user's heuristics to samples.
    pub(super) fn invite<P: Problem>(
        &self,
        mut samples: Samples,
        task: Task<'_, P>,
    ) -> Result<Samples, Failure>
    where
        dyn Hosts: Host<P>,
    {
        if let Some(guests) = self.guests {
            let study = &format!("{}{}", task.study, self.network);
            guests.join(&mut samples, &Task { study, ..task })?;
        }
        Ok(samples)
    }

    /// Takes a sample at each of `xs` with each seed below `seeds`, on all cores.
    ///
    /// A sample is taken once for its `study`, x and seed, and is then read from the journal. So
    /// figures share a study by using its name, and a run that was killed resumes.
    pub fn measure(
        &self,
        study: &str,
        xs: &[f64],
        seeds: u64,
        take: impl Fn(f64, u64) -> Result<Sample, Failure> + Sync,
    ) -> Result<Samples, Failure> {
        let network = &self.network;
        let sample = |&(x, seed): &(f64, u64)| {
            let key = format!("{study}{network} at {x} with seed {seed}");
            self.journal.once(&key, || take(x, seed))
        };
        let tasks: Vec<_> =
            xs.iter().flat_map(|&x| (0..seeds).map(move |seed| (x, seed))).collect();
        let taken: Vec<Sample> = if self.in_turn {
            tasks.iter().map(sample).collect::<Result<_, _>>()?
        } else {
            tasks.par_iter().with_max_len(1).map(sample).collect::<Result<_, _>>()?
        };
        let mut taken = taken.into_iter();
        Ok(Samples(
            xs.iter().map(|&x| (x, taken.by_ref().take(seeds as usize).collect())).collect(),
        ))
    }
}
