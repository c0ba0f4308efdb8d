use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

use cdnopt_corpus::topology::Topology;

use super::journal::Journal;
use super::{Experiment, Failure, Figure, Figures, Run, Size};
use crate::report;

/// Runs experiments at one size, and remembers their results.
pub struct Reproduction {
    size: Size,
    topology: Option<Topology>,
    journal: Journal,
}

impl Reproduction {
    /// A reproduction that keeps its results in memory. A topology must be connected.
    pub fn new(size: Size, topology: Option<Topology>) -> Self {
        Self { size, topology, journal: Journal::default() }
    }

    /// Keeps results in `folder` as they come, and takes up those of an earlier run of the same
    /// release, size and topology, unless `fresh`.
    pub fn resuming(self, folder: &Path, fresh: bool) -> io::Result<Self> {
        let mut hasher = DefaultHasher::new();
        env!("CARGO_PKG_VERSION").hash(&mut hasher);
        if let Some(topology) = &self.topology {
            format!("{:?} {:?}", topology.name(), topology.graph()).hash(&mut hasher);
        }
        let path = folder.join(format!(".progress-{}-{:016x}.jsonl", self.size, hasher.finish()));
        Ok(Self { journal: Journal::open(&path, fresh)?, ..self })
    }

    /// The figure of an experiment.
    pub fn run(&self, experiment: &Experiment) -> Result<Figure, Failure> {
        let run = Run {
            size: self.size,
            topology: self.topology.as_ref().filter(|_| experiment.uses_topology),
            in_turn: experiment.is_timed,
            journal: &self.journal,
        };
        self.journal.once(experiment.id, || {
            let mut figure = (experiment.run)(&run)?;
            figure.plot.title = experiment.title.into();
            Ok(figure)
        })
    }

    /// The figures so far, those of an earlier run included.
    pub fn figures(&self) -> Figures {
        super::all().filter_map(|it| Some((it.id, self.journal.get(it.id)?))).collect()
    }

    /// The name and content of a table and a plot for each figure so far, of `scorecard.md` and
    /// of `index.html`.
    pub fn files(&self) -> Vec<(String, String)> {
        let mut setting = match self.size {
            Size::Full => "A full run, with the papers' parameters.".to_owned(),
            size => format!(
                "A {size} run, at the reduced sizes that each figure states. Only a full run tests the papers."
            ),
        };
        if let Some(topology) = &self.topology {
            setting += &format!(" Experiments that take a topology ran on {}.", topology.name());
        }
        report::files(&setting, &self.figures())
    }

    /// Ends the run, leaving its progress in a form that does not depend on the threads.
    pub fn finish(self) -> io::Result<()> {
        self.journal.sort()
    }
}
