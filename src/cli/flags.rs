//! Flags and value parsers that several commands share.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::time::Duration;

use cdnopt_models::Rational;
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_solvers::Backend;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command};

use crate::registry::{self, Builtin, Task};

/// Parses a time in seconds.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or_else(|| "give a positive number of seconds".into())
}

/// Parses an exact number that is 0 or more.
pub(super) fn non_negative(text: &str) -> Result<Rational, String> {
    let value = text.parse::<Rational>().map_err(|error| error.to_string())?;
    if value.is_negative() { Err("it must be 0 or more".into()) } else { Ok(value) }
}

/// The number of jobs that is asked for, or else one for each core.
pub(super) fn jobs(asked: Option<u16>) -> usize {
    asked.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
}

pub(super) fn problem() -> PossibleValuesParser {
    let listed = registry::NAMES.iter().map(PossibleValue::new);
    PossibleValuesParser::new(listed.chain([PossibleValue::new(registry::OWN).hide(true)]))
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum BackendName {
    /// The method that uses the problem's structure
    #[default]
    Auto,
    /// CBC on the linear model, in floating point
    Cbc,
    /// Z3 on the linear model, in exact arithmetic
    Z3,
}

impl From<BackendName> for Backend {
    fn from(name: BackendName) -> Self {
        match name {
            BackendName::Auto => Self::Auto,
            BackendName::Cbc => Self::Cbc,
            BackendName::Z3 => Self::Z3,
        }
    }
}

/// A kind of thing that declares parameters. As a task it lists them, each with its owner.
pub(super) trait Declares:
    Task<Output = Vec<(String, Parameter)>> + Clone + Default
{
    const HEADING: &'static str;
}

#[derive(Clone, Default)]
pub(super) struct Generators;

impl Task for Generators {
    type Output = Vec<(String, Parameter)>;

    fn run<P: Builtin>(self) -> Self::Output {
        P::KIT.generator.flags().into_iter().map(|flag| (P::NAME.into(), flag)).collect()
    }
}

impl Declares for Generators {
    const HEADING: &'static str = "Parameters of the generators (defaults: `cdnopt list PROBLEM`)";
}

#[derive(Clone, Default)]
pub(super) struct Heuristics;

impl Task for Heuristics {
    type Output = Vec<(String, Parameter)>;

    fn run<P: Builtin>(self) -> Self::Output {
        let owned =
            P::KIT.heuristics.iter().flat_map(|h| h.parameters.iter().map(|p| (h.name.into(), *p)));
        owned.collect()
    }
}

impl Declares for Heuristics {
    const HEADING: &'static str = "Parameters of the built-in heuristics";
}

/// A flag for each parameter that any `D` declares.
pub(super) struct ParameterFlags<D>(pub(super) Settings, PhantomData<D>);

/// The declarations of each name, with their owners.
fn declarations<D: Declares>() -> BTreeMap<&'static str, Vec<(String, Parameter)>> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for (owner, parameter) in registry::for_each(D::default()).into_iter().flatten() {
        by_name.entry(parameter.name).or_default().push((owner, parameter));
    }
    by_name
}

impl<D: Declares> clap::Args for ParameterFlags<D> {
    fn augment_args(command: Command) -> Command {
        command.args(declarations::<D>().into_iter().map(|(name, uses)| {
            let meanings = uses.chunk_by(|a, b| a.1.help == b.1.help).map(|alike| {
                let owners: Vec<&str> = alike.iter().map(|(owner, _)| owner.as_str()).collect();
                format!("{} [{}]", alike[0].1.help, owners.join(", "))
            });
            let flag = Arg::new(name).long(name).value_name("VALUE").help_heading(D::HEADING);
            let flag =
                flag.help(meanings.collect::<Vec<_>>().join("\n")).allow_negative_numbers(true);
            let is_switch =
                uses.iter().all(|(_, parameter)| ["true", "false"].contains(&parameter.default));
            if is_switch { flag.num_args(0..=1).default_missing_value("true") } else { flag }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<D: Declares> clap::FromArgMatches for ParameterFlags<D> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = declarations::<D>()
            .into_keys()
            .filter_map(|name| Some((name, matches.get_one::<String>(name)?)));
        Ok(Self(
            given.fold(Settings::new(), |all, (name, value)| all.with(name, value)),
            PhantomData,
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
