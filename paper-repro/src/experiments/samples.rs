use std::collections::BTreeMap;

use cdnopt_report::{Point, Series};
use cdnopt_study::statistics::Estimate;
use serde::{Deserialize, Serialize};

/// The named values that were measured at one point with one seed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// Kept as their bits, since JSON has no infinity.
    values: BTreeMap<String, u64>,
}

impl Sample {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a value.
    pub fn set(&mut self, name: impl Into<String>, value: f64) {
        self.values.insert(name.into(), value.to_bits());
    }

    /// Removes the values whose names start so.
    pub fn forget(&mut self, prefix: &str) {
        self.values.retain(|name, _| !name.starts_with(prefix));
    }

    /// The value of this name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied().map(f64::from_bits)
    }
}

impl<N: Into<String>> FromIterator<(N, f64)> for Sample {
    fn from_iter<I: IntoIterator<Item = (N, f64)>>(values: I) -> Self {
        Self { values: values.into_iter().map(|(name, it)| (name.into(), it.to_bits())).collect() }
    }
}

/// The samples of a study: for each x, one for each seed.
#[derive(Clone, Debug)]
pub struct Samples(pub(super) Vec<(f64, Vec<Sample>)>);

impl Samples {
    /// The values of this name against x, averaged over the seeds.
    pub fn series(&self, name: &str) -> Series {
        self.derive(name, |sample| sample.get(name))
    }

    /// A series of any function of a sample, such as a ratio of two of its values. A point's
    /// interval is over the seeds for which the function has a value.
    pub fn derive(&self, name: &str, value: impl Fn(&Sample) -> Option<f64>) -> Series {
        let points =
            self.0.iter().filter_map(|(x, samples)| point(*x, samples.iter().filter_map(&value)));
        Series::new(name, points)
    }

    /// A series whose whole curve lies within each sample, such as a distribution: `value` reads
    /// it at each of `xs`, and all samples are averaged.
    pub fn curve(
        &self,
        name: &str,
        xs: impl IntoIterator<Item = f64>,
        value: impl Fn(&Sample, f64) -> Option<f64>,
    ) -> Series {
        let at = |x| point(x, self.iter().filter_map(|(_, sample)| value(sample, x)));
        Series::new(name, xs.into_iter().filter_map(at))
    }

    /// Every sample with its x.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &Sample)> {
        self.0.iter().flat_map(|(x, samples)| samples.iter().map(|sample| (*x, sample)))
    }
}

fn point(x: f64, values: impl Iterator<Item = f64>) -> Option<Point> {
    Estimate::of(&values.collect::<Vec<_>>()).map(|it| Point::new(x, it.mean, it.margin))
}
