//! The instances of an audit: files, folders of files, and generated ones.

use std::fs;
use std::path::{Path, PathBuf};

use cdnopt_corpus::generators::Basis;
use cdnopt_models::settings::Settings;
use cdnopt_models::{Document, InputError};
use cdnopt_study::audit::digest;
use serde_json::{Map, Value, json};

use super::flags::{self, Generators, ParameterFlags};
use super::generate::Generate;
use super::load::{self, BasisFlags, FillFlag, FormatFlag, InstanceFile, OnInstance};
use crate::Error;
use crate::registry::{self, Builtin};

const DEFAULT_COUNT: u32 = 20;

#[derive(clap::Args)]
pub(super) struct SourceFlags {
    /// Instance files, folders of .json files, or names from `cdnopt list`
    #[arg(value_name = "INSTANCE|DIR", required_unless_present = "problem")]
    paths: Vec<PathBuf>,
    /// Generate instances of this problem
    #[arg(long, value_parser = flags::problem())]
    problem: Option<String>,
    /// How many to generate [default: 20, or none beside files]
    #[arg(long, requires = "problem", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: Option<u32>,
    /// The seed of the heuristics. Generated instance number i, and its heuristics, get this plus i
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    basis: BasisFlags,
    #[command(flatten)]
    format: FormatFlag,
    #[command(flatten)]
    fill: FillFlag,
    #[command(flatten)]
    parameters: ParameterFlags<Generators>,
}

struct Generated {
    problem: String,
    count: usize,
    settings: Settings,
    basis: Basis,
}

/// The files first, and then the generated instances.
pub(super) struct Sources {
    files: Vec<InstanceFile>,
    generated: Option<Generated>,
    seed: u64,
}

struct Validate;

impl OnInstance for Validate {
    type Output = ();

    fn run<P: Builtin>(self, _: Document<P>) -> Result<(), Error> {
        Ok(())
    }
}

impl SourceFlags {
    /// Reads and validates every file, so that a bad one stops the audit before it starts.
    pub(super) fn load(&self) -> Result<Sources, Error> {
        let (basis, fill) = (self.basis.files(self.format), self.fill.fill.as_ref());
        load::require_one_stdin(self.paths.iter().chain(basis.paths()))?;
        if fill.is_some() && self.paths.is_empty() {
            return Err(Error::usage("--fill is for tables of distances, and none is given"));
        }
        let settings = &self.parameters.0;
        let generates =
            self.paths.is_empty() || self.count.is_some() || basis.paths().next().is_some();
        let generated = match self.problem.clone().filter(|_| generates) {
            Some(problem) => Some(Generated {
                problem,
                count: self.count.unwrap_or(DEFAULT_COUNT) as usize,
                settings: settings.clone(),
                basis: load::basis(&basis)?,
            }),
            None => None,
        };
        // Without a generator, `--k` is the number of labels of a CSV matrix.
        let mut k = None;
        if generated.is_none() {
            if let Some((stray, _)) = settings.iter().find(|(name, _)| *name != "k") {
                return Err(Error::usage(format!(
                    "--{stray} is for generated instances; add --problem and --count"
                )));
            }
            k = settings.optional("k").map(|_| settings.count("k", 1..=usize::MAX)).transpose()?;
        }
        let format = self.format.input_format.filter(|_| basis.topology.is_none());
        let mut files = Vec::new();
        for path in
            self.paths.iter().map(|path| expand(path)).collect::<Result<Vec<_>, _>>()?.concat()
        {
            let file = InstanceFile::read_filled(&load::instance_input(&path)?, format, k, fill)?;
            file.dispatch(Validate)?;
            if let Some(problem) = self.problem.as_ref().filter(|problem| **problem != file.problem)
            {
                return Err(Error::usage(format!(
                    "{}: is `{}`, but --problem is `{problem}`",
                    file.name, file.problem
                )));
            }
            files.push(file);
        }
        let sources = Sources { files, generated, seed: self.seed };
        sources.get(sources.len() - 1)?;
        Ok(sources)
    }
}

/// The instance files of a folder by name, or else the path itself.
fn expand(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let failed = |cause: String| InputError::new(cause).in_file(path.display());
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| failed(error.to_string()))?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        !name.starts_with('.')
            && [".json", ".json.gz", ".json.bz2", ".json.xz"].iter().any(|it| name.ends_with(it))
    });
    paths.sort();
    if paths.is_empty() { Err(failed("holds no .json file".into())) } else { Ok(paths) }
}

impl Sources {
    pub(super) fn len(&self) -> usize {
        self.files.len() + self.generated.as_ref().map_or(0, |generated| generated.count)
    }

    pub(super) fn problems(&self) -> Vec<&str> {
        let of_files = self.files.iter().map(|file| &file.problem);
        let all = of_files.chain(self.generated.iter().map(|generated| &generated.problem));
        let mut problems: Vec<&str> = all.map(String::as_str).collect();
        problems.sort_unstable();
        problems.dedup();
        problems
    }

    /// An instance, and the seed of its heuristics.
    pub(super) fn get(&self, index: usize) -> Result<(InstanceFile, u64), Error> {
        let Some((number, generated)) =
            index.checked_sub(self.files.len()).zip(self.generated.as_ref())
        else {
            return Ok((self.files[index].clone(), self.seed));
        };
        let Generated { problem, settings, basis, .. } = generated;
        let seed = self.seed.wrapping_add(number as u64);
        let text = registry::dispatch(problem, Generate { settings, basis, seed })??;
        Ok((
            InstanceFile {
                name: format!("{problem}, seed {seed}"),
                problem: problem.clone(),
                text,
            },
            seed,
        ))
    }

    /// What the instances depend on. Files count by content, so they may move between runs.
    pub(super) fn identity(&self) -> Map<String, Value> {
        let mut identity = Map::from_iter([("seed".into(), json!(self.seed))]);
        if !self.files.is_empty() {
            identity.insert(
                "files".into(),
                json!(digest(self.files.iter().map(|file| &file.text[..]))),
            );
        }
        if let Some(Generated { problem, count, settings, basis }) = &self.generated {
            let parts = [
                ("problem", json!(problem)),
                ("count", json!(count)),
                ("generator", json!(settings)),
                // Stored studies have this key even without a network, and no other unused one.
                ("topology", Value::Null),
            ];
            identity.extend(parts.map(|(key, value)| (key.into(), value)));
            let digests = basis.contents().into_iter();
            identity.extend(digests.map(|(key, text)| (key.into(), json!(digest([&text[..]])))));
        }
        identity
    }
}
