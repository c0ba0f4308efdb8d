//! The folder of an audit: what it is, its results so far, and its reports.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use cdnopt_models::{InputError, json};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Record, Rules, Summary, html, tables};
use crate::Error;
use crate::files;

/// The version of the folder's format that this release writes.
const VERSION: u64 = 1;
const IDENTITY_FILE: &str = "study.json";
const RESULTS_FILE: &str = "results.jsonl";

/// One of `count` equal parts of an audit. Parts run from 1 to `count`; 0 is another name for the
/// last, so that job arrays may count from either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    /// Which one.
    pub part: usize,
    /// Of how many.
    pub count: usize,
}

impl Shard {
    /// An audit that is not split.
    pub const WHOLE: Self = Self { part: 1, count: 1 };

    /// Its share of the indices below `instances`.
    pub fn indices(self, instances: usize) -> impl Iterator<Item = usize> {
        (self.part - 1..instances).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(part, count)| Some((part.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((0, count @ 1..=1_000_000)) => Ok(Self { part: count, count }),
            Some((part, count @ 1..=1_000_000)) if part <= count => Ok(Self { part, count }),
            _ => Err("write a shard as I/N, such as 2/8, with I at most N and N at most a million"
                .into()),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.part, self.count)
    }
}

/// What makes two audits the same one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    study: u64,
    /// The number of instances in all shards together.
    pub instances: usize,
    /// The part that the folder holds.
    pub shard: Shard,
    /// The generator's flags, and the digests of the files.
    pub sources: Map<String, Value>,
    /// Who is examined, and against what.
    pub rules: Rules,
}

impl Identity {
    /// An identity in the current format.
    pub fn new(instances: usize, shard: Shard, sources: Map<String, Value>, rules: Rules) -> Self {
        Self { study: VERSION, instances, shard, sources, rules }
    }

    /// The identity of the audit in a folder.
    pub fn read(folder: &Path) -> Result<Self, InputError> {
        let path = folder.join(IDENTITY_FILE);
        let failed = |cause: String| InputError::new(cause).in_file(path.display());
        let text = fs::read_to_string(&path)
            .map_err(|error| failed(format!("not the folder of an audit: {error}")))?;
        let value: Value =
            serde_json::from_str(&text).map_err(|error| failed(error.to_string()))?;
        if value["study"] != VERSION {
            return Err(failed(format!(
                "this release reads version {VERSION}, not {}; upgrade cdnopt",
                value["study"]
            )));
        }
        serde_json::from_value(value).map_err(|error| failed(error.to_string()))
    }

    /// The first thing besides the shard in which another audit differs.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let [ours, theirs] = [self, other].map(Self::settings);
        ours.keys().chain(theirs.keys()).find(|key| ours.get(*key) != theirs.get(*key)).cloned()
    }

    /// The sources and the rules, by name.
    pub(super) fn settings(&self) -> Map<String, Value> {
        let mut settings = self.sources.clone();
        settings.extend(serde_json::json!(self.rules).as_object().cloned().unwrap_or_default());
        settings
    }
}

/// Where the instance of a failed trial is saved.
pub fn failure_path(folder: &Path, index: usize) -> PathBuf {
    folder.join("failures").join(format!("instance-{index}.json"))
}

/// A folder that this process alone is adding results to.
pub struct Study {
    folder: PathBuf,
    identity: Identity,
    results: File,
}

impl Study {
    /// Starts an audit in a folder, or resumes it with the results that are there.
    pub fn open(
        folder: &Path,
        identity: Identity,
    ) -> Result<(Self, BTreeMap<usize, Record>), Error> {
        let refuse = |cause: String| Error::usage(format!("{}: {cause}", folder.display()));
        files::create_folder(folder)?;
        let path = folder.join(RESULTS_FILE);
        let failed = Error::file("write", &path);
        let mut results =
            File::options().read(true).append(true).create(true).open(&path).map_err(&failed)?;
        // Some cluster file systems have no locks at all; that is no reason to stop.
        if let Err(TryLockError::WouldBlock) = results.try_lock() {
            return Err(refuse("another audit is running there".into()));
        }
        let mut bytes = Vec::new();
        results.read_to_end(&mut bytes).map_err(Error::file("read", &path))?;

        if bytes.is_empty() && !folder.join(IDENTITY_FILE).exists() {
            files::write(&folder.join(IDENTITY_FILE), json::pretty(&identity))?;
        }
        let stored = Identity::read(folder)?;
        let shard = || (stored.shard != identity.shard).then(|| "shard".into());
        if let Some(key) = stored.difference(&identity).or_else(shard) {
            return Err(refuse(format!(
                "holds a different audit (`{key}` differs); choose another folder"
            )));
        }
        let records = parse_records(&bytes, &path, &identity)?;
        // A kill may have torn the last line.
        results.set_len(whole_lines(&bytes).len() as u64).map_err(&failed)?;
        Ok((Self { folder: folder.to_owned(), identity, results }, records))
    }

    /// The identity and the results of a folder, left as it is.
    pub fn read(folder: &Path) -> Result<(Identity, BTreeMap<usize, Record>), Error> {
        let (identity, path) = (Identity::read(folder)?, folder.join(RESULTS_FILE));
        let bytes = fs::read(&path)
            .map_err(|error| InputError::new(error.to_string()).in_file(path.display()))?;
        let records = parse_records(&bytes, &path, &identity)?;
        Ok((identity, records))
    }

    /// Appends a result, which is on the disk when this returns.
    pub fn append(&mut self, record: &Record) -> Result<(), Error> {
        let mut append = || {
            let line = serde_json::to_string(record)? + "\n";
            self.results.write_all(line.as_bytes())?;
            self.results.sync_data()
        };
        append().map_err(Error::file("write", &self.folder.join(RESULTS_FILE)))
    }

    /// Writes the summary, the tables and the page.
    pub fn write_reports(&self, summary: &Summary, records: &[Record]) -> Result<(), Error> {
        let write = |name: &str, content: String| files::write(&self.folder.join(name), content);
        write("summary.json", json::pretty(summary))?;
        write("results.csv", tables::csv(records))?;
        write("table.tex", tables::latex(summary))?;
        write("report.html", html::report(&self.identity, summary, records))
    }
}

fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)]
}

fn parse_records(
    bytes: &[u8],
    path: &Path,
    identity: &Identity,
) -> Result<BTreeMap<usize, Record>, InputError> {
    let mut records = BTreeMap::new();
    for (line, number) in whole_lines(bytes).split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let damaged = |cause: String| {
            let cause = format!("{cause}; delete the line, and its instance is audited again");
            InputError::on_line(number, cause).in_file(path.display())
        };
        if line.trim_ascii().is_empty() {
            continue;
        }
        let record: Record =
            serde_json::from_slice(line).map_err(|error| damaged(error.to_string()))?;
        let (index, Shard { part, count }) = (record.index, identity.shard);
        if index >= identity.instances
            || index % count + 1 != part
            || records.insert(index, record).is_some()
        {
            return Err(damaged(format!("instance {index} is repeated, or is not of this audit")));
        }
    }
    Ok(records)
}
