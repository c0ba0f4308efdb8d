//! The flags that `audit` and `hunt` share: who is examined, and against what.

use std::path::Path;
use std::time::Duration;

use cdnopt_models::settings::Parameter;
use cdnopt_models::{InputError, Rational, Sense, validate};
use cdnopt_solvers::Backend;
use cdnopt_study::audit::{Entrant, Rules};

use super::flags::{self, Heuristics, ParameterFlags};
use crate::Error;
use crate::registry::{self, Builtin, Task};

const COMMAND_TIME_LIMIT: Duration = Duration::from_secs(10);
const TOLERANCE: &str = "1e-9";

#[derive(clap::Args)]
pub(super) struct EntrantFlags {
    /// A built-in heuristic from `cdnopt list`
    #[arg(long = "heuristic", value_name = "NAME")]
    heuristics: Vec<String>,
    /// A shell command that reads an instance on standard input and prints a solution. Its seed
    /// is in CDNOPT_SEED
    #[arg(long = "command", value_name = "CMD")]
    commands: Vec<String>,
    /// Claim that objective / optimum is never worse than this. By default a built-in heuristic
    /// is held to its own guarantee
    #[arg(long, value_parser = flags::non_negative)]
    ratio: Option<Rational>,
    /// A heuristic that takes longer on an instance is invalid [default for a command: 10]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    heuristic_time_limit: Option<Duration>,
    /// The relative tolerance for continuous amounts in an answer
    #[arg(long, default_value = TOLERANCE, value_parser = flags::non_negative)]
    tolerance: Rational,
    #[command(flatten)]
    parameters: ParameterFlags<Heuristics>,
}

/// The sense of a problem, and its heuristics with their parameters.
struct Offer;

impl Task for Offer {
    type Output = (Sense, Vec<(&'static str, &'static [Parameter])>);

    fn run<P: Builtin>(self) -> Self::Output {
        (P::SENSE, P::KIT.heuristics.iter().map(|h| (h.name, h.parameters)).collect())
    }
}

impl EntrantFlags {
    /// The rules for instances of these problems, with this time for each optimum.
    pub(super) fn rules(&self, problems: &[&str], time_limit: Duration) -> Result<Rules, Error> {
        let mut offered = Vec::new();
        for problem in problems {
            let (sense, heuristics) = registry::dispatch(problem, Offer)?;
            self.check_ratio(problem, sense)?;
            offered.extend(heuristics);
        }
        if let Some(stray) =
            self.heuristics.iter().find(|name| offered.iter().all(|(known, _)| known != name))
        {
            let kind = format!("heuristic for {}", problems.join(" or "));
            return Err(Error::usage(validate::unknown(
                &kind,
                stray,
                offered.iter().map(|(name, _)| *name),
            )));
        }
        let named = self.heuristics.iter().cloned().map(Entrant::Heuristic);
        let mut entrants: Vec<Entrant> = Vec::new();
        for entrant in named.chain(self.commands.iter().cloned().map(Entrant::Command)) {
            if entrants.iter().any(|earlier| earlier.name() == entrant.name()) {
                return Err(Error::usage(format!(
                    "{} is named twice",
                    validate::quote(entrant.name())
                )));
            }
            entrants.push(entrant);
        }
        offered.retain(|(name, _)| {
            entrants.is_empty() || self.heuristics.iter().any(|named| named == name)
        });
        let declared: Vec<Parameter> =
            offered.iter().flat_map(|(_, parameters)| parameters.to_vec()).collect();
        self.parameters.0.require_declared("this choice of heuristics", &declared)?;
        Ok(Rules {
            entrants,
            parameters: self.parameters.0.clone(),
            ratio: self.ratio.clone(),
            tolerance: self.tolerance.clone(),
            backend: Backend::Auto,
            certify: false,
            time_limit,
            command_time_limit: self.heuristic_time_limit.unwrap_or(COMMAND_TIME_LIMIT),
            builtin_time_limit: self.heuristic_time_limit,
        })
    }

    pub(super) fn has_time_limit(&self) -> bool {
        self.heuristic_time_limit.is_some()
    }

    fn check_ratio(&self, problem: &str, sense: Sense) -> Result<(), InputError> {
        let Some(ratio) = self.ratio.as_ref().filter(|ratio| sense.prefers(*ratio, &Rational::ONE))
        else {
            return Ok(());
        };
        let (verb, side) =
            if sense == Sense::Minimize { ("minimises", "least") } else { ("maximises", "most") };
        let cause = format!(
            "`{problem}` {verb}, so a ratio is at {side} 1, and {} cannot hold",
            ratio.readable()
        );
        Err(InputError::at("--ratio", cause))
    }
}

/// The command that examines one entrant on a saved instance again, quoted for the shell.
pub(super) fn replay(rules: &Rules, entrant: &Entrant, instance: &Path, seed: u64) -> String {
    let path = instance.to_string_lossy();
    let path = if path.starts_with('-') { format!("./{path}") } else { path.into_owned() };
    let mut flags = vec![("seed", seed.to_string())];
    match entrant {
        Entrant::Command(line) => flags.push(("command", line.clone())),
        Entrant::Heuristic(name) => {
            flags.push(("heuristic", name.clone()));
            let offers =
                registry::NAMES.iter().flat_map(|problem| registry::dispatch(problem, Offer));
            let own =
                offers.flat_map(|(_, heuristics)| heuristics).filter(|(known, _)| known == name);
            let declared: Vec<&str> =
                own.flat_map(|(_, parameters)| parameters).map(|p| p.name).collect();
            let set = rules.parameters.iter().filter(|(flag, _)| declared.contains(flag));
            flags.extend(set.map(|(flag, value)| (flag, value.to_owned())));
        }
    }
    flags.extend(rules.ratio.as_ref().map(|ratio| ("ratio", ratio.readable())));
    if rules.command_time_limit != COMMAND_TIME_LIMIT {
        flags.push(("heuristic-time-limit", rules.command_time_limit.as_secs_f64().to_string()));
    }
    if TOLERANCE.parse().as_ref() != Ok(&rules.tolerance) {
        flags.push(("tolerance", rules.tolerance.readable()));
    }
    let quote = |word: &str| shlex::try_quote(word).map(String::from).unwrap_or_default();
    let flags = flags.iter().map(|(flag, value)| {
        let separator = if value.starts_with('-') { '=' } else { ' ' };
        format!(" --{flag}{separator}{}", quote(value))
    });
    format!("cdnopt audit {}{}", quote(&path), flags.collect::<String>())
}
