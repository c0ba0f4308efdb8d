//! Results that are kept as they come, so that none is computed twice.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Failure;

#[derive(Default)]
pub(super) struct Journal(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    values: BTreeMap<String, Value>,
    /// A line of JSON for each entry. It is locked while it is open.
    file: Option<File>,
}

impl Journal {
    /// Takes up the file of an earlier run, unless `fresh`. A line that a kill cut short is lost.
    pub(super) fn open(path: &Path, fresh: bool) -> io::Result<Self> {
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        // Some network file systems have no locks; that is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another run is using it"));
        }
        let mut bytes = Vec::new();
        if !fresh {
            file.read_to_end(&mut bytes)?;
        }
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        file.set_len(whole as u64)?;
        let lines = bytes[..whole].split(|&byte| byte == b'\n');
        let values = lines.filter_map(|line| serde_json::from_slice(line).ok()).collect();
        Ok(Self(Mutex::new(Entries { values, file: Some(file) })))
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.entries().values.get(key)?).ok()
    }

    /// The value of `key`, which is computed and recorded unless it is known.
    pub(super) fn once<T: Serialize + DeserializeOwned>(
        &self,
        key: &str,
        compute: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        if let Some(known) = self.get(key) {
            return Ok(known);
        }
        let computed = compute()?;
        let value = serde_json::to_value(&computed)?;
        let mut entries = self.entries();
        if let Some(file) = &mut entries.file {
            file.write_all(line(key, &value).as_bytes())?;
        }
        entries.values.insert(key.into(), value);
        Ok(computed)
    }

    /// Rewrites the file in the order of the keys. A kill meanwhile costs only time.
    pub(super) fn sort(&self) -> io::Result<()> {
        let Entries { values, file: Some(file) } = &mut *self.entries() else { return Ok(()) };
        let text: String = values.iter().map(|(key, value)| line(key, value)).collect();
        file.set_len(0)?;
        file.write_all(text.as_bytes())
    }
}

fn line(key: &str, value: &Value) -> String {
    format!("[{},{value}]\n", Value::from(key))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_torn_journal_resumes_and_a_fresh_one_forgets() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let once = |journal: &Journal, key, value: f64| journal.once(key, || Ok(value)).unwrap();
        std::fs::write(&path, "[\"a\",0.1]\n[\"b\",2").unwrap();
        let journal = Journal::open(&path, false).unwrap();
        assert_eq!([once(&journal, "a", 9.0), once(&journal, "b", 1.0 / 3.0)], [0.1, 1.0 / 3.0]);
        assert!(Journal::open(&path, false).is_err());
        drop(journal);
        assert_eq!(once(&Journal::open(&path, false).unwrap(), "b", 9.0), 1.0 / 3.0);
        assert_eq!(once(&Journal::open(&path, true).unwrap(), "b", 9.0), 9.0);
    }
}
