//! Trees of servers as in the paper's experiments, with prices that the seed varies.

use cdnopt_models::merging::{Merging, MergingData, Scheme};
use cdnopt_models::random::Random;
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::{InputError, Problem, Rational};
use rand::Rng;

use super::{Generator, Given, Preset};

const PARAMETERS: &[Parameter] = &[
    Parameter::new("scheme", "patching", "How streams are merged: patching, gleaning or mpatch"),
    Parameter::new("movies", "50", "Movies"),
    Parameter::new("zipf", "1", "Exponent of the movies' Zipf popularity"),
    Parameter::new("levels", "4", "Levels of servers, the origin included"),
    Parameter::new("proxy-clients", "500", "Clients of each server of level 1"),
    Parameter::new("fanout", "10", "Children of each server above level 1"),
    Parameter::new("link-cost", "0.1", "Cost of a stream on a link"),
    Parameter::new(
        "link-spread",
        "4",
        "Each level's link cost is off by a random factor of up to this",
    ),
    Parameter::new("stream-cost", "0.1", "Cost of a stream at the server that sends it"),
    Parameter::new("storage-cost", "1", "Cost of storing a movie on a server"),
    Parameter::new("installation-cost", "10", "Cost of each server of a level in use"),
    Parameter::new("ordered", "false", "Whether more popular movies must not be further away"),
    Parameter::new("penalty", "0", "Virtual cost for each request and link that it crosses"),
];

const PRESETS: &[Preset] = &[(
    "paper",
    &[("movies", "500"), ("levels", "6"), ("proxy-clients", "5000"), ("link-spread", "1")],
)];

/// The generator for `merging`. With a `link-spread` of 1, the seed changes nothing.
pub const GENERATOR: Generator<Merging> = Generator::new(PARAMETERS, build).with_presets(PRESETS);

fn build(settings: &Settings, _: Given<'_>, random: &mut Random) -> Result<Merging, InputError> {
    let name = settings.choice("scheme", &Scheme::ALL.map(Scheme::name))?;
    let scheme = Scheme::ALL.into_iter().find(|it| it.name() == name).unwrap_or(Scheme::Patching);
    let children = |name| settings.count(name, 1..=1_000_000_000).map(|count| count as u64);
    let mut fanout = vec![children("fanout")?; settings.count("levels", 1..=32)?];
    fanout[0] = children("proxy-clients")?;

    let mut data = MergingData::new(scheme, settings.count("movies", 1..=2_000_000)?, fanout);
    let (usual, spread) = (settings.number("link-cost")?, settings.number("link-spread")?);
    if spread < Rational::ONE {
        return Err(InputError::at("--link-spread", "is a factor, so it must be 1 or more"));
    }
    for cost in &mut data.link_costs {
        let factor = spread.to_f64().powf(random.random_range(-1.0..1.0));
        *cost = &usual * Rational::from_digits(factor, 3).unwrap_or(Rational::ONE);
    }
    data.zipf = settings.number("zipf")?;
    data.stream_cost = settings.number("stream-cost")?;
    data.storage_cost = settings.number("storage-cost")?;
    data.installation_cost = settings.number("installation-cost")?;
    data.ordered = settings.switch("ordered")?;
    data.penalty = settings.number("penalty")?;
    Merging::new(data)
}
