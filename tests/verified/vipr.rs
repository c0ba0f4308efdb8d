//! `--vipr`: certificates on their own terms.

use std::path::Path;

use serde_json::json;

use crate::common::{Ran, project, shared, word};
use crate::program::Checker;

fn each_in(checker: &Checker, folder: &Path) -> Vec<(String, Ran)> {
    let paths = std::fs::read_dir(folder).expect("it is a folder").flatten();
    let check = |path: String| (path.clone(), checker.run(&["--vipr", &path]));
    let ran: Vec<_> = paths.map(|entry| check(entry.path().display().to_string())).collect();
    assert!(ran.len() >= 3, "{}", folder.display());
    ran
}

#[test]
fn true_proofs_are_valid_and_false_ones_are_not() {
    let Some(checker) = Checker::find() else { return };
    let own = ["valid", "invalid"].map(|name| Some(project("verify/tests/proofs").join(name)));
    let public = [shared("data/vipr"), shared("cases/vipr-false")];
    for (folder, valid) in own.into_iter().chain(public).zip([true, false, true, false]) {
        for (path, ran) in folder.iter().flat_map(|folder| each_in(&checker, folder)) {
            if path.ends_with("weak.vipr") {
                ran.is_refused(&["line 20", "incomplete"]);
            } else {
                assert_eq!(ran.exits(i32::from(!valid)).json()["valid"], valid, "{path}");
            }
        }
    }
}

#[test]
fn the_proof_that_rests_on_a_lost_carry_is_false() {
    let (Some(checker), Some(folder)) = (Checker::find(), shared("cases/faults/verdicts")) else {
        return;
    };
    let script = "gzip -dc $F/three-boxes-false.vipr.gz > proof; cp $F/three-boxes*.json .";
    checker.desk.shell(&format!("F={}; {script}", word(&folder))).exits(0);
    let report =
        checker.run(&["three-boxes.json", "three-boxes-bad.json", "proof"]).exits(1).json();
    assert_eq!((&report["status"], &report["proof_valid"]), (&json!("feasible"), &json!(false)));
    assert_eq!(checker.run(&["--vipr", "proof"]).exits(1).json()["valid"], false);
}

/// Maximises a whole x with 2x ≤ 3.
fn halves(version: &str, claim: &str, rows: &str) -> String {
    let program = "VAR 1 x INT 1 0 OBJ max 1 0 1 CON 1 0 c L 3 1 0 2";
    format!("VER {version} {program}\nRTP {claim} SOL 1 best 1 0 1\nDER {rows}\n")
}

#[test]
fn the_conclusion_is_printed() {
    let Some(checker) = Checker::find() else { return };
    let proof = halves("1.1", "range 0.5 1", "1 r L 1 OBJ { rnd 1 0 1/2 } -1 global % so");
    let range =
        json!({"valid": true, "conclusion": "range", "sense": "max", "lower": "1/2", "upper": "1"});
    assert_eq!(checker.check_vipr(&proof).exits(0).json(), range);
    let proof = "VER 1.0 VAR 0 INT 0 OBJ min 0 CON 1 0 c G 1 0 RTP infeas SOL 0 DER 0";
    assert_eq!(checker.check_vipr(proof).exits(0).json()["conclusion"], "infeasible");
}

#[test]
fn each_part_of_a_claim_needs_its_reason() {
    let Some(checker) = Checker::find() else { return };
    let rounded = |last_use| format!("2 r L 1 OBJ {{ rnd 1 0 1/2 }} {last_use} s L 1 OBJ");
    for (claim, rows, code) in [
        ("range 1 1", rounded(2) + " { lin 1 1 1 } -1", 0),
        ("range 1 1", rounded(1) + " { lin 1 1 1 } -1", 1),
        ("range 2 1", rounded(2) + " { lin 1 1 1 } -1", 1),
        ("range 1 0", rounded(2) + " { lin 1 1 1 } -1", 1),
        ("range 1 1", "1 r G 2 OBJ { sol } -1".into(), 1),
        ("range 1 1", "2 r G 2 OBJ { sol } -1 s G 1 0 { lin 2 0 -1 1 2 } -1".into(), 0),
        ("range -inf 0", "2 r G 2 OBJ { sol } -1 s G 1 0 { lin 2 0 -1 1 2 } -1".into(), 1),
        ("range 1 1", rounded(2) + " { lin 1 2 1 } -1", 2),
        ("range 1 1", rounded(2) + " { lin incomplete 1 } -1", 2),
        ("range 1 1", rounded(2) + " { lin 1 1 1 } -1 more", 2),
        ("range 1 1", rounded(2), 2),
    ] {
        assert_eq!(checker.check_vipr(&halves("1.0", claim, &rows)).code, code, "{claim}: {rows}");
    }
}

#[test]
fn many_open_assumptions_take_little_memory() {
    const ROWS: usize = 30_000;
    let Some(checker) = Checker::find() else { return };
    // Each sum adds one assumption to all earlier ones, and no row is ever freed.
    let mut rows = format!("{}\n", 2 * ROWS);
    for last in (0..2 * ROWS).step_by(2) {
        let earlier = if last == 0 { "1".into() } else { format!("2 {last} 1") };
        rows += &format!("a G 0 0 {{ asm }} -1 s G 0 0 {{ lin {earlier} {} 1 }} -1\n", last + 1);
    }
    checker.desk.write("proof.vipr", halves("1.0", "range 1 inf", &rows));
    let program = word(&checker.program);
    checker.desk.shell(&format!("ulimit -v 300000; {program} --vipr proof.vipr")).exits(0);
}
