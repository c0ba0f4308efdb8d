use std::collections::BTreeMap;

use cdnopt_report::{Axis, Plot, Point, Series};
use serde::{Deserialize, Serialize};

use super::Measured;

/// The result of an experiment: a plot, what to know about it, and numbers for the scorecard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// The plot, whose points are also the rows of the table.
    pub plot: Plot,
    /// The sizes of the run, and whatever else a reader must know.
    pub notes: Vec<String>,
    /// Named numbers that the plot does not show.
    pub facts: Vec<(String, Measured)>,
    /// The values under each seed behind the points of each series.
    pub(super) values: BTreeMap<String, Vec<(f64, Measured)>>,
    /// For each series, the xs of its sweep at which it has no value.
    pub(super) gaps: Vec<Vec<f64>>,
    /// What stood in for the paper's setting in this run, but need not in another.
    pub(super) stand_ins: Vec<String>,
    /// Whether it is smaller than in a full run.
    pub(super) is_reduced: bool,
}

/// A series, with the values behind its points.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The means with their intervals.
    pub series: Series,
    pub(super) values: Vec<(f64, Measured)>,
    pub(super) gaps: Vec<f64>,
}

impl From<Series> for Curve {
    fn from(series: Series) -> Self {
        let values = series.points.iter().map(|it| (it.x, it.y.into())).collect();
        Self { series, values, gaps: Vec::new() }
    }
}

impl Curve {
    /// The value at `x`.
    pub fn at(&self, x: f64) -> Option<Measured> {
        at(&self.values, x)
    }
}

fn at(values: &[(f64, Measured)], x: f64) -> Option<Measured> {
    values.iter().find(|(at, _)| (at - x).abs() <= 1e-9 * x.abs()).map(|(_, y)| y.clone())
}

impl Figure {
    /// A figure with two axes and no data.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            plot: Plot::new("", x, y),
            notes: Vec::new(),
            facts: Vec::new(),
            values: BTreeMap::new(),
            gaps: Vec::new(),
            stand_ins: Vec::new(),
            is_reduced: false,
        }
    }

    /// Adds series. A point that is not finite becomes a gap.
    #[must_use]
    pub fn with(mut self, curves: impl IntoIterator<Item = impl Into<Curve>>) -> Self {
        for Curve { mut series, mut values, mut gaps } in curves.into_iter().map(Into::into) {
            gaps.extend(series.points.extract_if(.., |point| !point.is_finite()).map(|it| it.x));
            self.gaps.push(gaps);
            values.retain(|&(x, _)| series.at(x).is_some());
            self.values.insert(series.name.clone(), values);
            self.plot.series.push(series);
        }
        self
    }

    /// The plot as it is drawn: no line crosses a gap, and a note counts them.
    pub fn drawn(&self) -> Plot {
        let mut plot = self.plot.clone();
        for (series, gaps) in plot.series.iter_mut().zip(&self.gaps) {
            for &x in gaps {
                let place = series.points.partition_point(|point| point.x < x);
                series.points.insert(place, Point::from((x, f64::NAN)));
            }
        }
        plot
    }

    /// Changes how the series of this name is drawn.
    #[must_use]
    pub fn styling(mut self, name: &str, style: impl Fn(Series) -> Series) -> Self {
        for series in self.plot.series.iter_mut().filter(|series| series.name == name) {
            *series = style(series.clone());
        }
        self
    }

    /// Adds the optimum as a level line, where the other series are relative to it.
    #[must_use]
    pub fn with_optimum_at(self, name: &str, y: f64) -> Self {
        let xs = || self.plot.series.iter().flat_map(|series| &series.points).map(|it| it.x);
        let ends = [xs().reduce(f64::min), xs().reduce(f64::max)];
        self.with([Series::new(name, ends.into_iter().flatten().map(|x| (x, y))).as_optimum()])
    }

    /// Adds a sentence.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a named number. One that is not finite becomes a note.
    #[must_use]
    pub fn with_fact(mut self, name: &str, value: impl Into<Measured>) -> Self {
        let value = value.into();
        if value.mean().is_finite() {
            self.facts.push((name.into(), value));
            return self;
        }
        self.with_note(format!("{name}: no finite value."))
    }

    /// The points of the series of this name, if it has any.
    pub fn points(&self, name: &str) -> Option<&[(f64, Measured)]> {
        self.values.get(name).map(Vec::as_slice).filter(|points| !points.is_empty())
    }

    /// The value of a series at `x`.
    pub fn at(&self, name: &str, x: f64) -> Option<Measured> {
        at(self.points(name)?, x)
    }

    /// The first and the last value of a series.
    pub fn ends(&self, name: &str) -> Option<(&Measured, &Measured)> {
        self.points(name).and_then(|points| Some((&points.first()?.1, &points.last()?.1)))
    }

    /// By how many percent the highest value of a series is above its lowest.
    pub fn spread(&self, name: &str) -> Option<Measured> {
        let mut values: Vec<&Measured> = self.points(name)?.iter().map(|(_, y)| y).collect();
        values.sort_by(|a, b| a.mean().total_cmp(&b.mean()));
        Some(values.last()?.excess(values[0]))
    }

    /// For each x that two series share: x, and their two values. `None` if they share none.
    pub fn pairs(&self, first: &str, second: &str) -> Option<Vec<(f64, Measured, Measured)>> {
        let pair = |(x, y): &(f64, Measured)| Some((*x, y.clone(), self.at(second, *x)?));
        Some(Vec::from_iter(self.points(first)?.iter().filter_map(pair)))
            .filter(|it| !it.is_empty())
    }

    /// The fact of this name.
    pub fn fact(&self, name: &str) -> Option<Measured> {
        self.facts.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone())
    }
}

/// The figures of the experiments that are done, by id.
pub type Figures = BTreeMap<&'static str, Figure>;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiments::{Sample, Samples};

    #[test]
    fn no_line_crosses_a_point_without_a_value() {
        let at = |x, name| (x, vec![Sample::from_iter([(name, 1.0)])]);
        let samples = Samples(vec![at(1.0, "a"), at(2.0, "b"), at(3.0, "a")]);
        let figure = Figure::new(Axis::linear("x"), Axis::linear("y")).with([samples.series("a")]);
        let picture = figure.drawn().pgfplots();
        assert!(picture.contains("1 of 3 points of a") && !picture.contains("(1,1) (3,1)"));
        assert!(figure.plot.pgfplots().contains("(1,1) (3,1)"));
    }
}
