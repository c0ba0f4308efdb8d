//! Holding heuristics against optima: one instance at a time, and then in sum.

mod cache;
mod examiner;
mod folder;
mod host;
mod html;
mod in_process;
mod offer;
mod rules;
mod summary;
mod tables;

use sha2::{Digest, Sha256};

pub use cache::Cache;
pub use examiner::{Examination, Examiner, Remark};
pub use folder::{Identity, Shard, Study, failure_path};
pub use host::{Host, Run, Solved};
pub use in_process::{Closure, InProcess};
pub use offer::Offer;
pub use rules::{Entrant, Program, Rules};
pub use summary::{Record, Row, Summary};

/// The SHA-256 of some texts, in hexadecimal.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let hash = parts
        .into_iter()
        .fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    format!("{:x}", hash.finalize())
}
