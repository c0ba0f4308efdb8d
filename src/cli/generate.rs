use cdnopt_corpus::generators::Basis;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Document, InputError};

use super::flags::{self, Generators, ParameterFlags};
use super::load::{self, BasisFlags, FormatFlag};
use super::{Ending, output};
use crate::Error;
use crate::registry::{self, Builtin, Task};

/// Print a random instance
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cdnopt generate kpuflp --preset paper --seed 3 > instance.json"
)]
pub(super) struct Args {
    /// The problem
    #[arg(value_parser = flags::problem())]
    problem: String,
    #[command(flatten)]
    basis: BasisFlags,
    #[command(flatten)]
    format: FormatFlag,
    /// The same seed gives the same instance
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    parameters: ParameterFlags<Generators>,
}

pub(super) fn run(args: &Args) -> Result<Ending, Error> {
    let files = args.basis.files(args.format);
    load::require_one_stdin(files.paths())?;
    let basis = &load::basis(&files)?;
    let task = Generate { settings: &args.parameters.0, basis, seed: args.seed };
    output::print(&registry::dispatch(&args.problem, task)??).map(|()| Ending::Done)
}

/// Makes the text of an instance.
pub(super) struct Generate<'a> {
    pub(super) settings: &'a Settings,
    pub(super) basis: &'a Basis,
    pub(super) seed: u64,
}

impl Task for Generate<'_> {
    type Output = Result<String, InputError>;

    fn run<P: Builtin>(self) -> Self::Output {
        Ok(Document::new(P::KIT.generator.generate_on(self.settings, self.basis, self.seed)?)
            .to_json())
    }
}
