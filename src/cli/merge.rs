use std::path::PathBuf;

use super::output::Output;
use super::{Ending, audit};
use crate::Error;

/// Join the shards of an audit into the result of one run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt merge study/shard-* --out study/all")]
pub(super) struct Args {
    /// The --out folder of each shard
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// Write the joined results and their reports here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let merged =
        cdnopt_study::audit::merge(&args.shards, args.out.as_deref(), &mut audit::observer());
    audit::show(&merged?, output)
}
