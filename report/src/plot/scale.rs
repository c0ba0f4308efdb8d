//! The range and the ticks of an axis.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::{Axis, Kind};
use crate::text::{printable, rounded};

/// The share of the data's range that is left free at each end.
const PADDING: f64 = 0.04;
const MOST_TICKS: f64 = 9.0;

#[derive(Clone)]
pub(super) struct Scale {
    is_log: bool,
    /// The ends; on a logarithmic axis, their logarithms.
    low: f64,
    high: f64,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Scale {
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        if let Kind::Categories(names) = &axis.kind {
            let ticks =
                names.iter().enumerate().map(|(at, name)| (at as f64, printable(name))).collect();
            return Self { is_log: false, low: -0.5, high: names.len().max(1) as f64 - 0.5, ticks };
        }
        let is_log = axis.kind == Kind::Log;
        let included: &[f64] = match axis.kind {
            Kind::FromZero => &[0.0],
            Kind::Share => &[0.0, 0.5, 1.0],
            _ => &[],
        };
        let shown: Vec<f64> =
            values.filter(|&it| axis.shows(it)).chain(included.iter().copied()).collect();
        let whole = shown.iter().all(|value| value.fract() == 0.0);
        let (low, high) =
            padded(shown.iter().map(|&value| if is_log { value.log10() } else { value }));
        let ticks = if is_log { log_ticks(low, high) } else { linear_ticks(low, high, whole) };
        let ticks = ticks.into_iter().map(|tick| (tick, rounded(tick, 12))).collect();
        Self { is_log, low, high, ticks }
    }

    /// The least and the greatest value on the axis.
    pub(super) fn ends(&self) -> (f64, f64) {
        let value = |end: f64| if self.is_log { 10f64.powf(end.clamp(-307.0, 308.0)) } else { end };
        (value(self.low), value(self.high))
    }

    /// The characters of the longest label.
    pub(super) fn label_width(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0)
    }
}

fn padded(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    let size = low.abs().max(high.abs());
    let padding = match high - low {
        span if span > 1e-9 * size => span * PADDING,
        _ if size > 0.0 => size / 10.0,
        _ => 1.0,
    };
    (low - padding, high + padding)
}

/// Multiples of 1, 2 or 5 times a power of ten; whole ones for data that is `whole`.
fn linear_ticks(low: f64, high: f64, whole: bool) -> Vec<f64> {
    let least = (high - low) / MOST_TICKS;
    let power = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * power).max(if whole { 1.0 } else { 0.0 });
    let multiples =
        (0..=MOST_TICKS as u8).map(|count| ((low / step).ceil() + f64::from(count)) * step);
    multiples.filter(|&tick| tick <= high).collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let span = high - low;
    if span < 0.8 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), false);
    }
    let factors: &[f64] = if span < 2.8 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let decades =
        (low.floor() as i32..=high.ceil() as i32).step_by((span / MOST_TICKS).ceil() as usize);
    let ticks = decades.flat_map(|decade| factors.iter().map(move |it| it * 10f64.powi(decade)));
    ticks.filter(|tick| (low..=high).contains(&tick.log10())).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let place = if self.is_log { value.max(0.0).log10() } else { *value };
        let share = ((place - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(tick, _)| tick).collect()
    }

    fn range(&self) -> Range<f64> {
        let (low, high) = self.ends();
        low..high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(tick, _)| tick == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
