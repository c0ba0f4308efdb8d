//! Reflectors that supply a share of the demand, as in the paper's evaluation.

use std::iter::repeat_with;

use cdnopt_models::bundle::{Bundle, BundleData};
use cdnopt_models::random::Random;
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, Problem, Rational};
use rand::Rng;

use super::{Generator, Given, Preset};

pub(super) const SPREAD: Parameter =
    Parameter::new("spread", "0.5", "Share by which a capacity may fall short of the stated one");

const PARAMETERS: &[Parameter] = &[
    Parameter::new("channels", "4", "Channels"),
    Parameter::new("edge-servers", "15", "Edge servers"),
    Parameter::new("source-capacity", "6", "Bundles that the source can send"),
    Parameter::new("capacity", "12", "Bundles that a reflector can send, at most"),
    SPREAD,
    Parameter::new(
        "supply",
        "0.9",
        "Share of channels times edge servers that reflectors can send",
    ),
    Parameter::new("reflectors", "", "Reflectors, in place of as many as --supply takes"),
];

const PRESETS: &[Preset] = &[
    // 1 Gbps holds 85 bundles of 11,630 kbps.
    (
        "paper",
        &[
            ("channels", "50"),
            ("edge-servers", "1000"),
            ("source-capacity", "85"),
            ("capacity", "85"),
            ("spread", "0"),
        ],
    ),
    // Supply and demand about even, where the packing is hardest.
    (
        "mixed",
        &[
            ("channels", "5"),
            ("edge-servers", "23"),
            ("source-capacity", "7"),
            ("capacity", "17"),
            ("spread", "0.65"),
            ("reflectors", "10"),
        ],
    ),
];

/// The generator for `bundle`.
pub const GENERATOR: Generator<Bundle> = Generator::new(PARAMETERS, build).with_presets(PRESETS);

fn build(settings: &Settings, _: Given<'_>, random: &mut Random) -> Result<Bundle, InputError> {
    let count = |name: &str, least: usize, most: u64| {
        settings.count(name, least..=most as usize).map(|count| count as u64)
    };
    let channels = count("channels", 1, Bundle::MOST_CHANNELS)?;
    let servers = count("edge-servers", 1, Bundle::MOST_EDGE_SERVERS)?;
    let feeds = count("source-capacity", 0, Bundle::MOST_CAPACITY)?;
    let range = capacity_range(settings, "capacity")?;
    let capacities = repeat_with(|| random.random_range(range.clone()));
    let capacities = match settings.optional("reflectors") {
        Some(_) => capacities.take(count("reflectors", 0, Bundle::MOST_REFLECTORS)? as _).collect(),
        None => {
            supplying(settings.number("supply")? * Rational::from(channels * servers), capacities)?
        }
    };
    Bundle::new(BundleData::new(channels, servers, feeds, capacities))
}

/// The whole numbers from which the capacities that `flag` states are drawn.
pub(super) fn capacity_range(
    settings: &Settings,
    flag: &str,
) -> Result<std::ops::RangeInclusive<u64>, InputError> {
    let most = settings.count(flag, 1..=Bundle::MOST_CAPACITY as usize)? as u64;
    let shortfall = (share(settings, SPREAD.name)? * Rational::from(most)).floor();
    Ok(most - shortfall.to_integer().unwrap_or(0)..=most)
}

/// A parameter from 0 to 1.
pub(super) fn share(settings: &Settings, flag: &str) -> Result<Rational, InputError> {
    let share = settings.number(flag)?;
    if share > Rational::ONE {
        let cause = format!("{} is not a share from 0 to 1", share.readable());
        return Err(InputError::at(format!("--{flag}"), cause));
    }
    Ok(share)
}

/// The first capacity, and as many more as keep the total within `supply`.
fn supplying(
    supply: Rational,
    capacities: impl Iterator<Item = u64>,
) -> Result<Vec<u64>, InputError> {
    let supply = supply.floor().to_integer().unwrap_or(u64::MAX);
    let (mut taken, mut total) = (Vec::new(), 0);
    for capacity in capacities.take(Bundle::MOST_REFLECTORS as usize + 1) {
        total += capacity;
        if total > supply && !taken.is_empty() {
            return Ok(taken);
        }
        taken.push(capacity);
    }
    let cause = format!("takes more reflectors than the limit of {}", Bundle::MOST_REFLECTORS);
    Err(InputError::at("--supply", cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn generate(settings: Settings) -> Result<Bundle, InputError> {
        GENERATOR.generate(&settings.with("preset", "paper"), None, 0)
    }

    #[test]
    fn the_papers_network_has_529_reflectors() {
        let expected = BundleData::new(50, 1000, 85, vec![85; 529]);
        assert_eq!(generate(Settings::new()).unwrap().data(), &expected);
    }

    #[test]
    fn parameters_out_of_range_are_named() {
        for (flag, value) in [("supply", "1e20"), ("spread", "1.5"), ("channels", "1e15")] {
            let error = generate(Settings::new().with(flag, value)).unwrap_err().to_string();
            assert!(error.starts_with(&format!("--{flag}: ")), "{error}");
        }
    }
}
