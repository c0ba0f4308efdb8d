//! Running the claims, and the page that records them.

use rayon::prelude::*;
use serde::Serialize;

use super::{PAPERS, Refutation};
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
    /// What its counterexample says of the paper.
    pub refutation: Option<Refutation>,
    /// Why it is of that kind.
    pub refutation_reason: Option<&'static str>,
}

/// Tests the claims whose names `selects`. An error names the claim whose test broke down.
pub fn run(selects: impl Fn(&str) -> bool) -> Result<Vec<Entry>, String> {
    let claims = PAPERS.iter().flat_map(|(paper, claims)| claims.iter().map(move |c| (*paper, c)));
    let selected: Vec<_> = claims.filter(|(_, claim)| selects(claim.id)).collect();
    (selected.into_par_iter().with_max_len(1))
        .map(|(paper, claim)| {
            let finding = (claim.test)().map_err(|error| format!("{}: {error}", claim.id))?;
            let is_refuted = finding.status == ClaimStatus::Refuted;
            let (refutation, refutation_reason) =
                Refutation::of(claim.id).filter(|_| is_refuted).unzip();
            Ok(Entry {
                id: claim.id,
                paper,
                statement: claim.statement,
                assumptions: claim.assumptions,
                recorded: claim.recorded,
                finding,
                correction: claim.correction,
                refutation,
                refutation_reason,
            })
        })
        .collect()
}

/// The entries as Markdown: a summary, and a section for each paper.
pub fn markdown(entries: &[Entry]) -> String {
    let mut page = summary(entries);
    for paper in entries.chunk_by(|a, b| a.paper == b.paper) {
        page += &format!("## {}\n\n", paper[0].paper);
        for entry in paper {
            let Entry { id, statement, assumptions, finding, .. } = entry;
            let kind = entry.refutation.map(|it| format!(" ({})", it.words())).unwrap_or_default();
            page += &format!("### `{id}`: {}{kind}\n\n{statement}\n\n", finding.status);
            page += &format!("- Assumptions: {assumptions}\n- Evidence: {}\n", finding.evidence);
            if let Some(Citation { name, checked }) = finding.theorem {
                page += &format!("- Theorem: `{name}`, for all sizes; checked {checked}\n");
            }
            if let Some(correction) = entry.correction {
                page += &format!("- Corrected: {correction}\n");
            }
            if let Some(reason) = entry.refutation_reason {
                page += &format!("- For the paper: {reason}\n");
            }
            if let Some(instance) = &finding.counterexample {
                page += &format!("\n```json\n{}\n```\n", instance.trim_end());
            }
            page.push('\n');
        }
    }
    page
}

/// A table of counts, with a column for each paper.
fn summary(entries: &[Entry]) -> String {
    let papers: Vec<&[Entry]> = entries.chunk_by(|a, b| a.paper == b.paper).collect();
    let key = |paper: &&[Entry]| format!(" `{}` |", paper[0].id.split('/').next().unwrap_or(""));
    let mut table = format!(
        "## Summary\n\n| Status |{} All |\n|---|{}\n",
        String::from_iter(papers.iter().map(key)),
        "---:|".repeat(papers.len() + 1)
    );
    let upheld = [ClaimStatus::Proved, ClaimStatus::Exhausted, ClaimStatus::Sampled];
    let refuted = Refutation::ALL.map(Some).into_iter().chain([None]);
    let rows = upheld.map(|it| (it, None)).into_iter();
    for (status, kind) in rows.chain(refuted.map(|kind| (ClaimStatus::Refuted, kind))) {
        let count = |entries: &[Entry]| {
            entries.iter().filter(|it| (it.finding.status, it.refutation) == (status, kind)).count()
        };
        let name = match (status, kind) {
            (_, Some(kind)) => format!("{status}: {}", kind.words()),
            (ClaimStatus::Refuted, None) if count(entries) == 0 => continue,
            (ClaimStatus::Refuted, None) => format!("{status}, against the ledger"),
            _ => status.to_string(),
        };
        let cells = papers.iter().chain([&entries]).map(|it| format!(" {} |", count(it)));
        table += &format!("| {name} |{}\n", String::from_iter(cells));
    }
    table + "\n"
}
