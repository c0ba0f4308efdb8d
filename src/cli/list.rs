use std::collections::BTreeMap;

use cdnopt_corpus::named;
use cdnopt_models::Sense;
use cdnopt_models::settings::Parameter;
use serde::Serialize;

use super::output::Output;
use super::table::{self, Table};
use super::{Ending, flags};
use crate::Error;
use crate::registry::{self, Builtin, Task};

/// List the problems and their heuristics, or all about one problem
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt list kpuflp")]
pub(super) struct Args {
    /// Also show this problem's parameters, presets, what a hunt may --allow, and named instances
    #[arg(value_parser = flags::problem())]
    problem: Option<String>,
}

#[derive(Serialize)]
struct Listing {
    problems: Vec<ProblemEntry>,
}

#[derive(Serialize)]
struct ProblemEntry {
    name: &'static str,
    summary: &'static str,
    /// `None` where each instance has its own.
    sense: Option<Sense>,
    formulations: &'static [&'static str],
    heuristics: Vec<HeuristicEntry>,
    parameters: Vec<Parameter>,
    presets: BTreeMap<&'static str, BTreeMap<&'static str, &'static str>>,
    liberties: BTreeMap<&'static str, &'static str>,
    /// The named instances, each with its optimum.
    instances: BTreeMap<&'static str, Option<f64>>,
}

#[derive(Serialize)]
struct HeuristicEntry {
    name: &'static str,
    summary: &'static str,
    guarantee: Option<&'static str>,
    parameters: &'static [Parameter],
}

#[derive(Clone)]
struct Describe;

impl Task for Describe {
    type Output = ProblemEntry;

    fn run<P: Builtin>(self) -> ProblemEntry {
        let heuristics = P::KIT.heuristics.iter().map(|heuristic| HeuristicEntry {
            name: heuristic.name,
            summary: heuristic.summary,
            guarantee: heuristic.guarantee.as_ref().map(|guarantee| guarantee.statement),
            parameters: heuristic.parameters,
        });
        let presets = P::KIT.generator.presets.iter();
        ProblemEntry {
            name: P::NAME,
            summary: P::SUMMARY,
            sense: P::HAS_FIXED_SENSE.then_some(P::SENSE),
            formulations: P::FORMULATIONS,
            heuristics: heuristics.collect(),
            parameters: P::KIT.generator.parameters.to_vec(),
            presets: presets
                .map(|(name, values)| (*name, values.iter().copied().collect()))
                .collect(),
            liberties: P::LIBERTIES.iter().copied().collect(),
            instances: named::of::<P>().map(|known| (known.name, known.optimum)).collect(),
        }
    }
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let mut problems = registry::for_each(Describe);
    problems.retain(|entry| args.problem.as_deref().is_none_or(|name| name == entry.name));
    let listing = Listing { problems };
    output.show(&listing, || {
        let overviews: String = listing.problems.iter().map(overview).collect();
        match &listing.problems[..] {
            [only] => overviews + &particulars(only),
            _ => overviews + "`cdnopt list PROBLEM` shows its parameters and named instances.\n",
        }
    })?;
    Ok(Ending::Done)
}

fn overview(problem: &ProblemEntry) -> String {
    let mut rows = Table::plain();
    for heuristic in &problem.heuristics {
        rows.row(["", heuristic.name, heuristic.summary]);
        heuristic
            .guarantee
            .iter()
            .for_each(|bound| rows.row(["", "", &format!("Guarantee: {bound}")]));
        heuristic
            .parameters
            .iter()
            .for_each(|p| rows.row(["", "", &format!("--{} {}: {}", p.name, p.default, p.help)]));
    }
    let sense = match problem.sense {
        Some(Sense::Minimize) => "minimise",
        Some(Sense::Maximize) => "maximise",
        None => "either sense",
    };
    format!("{} ({sense}): {}\n{rows}\n", problem.name, problem.summary)
}

fn particulars(problem: &ProblemEntry) -> String {
    let mut generator = Table::new(["generator flag", "default", "meaning"]);
    problem
        .parameters
        .iter()
        .for_each(|p| generator.row([&format!("--{}", p.name), p.default, p.help]));
    for (name, values) in &problem.presets {
        let flags: Vec<String> =
            values.iter().map(|(flag, value)| format!("--{flag} {value}")).collect();
        generator.row([&format!("--preset {name}"), "", &flags.join(" ")]);
    }
    let mut liberties = Table::new(["hunt flag", "meaning"]);
    problem
        .liberties
        .iter()
        .for_each(|(name, meaning)| liberties.row([&format!("--allow {name}"), *meaning]));
    let mut instances = Table::new(["named instance", "optimum"]);
    for (name, optimum) in &problem.instances {
        instances.row([*name, &optimum.map_or("infeasible".into(), table::number)]);
    }
    let liberties =
        if problem.liberties.is_empty() { String::new() } else { format!("{liberties}\n") };
    format!(
        "formulations: {}\n\n{generator}\n{liberties}{instances}",
        problem.formulations.join(", ")
    )
}
