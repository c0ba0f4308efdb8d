//! The instances that an audit saves: those of failures, and each heuristic's worst.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::Records;
use crate::audit::{Design, Record};
use crate::{Error, files};

pub(super) const FOLDERS: [&str; 2] = ["failures", "worst"];

#[derive(Clone, Copy)]
pub(in crate::audit) struct Saved<'a> {
    pub(in crate::audit) folder: &'a Path,
    pub(in crate::audit) design: &'a Design,
}

impl Saved<'_> {
    pub(in crate::audit) fn path(self, record: &Record) -> PathBuf {
        let kind = FOLDERS[usize::from(!record.has_failure())];
        self.folder.join(kind).join(self.design.file_name(record))
    }

    pub(in crate::audit) fn write(self, record: &Record, instance: &str) -> Result<(), Error> {
        let path = self.path(record);
        path.parent().map(files::create_folder).transpose()?;
        files::write(&path, instance)
    }

    /// Removes the instances that were the worst only for a while.
    pub(super) fn prune(self, records: &[Record], worst: &Worst) {
        for record in records.iter().filter(|record| !record.has_failure() && !worst.is(record)) {
            // Most were never saved.
            let _ = fs::remove_file(self.path(record));
        }
    }
}

/// How bad an answer is, and where; of two that are as bad, the earlier counts as the worse.
type Rank = (f64, Reverse<(usize, usize)>);

/// The worst instance so far of each problem and heuristic.
#[derive(Default)]
pub(in crate::audit) struct Worst(HashMap<(String, String), Rank>);

impl Worst {
    pub(in crate::audit) fn among(records: &Records) -> Self {
        let mut worst = Self::default();
        records.values().for_each(|record| _ = worst.admit(record));
        worst
    }

    /// Takes in a record, and says whether it is now some heuristic's worst.
    pub(in crate::audit) fn admit(&mut self, record: &Record) -> bool {
        for entry in &record.trials {
            let Some(badness) = entry.badness().filter(|&badness| badness > 1.0) else { continue };
            let rank = (badness, Reverse((record.point, record.index)));
            let known =
                self.0.entry((record.problem.clone(), entry.heuristic.clone())).or_insert(rank);
            *known = if rank > *known { rank } else { *known };
        }
        self.is(record)
    }

    pub(super) fn is(&self, record: &Record) -> bool {
        self.0.values().any(|(_, Reverse(cell))| *cell == (record.point, record.index))
    }
}
