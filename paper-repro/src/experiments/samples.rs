use std::collections::BTreeMap;

use cdnopt_report::{Point, Series};
use cdnopt_study::statistics::Estimate;
use serde::{Deserialize, Serialize};

use super::Curve;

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

    /// Takes over the values of another.
    pub fn absorb(&mut self, other: Self) {
        self.values.extend(other.values);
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
    pub fn series(&self, name: &str) -> Curve {
        self.derive(name, |sample| sample.get(name))
    }

    /// A series of any function of a sample, such as a ratio of two of its values. A point's
    /// interval is over the seeds for which the function has a value.
    pub fn derive(&self, name: &str, value: impl Fn(&Sample) -> Option<f64>) -> Curve {
        let by_seed = self.0.iter().map(|(x, samples)| (*x, samples.iter().map(&value).collect()));
        let curve = curve(name, by_seed);
        let gaps = self.0.iter().map(|&(x, _)| x).filter(|&x| curve.at(x).is_none()).collect();
        Curve { gaps, ..curve }
    }

    /// A series whose whole curve lies within each sample, such as a distribution: `value` reads
    /// it at each of `xs`, and all samples are averaged.
    pub fn curve(
        &self,
        name: &str,
        xs: impl IntoIterator<Item = f64>,
        value: impl Fn(&Sample, f64) -> Option<f64>,
    ) -> Curve {
        let at = |x| (x, self.iter().map(|(_, sample)| value(sample, x)).collect());
        curve(name, xs.into_iter().map(at))
    }

    /// The samples of a study that has one x.
    pub fn seeds(self) -> Vec<Sample> {
        self.0.into_iter().flat_map(|(_, samples)| samples).collect()
    }

    /// Every sample with its x.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &Sample)> {
        self.0.iter().flat_map(|(x, samples)| samples.iter().map(|sample| (*x, sample)))
    }
}

/// The curve through each x at which some seed has a value.
fn curve(name: &str, by_seed: impl Iterator<Item = (f64, Vec<Option<f64>>)>) -> Curve {
    let at = |(x, values): (f64, Vec<Option<f64>>)| {
        let estimate = Estimate::of(&Vec::from_iter(values.iter().flatten().copied()))?;
        Some((Point::new(x, estimate.mean, estimate.margin), (x, values.into_iter().collect())))
    };
    let (points, values): (Vec<Point>, _) = by_seed.filter_map(at).unzip();
    Curve { series: Series::new(name, points), values, gaps: Vec::new() }
}
