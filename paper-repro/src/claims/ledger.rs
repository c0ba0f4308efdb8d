//! Running the claims, and the page that records them.

use rayon::prelude::*;
use serde::Serialize;

use super::PAPERS;
use crate::claims::testing::{Citation, ClaimStatus, Finding};

/// A claim, and what its test found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The claim's name.
    pub id: &'static str,
    /// The title of its paper.
    pub paper: &'static str,
    /// What is claimed.
    pub statement: &'static str,
    /// Of which instances.
    pub assumptions: &'static str,
    /// The status in the ledger.
    pub recorded: ClaimStatus,
    /// What the test found now.
    #[serde(flatten)]
    pub finding: Finding,
    /// What is true instead of a refuted claim.
    pub correction: Option<&'static str>,
}

/// Tests the claims whose names `selects`. An error names the claim whose test broke down.
pub fn run(selects: impl Fn(&str) -> bool) -> Result<Vec<Entry>, String> {
    let claims = PAPERS.iter().flat_map(|(paper, claims)| claims.iter().map(move |c| (*paper, c)));
    let selected: Vec<_> = claims.filter(|(_, claim)| selects(claim.id)).collect();
    (selected.into_par_iter().with_max_len(1))
        .map(|(paper, claim)| {
            let finding = (claim.test)().map_err(|error| format!("{}: {error}", claim.id))?;
            Ok(Entry {
                id: claim.id,
                paper,
                statement: claim.statement,
                assumptions: claim.assumptions,
                recorded: claim.recorded,
                finding,
                correction: claim.correction,
            })
        })
        .collect()
}

/// The entries as Markdown, a section for each paper.
pub fn markdown(entries: &[Entry]) -> String {
    let mut page = String::new();
    for paper in entries.chunk_by(|a, b| a.paper == b.paper) {
        page += &format!("## {}\n\n", paper[0].paper);
        for entry in paper {
            let Entry { id, statement, assumptions, finding, .. } = entry;
            page += &format!("### `{id}`: {}\n\n{statement}\n\n", finding.status);
            page += &format!("- Assumptions: {assumptions}\n- Evidence: {}\n", finding.evidence);
            if let Some(Citation { name, checked }) = finding.theorem {
                page += &format!("- Theorem: `{name}`, for all sizes; checked {checked}\n");
            }
            if let Some(correction) = entry.correction {
                page += &format!("- Corrected: {correction}\n");
            }
            if let Some(instance) = &finding.counterexample {
                page += &format!("\n```json\n{}\n```\n", instance.trim_end());
            }
            page.push('\n');
        }
    }
    page
}
