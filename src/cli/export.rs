use cdnopt_models::linear::Format;
use cdnopt_models::{Document, Formulation};

use super::load::{InstanceArg, OnInstance};
use super::{Ending, output};
use crate::Error;
use crate::registry::Builtin;

/// Print an instance's linear model for another solver
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cdnopt export kpuflp/abilene --format lp > abilene.lp")]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArg,
    /// The file format of the model
    #[arg(long, value_enum)]
    format: ModelFormat,
    /// The linear model of this name; see `cdnopt list PROBLEM`
    #[arg(long, value_name = "NAME")]
    formulation: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ModelFormat {
    /// CPLEX LP, in double precision
    Lp,
    /// Free MPS, in double precision; a maximisation is negated
    Mps,
    /// SMT-LIB 2 for Z3, exact
    Smt2,
}

pub(super) fn run(args: &Args) -> Result<Ending, Error> {
    args.instance.load()?.dispatch(args)
}

impl OnInstance for &Args {
    type Output = Ending;

    fn run<P: Builtin>(self, document: Document<P>) -> Result<Ending, Error> {
        let formulation = Formulation::of(&document.instance, self.formulation.as_deref())?;
        if formulation.is_relaxed() {
            output::diagnostic(
                "warning",
                "this instance is not linear; the model is a relaxation, whose optimum only bounds it",
            );
        }
        let format = match self.format {
            ModelFormat::Lp => Format::Lp,
            ModelFormat::Mps => Format::Mps,
            ModelFormat::Smt2 => Format::Smt2,
        };
        output::stream(|out| formulation.model.export(format, out)).map(|()| Ending::Done)
    }
}
