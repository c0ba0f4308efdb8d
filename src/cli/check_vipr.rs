use std::path::PathBuf;

use cdnopt_corpus::intake;
use cdnopt_models::Rational;
use cdnopt_verify::ProofError;
use cdnopt_verify::vipr::{self, Conclusion};

use super::Ending;
use super::output::Output;
use super::result::Fields;
use crate::Error;

/// Check any complete VIPR certificate, on its own terms
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt check-vipr iij.vipr")]
pub(super) struct Args {
    /// The certificate, perhaps gzipped, or `-` for standard input
    file: PathBuf,
}

pub(super) fn run(args: &Args, output: Output) -> Result<Ending, Error> {
    let verdict = vipr::check(intake::open(&args.file)?);
    let fields = Fields::default().with("valid", verdict.is_ok());
    let end = |end: &Option<Rational>, infinite: &str| {
        end.as_ref().map_or(infinite.into(), ToString::to_string)
    };
    let fields = match &verdict {
        Ok(Conclusion::Range { lower, upper, .. }) => fields
            .with("proves", "range")
            .with("lower", end(lower, "-inf"))
            .with("upper", end(upper, "inf")),
        Ok(_) => fields.with("proves", "infeasible"),
        Err(ProofError::Unreadable(error)) => {
            return Err(error.clone().in_file(args.file.display()).into());
        }
        Err(error @ ProofError::Invalid { line, rule, .. }) => fields
            .with("line", line)
            .with("rule", rule)
            .with("error", format!("{}: {error}", args.file.display())),
        Err(error) => fields.with("error", error.to_string()),
    };
    output.fields(&fields.0)?;
    Ok(Ending::positive_if(verdict.is_ok()))
}
