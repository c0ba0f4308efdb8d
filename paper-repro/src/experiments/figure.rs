use std::collections::BTreeMap;

use cdnopt_report::{Axis, Plot, Series};
use serde::{Deserialize, Serialize};

/// The result of an experiment: a plot, what to know about it, and numbers for the scorecard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// The plot, whose points are also the rows of the table.
    pub plot: Plot,
    /// The sizes of the run, and whatever else a reader must know.
    pub notes: Vec<String>,
    /// Named numbers that the plot does not show.
    pub facts: Vec<(String, f64)>,
}

impl Figure {
    /// A figure with two axes and no data.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { plot: Plot::new("", x, y), notes: Vec::new(), facts: Vec::new() }
    }

    /// Adds series. Points that are not finite are left out, and a note says so.
    #[must_use]
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        for mut series in series {
            let lost = series.points.extract_if(.., |point| !point.is_finite()).count();
            if lost > 0 {
                self.notes.push(format!("Points of {} with no finite value: {lost}.", series.name));
            }
            self.plot.series.push(series);
        }
        self
    }

    /// Adds a sentence.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a named number. One that is not finite becomes a note.
    #[must_use]
    pub fn with_fact(mut self, name: &str, value: f64) -> Self {
        if value.is_finite() {
            self.facts.push((name.into(), value));
            return self;
        }
        self.with_note(format!("{name}: {value}."))
    }

    /// The series of this name.
    pub fn series(&self, name: &str) -> Option<&Series> {
        self.plot.series.iter().find(|series| series.name == name)
    }

    /// The mean of a series at `x`.
    pub fn at(&self, name: &str, x: f64) -> Option<f64> {
        self.series(name)?.at(x)
    }

    /// For each x that two series share: x, and their two means. `None` if they share none.
    pub fn pairs(&self, first: &str, second: &str) -> Option<Vec<(f64, f64, f64)>> {
        let (first, second) = (self.series(first)?, self.series(second)?);
        let pairs = first.points.iter().filter_map(|it| Some((it.x, it.y, second.at(it.x)?)));
        Some(pairs.collect::<Vec<_>>()).filter(|pairs| !pairs.is_empty())
    }

    /// The fact of this name.
    pub fn fact(&self, name: &str) -> Option<f64> {
        self.facts.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }
}

/// The figures of the experiments that are done, by id.
pub type Figures = BTreeMap<&'static str, Figure>;
