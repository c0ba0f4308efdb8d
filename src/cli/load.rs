//! The files that commands read.

use std::path::{Path, PathBuf};

use cdnopt_corpus::facility::Fill;
use cdnopt_corpus::generators::{Basis, BasisFiles};
use cdnopt_corpus::intake::Input;
use cdnopt_corpus::topology::Topology;
use cdnopt_corpus::{Format, facility, milp, named};
use cdnopt_models::{Document, InputError, problem_name};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::output;
use crate::Error;
use crate::registry::{self, Builtin, Task};

/// Reads a file, or standard input for `-`, and prints its warnings.
pub(super) fn input(path: &Path) -> Result<Input, InputError> {
    let input = Input::read(path)?;
    output::warn(input.warnings());
    Ok(input)
}

/// Refuses to read standard input twice.
pub(super) fn require_one_stdin<'a>(
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Error> {
    match paths.into_iter().filter(|path| path.as_os_str() == "-").count() {
        0 | 1 => Ok(()),
        _ => Err(Error::usage("only one file can be standard input")),
    }
}

/// The flag that overrides the detection of a file's format.
#[derive(clap::Args, Clone, Copy)]
pub(super) struct FormatFlag {
    /// The format of the input file; by default it is recognised by its content
    #[arg(long, value_name = "FORMAT", ignore_case = true,
          value_parser = PossibleValuesParser::new(Format::NAMES).try_map(|name| name.parse::<Format>()))]
    pub(super) input_format: Option<Format>,
}

impl FormatFlag {
    /// The largest component of a topology file, with a warning if there are others.
    pub(super) fn connected_topology(
        self,
        path: Option<&Path>,
    ) -> Result<Option<Topology>, InputError> {
        let mut files = BasisFiles::default();
        (files.topology, files.topology_format) = (path.map(Path::to_owned), self.input_format);
        Ok(basis(&files)?.topology)
    }
}

/// The flag that completes a table of distances.
#[derive(clap::Args, Clone)]
pub(super) struct FillFlag {
    /// What replaces the missing cells of a table of distances: `shortest-paths`, or a number
    #[arg(long, value_name = "HOW")]
    pub(super) fill: Option<Fill>,
}

/// The real data that a generator builds on.
#[derive(clap::Args)]
pub(super) struct BasisFlags {
    /// The network to build on; by default a generated one. An audit sweeps several
    #[arg(long, value_name = "FILE", requires = "problem")]
    pub(super) topology: Vec<PathBuf>,
    /// Latitudes and longitudes of the boxes [kpuflp, rainbow]
    #[arg(long, value_name = "FILE", requires = "problem")]
    sites: Option<PathBuf>,
    /// Latitudes and longitudes of the clients; by default those of the sites [kpuflp]
    #[arg(long, value_name = "FILE", requires = "problem")]
    users: Option<PathBuf>,
    /// A log of requests, or a table of counts [cr-ss-sp, bucket]
    #[arg(long, value_name = "FILE", requires = "problem")]
    popularity: Option<PathBuf>,
}

impl BasisFlags {
    pub(super) fn files(&self, format: FormatFlag) -> BasisFiles {
        let mut files = BasisFiles::default();
        (files.topology, files.topology_format) =
            (self.topology.first().cloned(), format.input_format);
        (files.sites, files.users) = (self.sites.clone(), self.users.clone());
        files.popularity = self.popularity.clone();
        files
    }
}

/// Reads what a generator builds on, and prints the warnings.
pub(super) fn basis(files: &BasisFiles) -> Result<Basis, InputError> {
    let (basis, warnings) = files.load()?;
    output::warn(&warnings);
    Ok(basis)
}

/// The instance that a command works on.
#[derive(clap::Args)]
pub(super) struct InstanceArg {
    /// An instance file, `-` for standard input, or a name from `cdnopt list`
    #[arg(value_name = "INSTANCE")]
    pub(super) path: PathBuf,
    #[command(flatten)]
    pub(super) format: FormatFlag,
    /// The number of labels, for a table of distances
    #[arg(long)]
    pub(super) k: Option<usize>,
    #[command(flatten)]
    fill: FillFlag,
}

impl InstanceArg {
    pub(super) fn load(&self) -> Result<InstanceFile, InputError> {
        let input = instance_input(&self.path)?;
        InstanceFile::read_filled(&input, self.format.input_format, self.k, self.fill.fill.as_ref())
    }
}

/// A file or, if there is none of that name, a named instance.
pub(super) fn instance_input(path: &Path) -> Result<Input, InputError> {
    named_input(path).unwrap_or_else(|| input(path))
}

/// The named instance, unless a file has its name.
pub(super) fn named_input(path: &Path) -> Option<Result<Input, InputError>> {
    let known = path.to_str().and_then(named::find).filter(|_| !path.exists())?;
    Some(Input::from_bytes(known.name, known.text.into()))
}

/// Work on an instance of whichever problem its file names.
pub(super) trait OnInstance {
    type Output;

    fn run<P: Builtin>(self, document: Document<P>) -> Result<Self::Output, Error>;
}

/// An instance as JSON text, not yet validated.
#[derive(Clone)]
pub(super) struct InstanceFile {
    pub(super) name: String,
    pub(super) problem: String,
    pub(super) text: String,
}

impl InstanceFile {
    pub(super) fn read(
        input: &Input,
        format: Option<Format>,
        k: Option<usize>,
    ) -> Result<Self, InputError> {
        Self::read_filled(input, format, k, None)
    }

    pub(super) fn read_filled(
        input: &Input,
        format: Option<Format>,
        k: Option<usize>,
        fill: Option<&Fill>,
    ) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        let text = match format.map_or_else(|| Format::detect(input), Ok)? {
            Format::Mps | Format::Lp if k.is_some() || fill.is_some() => {
                let flag = if k.is_some() { "--k" } else { "--fill" };
                return Err(InputError::at(flag, "is for tables of distances").in_file(name));
            }
            format @ (Format::Mps | Format::Lp) => {
                let read = if format == Format::Lp { milp::read_lp } else { milp::read_mps };
                let (instance, warnings) = read(input)?;
                output::warn(&warnings);
                Document::new(instance).to_json()
            }
            Format::Json if k.is_some() => {
                return Err(InputError::at(
                    "--k",
                    "is for CSV matrices; edit the instance's own `k`",
                )
                .in_file(name));
            }
            Format::Json if fill.is_some() => {
                return Err(InputError::at("--fill", "is for tables of distances").in_file(name));
            }
            Format::Json => input.text().to_owned(),
            other => {
                let (instance, warnings) = facility::read_with_warnings(input, other, k, fill)?;
                output::warn(&warnings);
                Document::new(instance).to_json()
            }
        };
        let problem = problem_name(&text).map_err(|error| error.in_file(&name))?;
        Ok(Self { name, problem, text })
    }

    /// The instance, which must be of the problem `P`.
    pub(super) fn document<P: cdnopt_models::Problem>(&self) -> Result<Document<P>, InputError> {
        Document::from_json(&self.text).map_err(|error| error.in_file(&self.name))
    }

    pub(super) fn dispatch<T: OnInstance>(&self, work: T) -> Result<T::Output, Error> {
        struct Parse<'a, T>(&'a InstanceFile, T);

        impl<T: OnInstance> Task for Parse<'_, T> {
            type Output = Result<T::Output, Error>;

            fn run<P: Builtin>(self) -> Self::Output {
                self.1.run(self.0.document::<P>()?)
            }
        }
        let known = registry::dispatch(&self.problem, Parse(self, work));
        known.map_err(|error| error.within("problem").in_file(&self.name))?
    }
}
