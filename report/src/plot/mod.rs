//! Plots as data, and as SVG.

mod draw;
mod pen;
mod scale;

pub(crate) use pen::colour;
use serde::{Deserialize, Serialize};

/// Series on two axes.
///
/// ```
/// use cdnopt_report::{Axis, Plot, Series};
///
/// let plot = Plot::new("Delay", Axis::log("Servers"), Axis::linear("Mean delay (ms)"))
///     .with([Series::new("greedy", [(10.0, 4.0), (100.0, 2.5)])]);
/// assert!(plot.svg().contains("Mean delay (ms)"));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plot {
    /// The heading.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The data. A series takes its colour and marker from its position here.
    pub series: Vec<Series>,
}

impl Plot {
    /// A plot without data.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    /// Adds series.
    #[must_use]
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// The plot as an SVG element, with its legend beside the data. Points that an axis cannot
    /// show are left out: those that are not finite, or not positive on a logarithmic axis.
    pub fn svg(&self) -> String {
        draw::svg(self)
    }
}

/// An axis. Its range comes from the data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// What it measures, with the unit.
    pub label: String,
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Kind {
    Linear,
    FromZero,
    Share,
    Log,
    Categories(Vec<String>),
}

impl Axis {
    /// A linear axis over the range of the data.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Linear }
    }

    /// A linear axis that includes 0.
    pub fn from_zero(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::FromZero }
    }

    /// An axis from 0 to 1.
    pub fn share(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Share }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Log }
    }

    /// A horizontal axis on which 0, 1, ... stand for `names`. Series are then unjoined markers,
    /// side by side.
    pub fn categories(
        label: impl Into<String>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            label: label.into(),
            kind: Kind::Categories(names.into_iter().map(Into::into).collect()),
        }
    }

    /// The name that a value stands for.
    pub(super) fn category(&self, value: f64) -> Option<&str> {
        let Kind::Categories(names) = &self.kind else { return None };
        names.get(value.round() as usize).map(String::as_str)
    }

    /// An end of the interval around `mean`, cut off where the axis says that values end.
    fn confine(&self, mean: f64, end: f64) -> f64 {
        match self.kind {
            Kind::Share => end.clamp(mean.min(0.0), mean.max(1.0)),
            Kind::FromZero if mean >= 0.0 => end.max(0.0),
            _ => end,
        }
    }

    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || self.kind != Kind::Log)
    }
}

/// A mean at some x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Where.
    pub x: f64,
    /// The mean.
    pub y: f64,
    /// The half-width of its 95% confidence interval.
    pub margin: Option<f64>,
}

impl Point {
    /// A mean with the half-width of its confidence interval.
    pub fn new(x: f64, y: f64, margin: Option<f64>) -> Self {
        Self { x, y, margin }
    }

    /// Whether it can be drawn.
    pub fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y, margin: None }
    }
}

/// Named points, in the order in which they are joined.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// Its entry in the legend.
    pub name: String,
    /// Its points.
    pub points: Vec<Point>,
    stroke: Stroke,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Stroke {
    Straight,
    Steps,
    None,
}

impl Series {
    /// Points that straight lines join.
    pub fn new(
        name: impl Into<String>,
        points: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Self {
        let points = points.into_iter().map(Into::into).collect();
        Self { name: name.into(), points, stroke: Stroke::Straight }
    }

    /// Joins the points by steps: each value holds until the next x.
    #[must_use]
    pub fn in_steps(self) -> Self {
        Self { stroke: Stroke::Steps, ..self }
    }

    /// Leaves the points unjoined.
    #[must_use]
    pub fn unjoined(self) -> Self {
        Self { stroke: Stroke::None, ..self }
    }

    /// The mean at `x`.
    pub fn at(&self, x: f64) -> Option<f64> {
        self.points.iter().find(|point| (point.x - x).abs() <= 1e-9 * x.abs()).map(|point| point.y)
    }

    /// The first point with the greatest mean.
    pub fn highest(&self) -> Option<Point> {
        self.points.iter().copied().rev().max_by(|a, b| a.y.total_cmp(&b.y))
    }

    /// The first point with the least mean.
    pub fn lowest(&self) -> Option<Point> {
        self.points.iter().copied().min_by(|a, b| a.y.total_cmp(&b.y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_data_and_any_name_give_a_plot() {
        let hostile = "</text><script>\0&";
        let axes = [
            Axis::linear(hostile),
            Axis::from_zero(""),
            Axis::log(""),
            Axis::categories("", [hostile]),
        ];
        let data: [&[f64]; 6] = [
            &[],
            &[0.0],
            &[5.0, 5.0],
            &[-1.0, f64::NAN, f64::INFINITY],
            &[1e-300, 1e300],
            &[1.0, 1.0 + 1e-15],
        ];
        for (axis, values) in axes.iter().flat_map(|axis| data.map(|values| (axis, values))) {
            let series = Series::new(hostile, values.iter().map(|&value| (value, value)));
            let svg = Plot::new(hostile, axis.clone(), axis.clone())
                .with([series.clone(), series.in_steps()])
                .svg();
            assert!(svg.starts_with("<svg") && svg.contains("&lt;script&gt;"), "{svg}");
            assert!(
                !svg.contains("<script") && !svg.contains('\0') && !svg.contains("NaN"),
                "{svg}"
            );
        }
    }
}
