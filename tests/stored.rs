//! What users stored with an earlier release must open whole. The files in `stored/` never change;
//! a new format version adds a folder.

mod common;

use std::fs;

use serde_json::{Value, json};

use common::{Desk, project, word};

fn stored(name: &str) -> String {
    word(&project("tests/stored/version-1").join(name))
}

#[test]
fn instances_results_and_certificates_still_check() {
    let (desk, mut proofs) = (Desk::new(), 0);
    for entry in fs::read_dir(project("tests/stored/version-1/solved")).unwrap() {
        let folder = entry.unwrap().path();
        let result: Value =
            serde_json::from_slice(&fs::read(folder.join("result.json")).unwrap()).unwrap();
        let check = format!(
            "check {} {}",
            word(&folder.join("instance.json")),
            word(&folder.join("result.json"))
        );
        let objective = desk.json(&check)["objective"].as_f64().unwrap();
        assert!((objective / result["objective"].as_f64().unwrap() - 1.0).abs() < 1e-12, "{check}");
        for proof in ["proof.json", "proof.vipr"]
            .map(|name| folder.join(name))
            .iter()
            .filter(|path| path.exists())
        {
            assert_eq!(
                desk.json(&format!("{check} --proof {}", word(proof)))["status"],
                "optimal",
                "{check}"
            );
            proofs += 1;
        }
    }
    assert_eq!(proofs, 13);
}

#[test]
fn each_kind_of_argument_still_checks() {
    for (folder, field) in [
        ("maus-prices", "prices"),
        ("cr-ss-sp-1/aim", "aim"),
        ("cr-ss-sp-1/cases", "stores-over"),
        ("cr-ss-sp-2/states", "states"),
        ("cr-ss-sp-2/cases", "split"),
        ("merging-1", "levels"),
        ("bucket-tiers", "links"),
    ] {
        let desk = Desk::new();
        desk.shell(&format!("cp {}/* .", word(&project("tests/stored").join(folder)))).exits(0);
        assert!(desk.read("proof.json").contains(&format!("\"{field}\"")));
        let result = desk.json("check instance.json result.json --proof proof.json");
        assert_eq!(result["status"], "optimal", "{folder}");
    }
}

#[test]
fn an_audit_still_merges_and_resumes() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R {} study", stored("study"))).exits(0);
    let summary: Value = serde_json::from_str(&desk.read("study/summary.json")).unwrap();
    for command in ["merge study", "audit --problem rainbow --count 2 --out study"] {
        let rows =
            |result: &Value| json!([result["verdict"], result["heuristics"][0]["mean_seconds"]]);
        assert_eq!(rows(&desk.json(command)), rows(&summary));
    }
}

#[test]
fn a_study_with_a_sweep_still_merges_and_resumes() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R {} study", word(&project("tests/stored/version-2/study")))).exits(0);
    let summary: Value = serde_json::from_str(&desk.read("study/summary.json")).unwrap();
    let audit = "audit --problem rainbow --count 2 --sweep k=2,3 --repeats 2 --heuristic random \
                 --command 'sh study/mine.sh' --label mine --out study";
    for command in ["merge study", audit] {
        let ran = desk.run(&format!("{command} --json")).exits(0);
        assert!(extends(&ran.json()["points"], &summary["points"]), "{}", ran.json());
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    }
}

/// Whether a result has all that a stored one has. It may have new fields.
fn extends(now: &Value, stored: &Value) -> bool {
    match (now, stored) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().all(|(name, it)| now.get(name).is_some_and(|now| extends(now, it)))
        }
        (Value::Array(now), Value::Array(stored)) => {
            now.len() == stored.len() && now.iter().zip(stored).all(|(a, b)| extends(a, b))
        }
        _ => now == stored,
    }
}

#[test]
fn a_study_of_a_plain_problem_still_merges() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R {} study", word(&project("tests/stored/version-2/plain")))).exits(0);
    let summary: Value = serde_json::from_str(&desk.read("study/summary.json")).unwrap();
    assert_eq!(summary["heuristics"][0]["best_metrics"]["first"], 2.5);
    assert!(extends(&desk.json("merge study"), &summary));
    assert_eq!(desk.json("info study/worst/instance-0.json")["problem"], "own");
}

#[test]
fn symbols_still_decode() {
    let desk = Desk::new();
    let plan = format!(
        "{} {}",
        stored("solved/bucket/instance.json"),
        stored("solved/bucket/result.json")
    );
    desk.json(&format!("code decode {plan} {} --movie 0 --home p1 --out movie", stored("symbols")));
    assert_eq!(desk.read("movie"), "A very short movie.\n");
}

#[test]
fn a_certificate_of_an_instance_with_a_decimal_tie_still_checks() {
    let desk = Desk::new();
    desk.shell(&format!("cp {}/* .", word(&project("tests/stored/decimal-tie")))).exits(0);
    assert_eq!(
        desk.json("check instance.json result.json --proof proof.json")["status"],
        "optimal"
    );
}

#[test]
fn a_stored_answer_of_the_other_sign_refutes_its_claim() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R {}/* .", word(&project("tests/stored/version-2/signs")))).exits(0);
    for command in ["merge study", "audit m.lp --command 'cat a.json' --ratio 0.5 --out study"] {
        let result = desk.run(&format!("{command} --json")).exits(1).json();
        assert_eq!(result["heuristics"][0]["mean_ratio"], -0.75);
    }
}
