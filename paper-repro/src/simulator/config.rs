//! The parameters of a simulation. The defaults are those of the paper's Table 2.

use cdnopt_heuristics::cr_ss_sp::{CR_SS_SP, Tuning};
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, validate};

const OWN: &[Parameter] = &[
    Parameter::new("runs", "5", "Runs, each with the next seed"),
    Parameter::new("minutes", "480", "Simulated minutes that are measured"),
    Parameter::new("warm-up", "240", "Simulated minutes before those"),
    Parameter::new("bitrate", "5", "Bitrate of a stream, in the instance's unit of bandwidth"),
    Parameter::new("download-bitrate", "25", "Bitrate of a download for a replacement"),
    Parameter::new("segment-minutes", "5", "Length of a segment"),
    Parameter::new("period", "12", "Minutes between a server's replacement decisions"),
    Parameter::new("patience", "10", "Seconds that a user waits before reneging"),
];

/// The parameters that [`Config::of`] reads.
pub fn parameters() -> Vec<Parameter> {
    // A simulation makes as many rounds as its time allows.
    let tuning = CR_SS_SP.parameters.iter().filter(|parameter| parameter.name != "max-rounds");
    OWN.iter().chain(tuning).copied().collect()
}

/// The parameters of a simulation, with times in seconds.
#[derive(Clone, Debug)]
pub struct Config {
    pub(super) runs: usize,
    pub(super) measured: f64,
    pub(super) warm_up: f64,
    pub(super) bitrate: f64,
    pub(super) download_bitrate: f64,
    pub(super) segment: f64,
    pub(super) period: f64,
    pub(super) patience: f64,
    pub(super) tuning: Tuning,
}

impl Config {
    /// Reads the [`parameters`], with their defaults for those that are not set.
    pub fn of(settings: &Settings) -> Result<Self, InputError> {
        settings.require_declared("the simulator", &parameters())?;
        let settings = settings.for_parameters(&parameters());
        let positive = |name: &str| {
            let value = settings.number(name)?;
            validate::positive(&value, || format!("--{name}")).map(|()| value.to_f64())
        };
        Ok(Self {
            runs: settings.count("runs", 1..=10_000)?,
            measured: 60.0 * positive("minutes")?,
            warm_up: 60.0 * settings.number("warm-up")?.to_f64(),
            bitrate: positive("bitrate")?,
            download_bitrate: positive("download-bitrate")?,
            segment: 60.0 * positive("segment-minutes")?,
            period: 60.0 * positive("period")?,
            patience: settings.number("patience")?.to_f64(),
            tuning: Tuning::of(&settings)?,
        })
    }

    /// When the last measured request has been served or has left.
    pub(super) fn end(&self) -> f64 {
        self.warm_up + self.measured + self.patience
    }

    pub(super) fn measures(&self, time: f64) -> bool {
        (self.warm_up..self.warm_up + self.measured).contains(&time)
    }

    /// The requests a second that make a total bitrate of `demand`, unless they are too many.
    pub(super) fn request_rate(&self, demand: f64) -> Result<f64, InputError> {
        let rate = demand / (self.bitrate * self.segment);
        for (what, count, limit, mend) in [
            ("users at once", rate * (self.segment + self.patience), 4e6, "raise --bitrate"),
            ("requests in a run", rate * self.end(), 1e10, "lower --minutes"),
            ("rounds of replacement", self.end() / self.period, 1e7, "raise --period"),
        ] {
            if count > limit {
                let cause = format!("{count:.1e} {what} are past the limit of {limit:e}; {mend}");
                return Err(InputError::new(cause));
            }
        }
        Ok(rate)
    }
}
