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
pub struct Cache(PathBuf);

#[derive(Serialize, Deserialize)]
struct Entry<S> {
    solution: Option<S>,
    bound: Bound,
    certificate: Option<String>,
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
            .map(Self)
    }

    pub(super) fn slot<P: Problem>(&self, instance: &P, rules: &Rules) -> Slot {
        let content =
            serde_json::json!([instance.data(), rules.backend, rules.certify]).to_string();
        let key = digest([env!("CARGO_PKG_VERSION"), P::NAME, &content]);
        Slot { path: self.0.join(format!("{key}.optimum")), key, needs_certificate: rules.certify }
    }
}

/// The place of one instance's entry: a line with the checksum, and a line of JSON.
pub(super) struct Slot {
    path: PathBuf,
    key: String,
    needs_certificate: bool,
}

impl Slot {
    pub(super) fn read<P: Problem>(
        &self,
        kit: &Kit<P>,
        instance: &P,
    ) -> Result<Option<Solved<P::Solution>>, Contradiction> {
        let Some(known) = self.recheck(kit, instance) else { return Ok(None) };
        known.standing.require_consistency()?;
        Ok(Some(known).filter(|known| is_clean(&known.standing)))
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
        if entry.bound.assurance < Assurance::Certificate && !self.needs_certificate {
            standing.claim(entry.bound);
            return Some(Solved { standing, certificate: None });
        }
        let text = entry.certificate?;
        let proven = certificate::check_text(instance, &text, kit.method.argument_check()).ok()?;
        standing.claim(Bound::new(proven.clone(), Assurance::Certificate));
        Some(Solved { standing, certificate: Some((proven, text)) })
    }

    /// Stores a settled result. A cache that cannot be written only costs time.
    pub(super) fn write<S: Serialize>(&self, Solved { standing, certificate }: &Solved<S>) {
        let Some(bound) = standing.bound().cloned().filter(|_| is_clean(standing)) else { return };
        let solution = standing.best().map(|best| best.solution());
        let entry =
            Entry { solution, bound, certificate: certificate.clone().map(|(_, text)| text) };
        if let (Ok(body), Some(folder)) = (serde_json::to_string(&entry), self.path.parent()) {
            let checksum = digest([&self.key[..], &body]);
            let _ = files::create_folder(folder)
                .and_then(|()| files::write(&self.path, format!("{checksum}\n{body}")));
        }
    }
}

fn is_clean<S>(standing: &Standing<S>) -> bool {
    matches!(standing.status(), Status::Optimal | Status::Infeasible) && standing.notes().is_empty()
}
