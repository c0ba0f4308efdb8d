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
        if let Some(theorem) = entry.finding.theorem {
            assert!(is_audited(theorem.name), "{}: no `Theorem` {}", entry.id, theorem.name);
        }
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

/// Whether proofs/audit.sh lists a name. It takes each line that starts with `Theorem` in the files
/// `proofs/*/*.v`, and fails unless Coq knows that theorem and finds no assumption under it.
fn is_audited(name: &str) -> bool {
    let ["Cdnopt", folder, module, theorem] = name.split('.').collect::<Vec<_>>()[..] else {
        return false;
    };
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../proofs/{folder}/{module}.v"));
    let states =
        |line: &str| line.split(' ').filter(|w| !w.is_empty()).take(2).eq(["Theorem", theorem]);
    fs::read_to_string(file).is_ok_and(|text| text.lines().any(states))
}

#[test]
fn only_a_theorem_under_its_full_name_counts_as_audited() {
    assert!(is_audited("Cdnopt.theorems.Greedy.greedy_ratio"));
    let lemma = "Cdnopt.theorems.Greedy.greedy_settles";
    let misnamed = ["Cdnopt.theorems.Greedy.greedy", "Cdnopt.theorems.Absent.greedy_ratio"];
    for name in [lemma, "greedy_ratio"].into_iter().chain(misnamed) {
        assert!(!is_audited(name), "{name}");
    }
}
