use cdnopt_models::validate;
use cdnopt_paper_repro::claims::{self, PAPERS};
use serde_json::json;

use super::Ending;
use super::output::{self, Output};
use super::progress::Meter;
use crate::Error;

/// Test every theorem, lemma and guarantee of the five papers against the ledger
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt claims boxes/")]
pub(super) struct Args {
    /// Only the claims whose names start so
    #[arg(value_name = "PREFIX")]
    prefixes: Vec<String>,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let ids = || PAPERS.iter().flat_map(|(_, claims)| claims.iter().map(|claim| claim.id));
    if let Some(stray) =
        args.prefixes.iter().find(|prefix| !ids().any(|id| id.starts_with(*prefix)))
    {
        return Err(Error::usage(validate::unknown("claim", stray, ids())));
    }
    let selects = |id: &str| {
        args.prefixes.is_empty() || args.prefixes.iter().any(|prefix| id.starts_with(prefix))
    };
    let mut meter = Meter::spinner();
    meter.say("testing the claims".into());
    let entries = claims::run(selects).map_err(Error::Failed)?;
    drop(meter);

    let differing: Vec<_> =
        entries.iter().filter(|entry| entry.finding.status != entry.recorded).collect();
    let document = json!({ "matches_ledger": differing.is_empty(), "claims": entries });
    output.show(&document, || claims::markdown(&entries))?;
    for entry in &differing {
        let (id, found, recorded) = (entry.id, entry.finding.status, entry.recorded);
        output::diagnostic(
            "error",
            format_args!("{id} is {found}, but the ledger records {recorded}"),
        );
    }
    Ok(Ending::positive_if(differing.is_empty()))
}
