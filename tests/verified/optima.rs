//! What `solve --proof` writes is covered, and settles its instance.

use cdnopt_corpus::named;
use cdnopt_models::bucket::Bucket;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Document, Problem};
use cdnopt_solvers::{Method, ProofKind, methods};

use crate::common::{project, shared, word};
use crate::program::{Checker, exact, settle, unrestricted};

const COVERED: [&str; 6] = ["kpuflp", "rainbow", "bundle", "maus", "bucket", "cr-ss-sp"];
/// The starts of the names of the large instances that are quick enough to solve here.
const LARGE: [&str; 5] = ["kpuflp", "bundle", "maus", "bucket-200", "cr-ss-sp-1200-uncongested"];

/// Solves `instance.json`, and returns the certificate.
#[track_caller]
fn assert_verified(checker: &Checker, proof: &str, flags: &str) -> String {
    let result = checker.desk.run(&format!("solve instance.json --proof {proof} {flags} --json"));
    let result = result.json();
    checker.desk.write("result.json", result.to_string());
    let report = checker.run(&["instance.json", "result.json", proof]).exits(0).json();
    assert!(result["status"] == "optimal" || result["status"] == "infeasible", "{result}");
    assert_eq!(report["status"], result["status"], "{}", checker.desk.read("instance.json"));
    assert_eq!(report["objective_exact"], result["objective_exact"]);
    let bound = exact(&report["proven_bound_exact"]).map(|bound| bound.to_f64());
    let is_near = |(ours, theirs): (f64, f64)| (ours - theirs).abs() <= 1e-14 * ours.abs();
    assert!(bound.zip(result["bound"].as_f64()).map_or(bound.is_none(), is_near), "{report}");
    checker.desk.read(proof)
}

#[test]
fn every_named_instance_is_verified_in_both_formats() {
    let Some(checker) = Checker::find() else { return };
    let covered = || named::ALL.iter().filter(|named| COVERED.contains(&named.problem()));
    assert!(covered().count() >= 45);
    for named in covered() {
        checker.desk.write("instance.json", named.text);
        assert_verified(&checker, "proof.json", "");
        if !named.text.contains("bandwidth") {
            assert_verified(&checker, "proof.vipr", "");
        }
        if named.problem() == "bundle" {
            for (formulation, variable) in [("default", "v_d_0"), ("levels", "v_full")] {
                let flags = format!("--formulation {formulation}");
                assert!(assert_verified(&checker, "proof.vipr", &flags).contains(variable));
            }
        }
    }
}

#[test]
fn the_large_instances_are_verified() {
    let (Some(checker), Some(folder)) = (Checker::find(), shared("cases/large")) else { return };
    let mut verified = 0;
    for entry in std::fs::read_dir(folder).expect("it is a folder").flatten() {
        if LARGE.iter().any(|start| entry.file_name().to_string_lossy().starts_with(start)) {
            checker.desk.shell(&format!("cat {} > instance.json", word(&entry.path()))).exits(0);
            assert_verified(&checker, "proof.json", "");
            verified += 1;
        }
    }
    assert!(verified >= 11);
}

#[test]
fn stored_certificates_are_verified() {
    let Some(checker) = Checker::find() else { return };
    let run = |folder: &str, proof| {
        let folder = project("tests/stored").join(folder);
        let files = ["instance.json", "result.json", proof].map(|name| folder.join(name));
        checker.run(&files.each_ref().map(|path| path.to_str().expect("it is text")))
    };
    for problem in COVERED {
        for proof in ["proof.json", "proof.vipr"] {
            let ran = run(&format!("version-1/solved/{problem}"), proof);
            if (problem, proof) == ("cr-ss-sp", "proof.json") {
                ran.is_refused(&["not covered", "cdnopt check --verified"]);
            } else {
                assert_eq!(ran.exits(0).json()["status"], "optimal");
            }
        }
    }
    for folder in ["cr-ss-sp-2/states", "cr-ss-sp-2/cases", "bucket-tiers"] {
        assert_eq!(run(folder, "proof.json").exits(0).json()["status"], "optimal");
    }
}

fn verify_samples<P: Problem>(checker: &Checker, method: &Method<P>, scope: &Scope) {
    for Case { instance, .. } in Case::<P>::samples(scope, 1).take(100) {
        for kind in [ProofKind::Json, ProofKind::Vipr] {
            if kind == ProofKind::Vipr && instance.liberties().contains(&"queues") {
                continue;
            }
            let solved = match settle(method, &instance, kind) {
                Ok(solved) => solved,
                Err(proof) => {
                    let text = Document::new(instance.clone()).to_json();
                    let report = checker.check(&text, r#"{"solution": null}"#, &proof).json();
                    assert_eq!(report["status"], "infeasible", "{report} of {text}");
                    continue;
                }
            };
            let report = checker.check(&solved.instance, &solved.solution, &solved.proof).json();
            assert_eq!(report["status"], "optimal", "{report} of {}", solved.instance);
            let bound = exact(&report["proven_bound_exact"]).expect("it is optimal");
            assert!(instance.precision().meets(&solved.optimum, &bound));
        }
    }
}

#[test]
fn the_models_are_rebuilt_for_every_shape_of_instance() {
    let Some(checker) = Checker::find() else { return };
    let scope = Scope::new().with_size(1..=5).with_k(1..=3).allowing("non-metric");
    verify_samples(&checker, &methods::boxes::KPUFLP, &scope.clone().allowing("setup-costs"));
    verify_samples(&checker, &methods::boxes::KPUFLP, &scope);
    verify_samples(&checker, &methods::boxes::RAINBOW, &scope);
    verify_samples(&checker, &methods::bundle::METHOD, &scope);
    verify_samples(&checker, &methods::maus::METHOD, &scope);
}

#[test]
fn bucket_is_verified_under_every_liberty() {
    let Some(checker) = Checker::find() else { return };
    verify_samples(&checker, &methods::bucket::METHOD, &unrestricted::<Bucket>(1..=3, 1..=2));
}

#[test]
fn cr_ss_sp_is_verified_under_every_liberty() {
    let Some(checker) = Checker::find() else { return };
    verify_samples(&checker, &methods::cr_ss_sp::METHOD, &unrestricted::<CrSsSp>(1..=4, 1..=3));
}

#[test]
fn what_is_not_covered_is_refused() {
    let Some(checker) = Checker::find() else { return };
    let text = |name| named::find(name).expect("it is named").text;
    let refusal = checker.check(text("merging/patching"), "{}", "");
    refusal.is_refused(&["not covered", "merging"]);

    checker.desk.write("instance.json", text("maus/random-1"));
    let result = checker.desk.json("solve instance.json --formulation paper --proof proof.vipr");
    checker.desk.write("result.json", result.to_string());
    let refusal = checker.run(&["instance.json", "result.json", "proof.vipr"]);
    refusal.is_refused(&["not covered", "paper"]);
}
