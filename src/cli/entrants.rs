//! The flags that `audit` and `hunt` share: who is examined, and against what.

use std::path::Path;
use std::time::Duration;

use cdnopt_models::Rational;
use cdnopt_study::audit::{Entrant, Offer, Program, Rules};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::flags::{self, Heuristics, ParameterFlags};
use crate::Error;
use crate::process::function;
use crate::registry::{self, Builtin, Task};

#[derive(clap::Args)]
pub(super) struct EntrantFlags {
    #[command(flatten)]
    entrants: Entrants,
    /// Claim that objective / optimum is never worse than this. By default a built-in heuristic
    /// is held to its own guarantee
    #[arg(long, value_parser = flags::non_negative)]
    ratio: Option<Rational>,
    /// A heuristic that takes longer on an instance is invalid [default for your own: 10]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    heuristic_time_limit: Option<Duration>,
    /// Continuous amounts that are off by no more than this fraction are mended
    #[arg(long, default_value = "1e-9", value_parser = flags::non_negative)]
    tolerance: Rational,
    #[command(flatten)]
    parameters: ParameterFlags<Heuristics>,
}

/// The heuristics, each with the `--label` that follows it.
pub(super) struct Entrants(pub(super) Vec<Entrant>);

/// A flag, its value, its help, and what it names.
type Kind = (&'static str, &'static str, &'static str, fn(String) -> Program);

const KINDS: [Kind; 5] = [
    ("heuristic", "NAME", "A built-in heuristic from `cdnopt list`", Program::Heuristic),
    (
        "command",
        "CMD",
        "A shell command that reads an instance on standard input and prints a solution. Its seed \
         is in CDNOPT_SEED",
        Program::Command,
    ),
    (
        "worker",
        "CMD",
        "A shell command that starts once. For each line {\"id\", \"instance\", \"seed\"} it \
         prints a line with a solution",
        Program::Worker,
    ),
    ("function", "FILE.py:NAME", "A Python function, also as MODULE:NAME", Program::Function),
    // A function in the process of the Python package.
    ("callback", "NAME", "", Program::Callback),
];

impl clap::Args for Entrants {
    fn augment_args(command: Command) -> Command {
        let label = ("label", "NAME", "A short name for the heuristic before it");
        let flags =
            KINDS.map(|(flag, value, help, _)| (flag, value, help)).into_iter().chain([label]);
        command.args(flags.map(|(flag, value, help)| {
            let arg = Arg::new(flag).long(flag).value_name(value).action(ArgAction::Append);
            arg.help(help).hide(help.is_empty())
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Entrants {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |flag: &str| {
            let values = matches.get_many::<String>(flag).into_iter().flatten().cloned();
            matches.indices_of(flag).into_iter().flatten().zip(values)
        };
        let of_kind =
            |(flag, .., make): Kind| given(flag).map(move |(at, it)| (at, Entrant::from(make(it))));
        let mut entrants: Vec<_> = KINDS.into_iter().flat_map(of_kind).collect();
        for (position, label) in given("label") {
            let before = entrants.iter_mut().filter(|(at, _)| *at < position).max_by_key(|it| it.0);
            match before.filter(|(_, entrant)| entrant.label.is_none()) {
                Some((_, entrant)) => entrant.label = Some(label),
                None => {
                    let cause = "each --label goes right after the heuristic that it names\n";
                    return Err(clap::Error::raw(ErrorKind::ArgumentConflict, cause));
                }
            }
        }
        // Flags are listed by their kind, but a Python dict keeps its order.
        if entrants.iter().any(|(_, entrant)| matches!(entrant.program, Program::Callback(_))) {
            entrants.sort_by_key(|(at, _)| *at);
        }
        Ok(Self(entrants.into_iter().map(|(_, entrant)| entrant).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

#[derive(Clone)]
struct OfferOf;

impl Task for OfferOf {
    type Output = Offer;

    fn run<P: Builtin>(self) -> Offer {
        Offer::of(&P::KIT)
    }
}

/// What these problems offer.
pub(super) fn offers(problems: &[&str]) -> Result<Vec<Offer>, Error> {
    problems.iter().map(|problem| Ok(registry::dispatch(problem, OfferOf)?)).collect()
}

impl EntrantFlags {
    /// The rules, not yet validated, with this time for each optimum.
    pub(super) fn rules(&self, time_limit: Duration) -> Rules {
        let usual = Rules::default();
        Rules {
            entrants: self.entrants.0.clone(),
            parameters: self.parameters.0.clone(),
            ratio: self.ratio.clone(),
            tolerance: self.tolerance.clone(),
            time_limit,
            command_time_limit: self.heuristic_time_limit.unwrap_or(usual.command_time_limit),
            builtin_time_limit: self.heuristic_time_limit,
            ..usual
        }
    }
}

/// Refuses a `--function` that does not load, before anything is written.
pub(super) fn require_loadable(rules: &Rules) -> Result<(), Error> {
    rules.entrants.iter().try_for_each(|entrant| match &entrant.program {
        Program::Function(name) => function::worker(name).map(drop),
        _ => Ok(()),
    })
}

/// Words as one line for the shell.
pub(super) fn shell_line<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let quote = |word| shlex::try_quote(word).map(String::from).unwrap_or_default();
    words.into_iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// The command that examines one entrant on a saved instance again; a closure has none.
pub(super) fn replay(
    rules: &Rules,
    entrant: &Entrant,
    instance: &Path,
    seed: u64,
) -> Option<String> {
    let (path, usual, text) =
        (instance.to_string_lossy(), Rules::default(), entrant.program.text());
    let path = if path.starts_with('-') { format!("./{path}") } else { path.into_owned() };
    let is_named = |kind: &&Kind| !kind.2.is_empty() && kind.3(text.into()) == entrant.program;
    let mut flags = vec![("seed", seed.to_string()), (KINDS.iter().find(is_named)?.0, text.into())];
    let offers = registry::for_each(OfferOf);
    let is_own = |flag: &str| offers.iter().any(|offer| offer.declares(entrant.builtin(), flag));
    let own =
        rules.parameters.iter().filter(|(flag, _)| entrant.builtin().is_some() && is_own(flag));
    flags.extend(own.map(|(flag, value)| (flag, value.to_owned())));
    flags.extend(rules.ratio.as_ref().map(|ratio| ("ratio", ratio.readable())));
    if rules.command_time_limit != usual.command_time_limit {
        flags.push(("heuristic-time-limit", rules.command_time_limit.as_secs_f64().to_string()));
    }
    if rules.tolerance != usual.tolerance {
        flags.push(("tolerance", rules.tolerance.readable()));
    }
    let flags = flags.iter().map(|(flag, value)| {
        let separator = if value.starts_with('-') { '=' } else { ' ' };
        format!(" --{flag}{separator}{}", shell_line([&value[..]]))
    });
    Some(format!("cdnopt audit {}{}", shell_line([&path[..]]), flags.collect::<String>()))
}
