//! The ledger of claims, as a snapshot and as a page of the manual.

use std::fs;
use std::path::Path;

use cdnopt_paper_repro::claims;

#[test]
fn every_claim_has_its_recorded_status_and_the_page_is_current() {
    let entries = claims::run(|_| true).unwrap();
    for entry in &entries {
        assert_eq!(
            entry.finding.status, entry.recorded,
            "{}: {}",
            entry.id, entry.finding.evidence
        );
    }
    let statuses = entries.iter().map(|entry| format!("{:9} {}\n", entry.finding.status, entry.id));
    insta::assert_snapshot!("statuses", statuses.collect::<String>());

    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/claims.md"))
        .unwrap();
    assert!(
        page.ends_with(&claims::markdown(&entries)),
        "end docs/claims.md with the output of `cdnopt claims`"
    );
}
