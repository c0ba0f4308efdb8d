//! Optima on disk, by the content of their instance.
//!
//! An entry is used only if its checksum matches, its solution passes the exact check again, its
//! certificate (if it has one) does too, and the bound still meets the solution. Anything else is
//! a miss, and is solved and written anew.

use std::path::PathBuf;
use std::{env, fs};

use cdnopt_models::{Problem, Rational};
use cdnopt_verify::{Assurance, Bound, Contradiction, Standing, Status, certificate};
use serde::{Deserialize, Serialize};

use super::{Rules, Solved, digest};
use crate::{Kit, files};

/// A folder of optima.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cache {
    folder: PathBuf,
    /// A study also keeps what a limit left open, since its limits do not change.
    is_of_study: bool,
}

#[derive(Serialize, Deserialize)]
struct Entry<S> {
    solution: Option<S>,
    bound: Option<Bound>,
    certificate: Option<String>,
    #[serde(default)]
    notes: Vec<String>,
}

impl Cache {
    /// The cache in `folder`, or else in the user's usual place for caches, if there is one.
    pub fn new(folder: Option<PathBuf>) -> Option<Self> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let usual =
            || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        folder
            .or_else(|| variable("CDNOPT_CACHE"))
            .or_else(|| Some(usual()?.join("cdnopt")))
            .map(|folder| Self { folder, is_of_study: false })
    }

    pub(super) fn of_study(folder: PathBuf) -> Self {
        Self { folder: std::path::absolute(&folder).unwrap_or(folder), is_of_study: true }
    }

    /// Whether it is that of a study whose folder this machine has.
    pub fn is_of_study_here(&self) -> bool {
        self.is_of_study && self.folder.parent().is_some_and(|study| study.is_dir())
    }

    pub(super) fn slot<P: Problem>(&self, instance: &P, rules: &Rules) -> Slot {
        let content =
            serde_json::json!([instance.data(), rules.backend, rules.certify]).to_string();
        let limits = self.is_of_study.then(|| format!("{} {:?}", rules.gap, rules.time_limit));
        let key = digest(
            [env!("CARGO_PKG_VERSION"), P::NAME, &content].into_iter().chain(limits.as_deref()),
        );
        Slot {
            path: self.folder.join(format!("{key}.optimum")),
            key,
            takes_any: self.is_of_study,
            needs_certificate: rules.certify,
        }
    }
}

/// The place of one instance's entry: a line with the checksum, and a line of JSON.
pub(super) struct Slot {
    path: PathBuf,
    key: String,
    needs_certificate: bool,
    takes_any: bool,
}

impl Slot {
    pub(super) fn read<P: Problem>(
        &self,
        kit: &Kit<P>,
        instance: &P,
    ) -> Result<Option<Solved<P::Solution>>, Contradiction> {
        let Some(known) = self.recheck(kit, instance) else { return Ok(None) };
        known.standing.require_consistency()?;
        Ok(Some(known).filter(|known| self.takes(&known.standing)))
    }

    fn recheck<P: Problem>(&self, kit: &Kit<P>, instance: &P) -> Option<Solved<P::Solution>> {
        let text = fs::read_to_string(&self.path).ok()?;
        let (_, body) =
            text.split_once('\n').filter(|(sum, body)| *sum == digest([&self.key[..], body]))?;
        let entry: Entry<P::Solution> = serde_json::from_str(body).ok()?;
        let mut standing = Standing::new(instance);
        if let Some(solution) = entry.solution {
            standing.offer(cdnopt_verify::check(instance, solution, &Rational::ZERO).ok()?);
        }
        entry.notes.into_iter().for_each(|note| standing.note(note));
        let is_word =
            |bound: &Bound| bound.assurance < Assurance::Certificate && !self.needs_certificate;
        if entry.bound.as_ref().is_none_or(is_word) {
            entry.bound.into_iter().for_each(|bound| standing.claim(bound));
            return Some(Solved { standing, certificate: None });
        }
        let text = entry.certificate?;
        let proven = certificate::check_text(instance, &text, kit.method.argument_check()).ok()?;
        standing.claim(Bound::new(proven.clone(), Assurance::Certificate));
        Some(Solved { standing, certificate: Some((proven, text)) })
    }

    fn takes<S>(&self, standing: &Standing<S>) -> bool {
        let is_open = matches!(standing.status(), Status::Feasible | Status::Unknown);
        match self.takes_any {
            true => standing.refuted().is_none() && standing.status() != Status::Unknown,
            false => !is_open && standing.notes().is_empty(),
        }
    }

    /// Stores a result. A cache that cannot be written only costs time.
    pub(super) fn write<S: Serialize>(&self, Solved { standing, certificate }: &Solved<S>) {
        if !self.takes(standing) {
            return;
        }
        let entry = Entry {
            solution: standing.best().map(|best| best.solution()),
            bound: standing.bound().cloned(),
            certificate: certificate.clone().map(|(_, text)| text),
            notes: standing.notes().to_vec(),
        };
        if let (Ok(body), Some(folder)) = (serde_json::to_string(&entry), self.path.parent()) {
            let checksum = digest([&self.key[..], &body]);
            let _ = files::create_folder(folder)
                .and_then(|()| files::write(&self.path, format!("{checksum}\n{body}")));
        }
    }
}
