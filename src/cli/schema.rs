use cdnopt_models::{instance_schema, json, solution_schema};
use serde_json::Value;

use super::{Ending, flags, output};
use crate::Error;
use crate::registry::{self, Builtin, Task};

/// Print the JSON Schemas of a problem's instance and solution
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt schema kpuflp --only solution")]
pub(super) struct Args {
    /// The problem
    #[arg(value_parser = flags::problem())]
    problem: String,
    /// Print just this schema, in place of an object with both
    #[arg(long, value_parser = ["instance", "solution"])]
    only: Option<String>,
}

struct Schemas;

impl Task for Schemas {
    type Output = Value;

    fn run<P: Builtin>(self) -> Value {
        serde_json::json!({ "instance": instance_schema::<P>(), "solution": solution_schema::<P>() })
    }
}

pub(super) fn run(args: &Args) -> Result<Ending, Error> {
    let both = registry::dispatch(&args.problem, Schemas)?;
    output::print(&json::pretty(args.only.as_ref().map_or(&both, |part| &both[part])))?;
    Ok(Ending::Done)
}
