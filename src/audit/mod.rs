//! The machinery of `audit`, `hunt` and `merge`: running heuristics and solvers in child
//! processes, and keeping and reporting the results. The judging is `verify`'s.

mod cache;
mod examiner;
mod html;
mod study;
mod tables;

use sha2::{Digest, Sha256};

pub(crate) use cache::Cache;
pub(crate) use examiner::{Entrant, Examination, Examiner, Rules};
pub(crate) use study::{Identity, Shard, Study, failure_path};

/// The SHA-256 of some texts, in hexadecimal.
pub(crate) fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let hash = parts
        .into_iter()
        .fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    format!("{:x}", hash.finalize())
}
