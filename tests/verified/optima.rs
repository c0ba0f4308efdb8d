//! What `solve --proof` writes is covered, and settles its instance.

use cdnopt_corpus::named;
use cdnopt_models::Problem;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_solvers::{Method, ProofKind, methods};

use crate::common::{project, shared, word};
use crate::program::{Checker, exact, solve};

const COVERED: [&str; 4] = ["kpuflp", "rainbow", "bundle", "maus"];

/// Solves `instance.json`, and returns the certificate.
#[track_caller]
fn assert_verified(checker: &Checker, proof: &str, flags: &str) -> String {
    let result = checker.desk.json(&format!("solve instance.json --proof {proof} {flags}"));
    checker.desk.write("result.json", result.to_string());
    let report = checker.run(&["instance.json", "result.json", proof]).exits(0).json();
    assert_eq!(report["status"], "optimal", "{}", checker.desk.read("instance.json"));
    assert_eq!(report["objective_exact"], result["objective_exact"]);
    assert_eq!(report["proven_bound_exact"], result["objective_exact"]);
    checker.desk.read(proof)
}

#[test]
fn every_named_instance_is_verified_in_both_formats() {
    let Some(checker) = Checker::find() else { return };
    let covered = || named::ALL.iter().filter(|named| COVERED.contains(&named.problem()));
    assert!(covered().count() >= 27);
    for named in covered() {
        checker.desk.write("instance.json", named.text);
        assert_verified(&checker, "proof.json", "");
        assert_verified(&checker, "proof.vipr", "");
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
        if COVERED.iter().any(|problem| entry.file_name().to_string_lossy().starts_with(problem)) {
            checker.desk.shell(&format!("cat {} > instance.json", word(&entry.path()))).exits(0);
            assert_verified(&checker, "proof.json", "");
            verified += 1;
        }
    }
    assert!(verified >= 9);
}

#[test]
fn stored_certificates_are_verified() {
    let Some(checker) = Checker::find() else { return };
    for problem in COVERED {
        let folder = project("tests/stored/version-1/solved").join(problem);
        for proof in ["proof.json", "proof.vipr"] {
            let files = ["instance.json", "result.json", proof].map(|name| folder.join(name));
            let files = files.each_ref().map(|path| path.to_str().expect("it is text"));
            assert_eq!(checker.run(&files).exits(0).json()["status"], "optimal");
        }
    }
}

fn verify_samples<P: Problem>(checker: &Checker, method: &Method<P>, scope: &Scope) {
    for Case { instance, .. } in Case::<P>::samples(scope, 1).take(100) {
        for kind in [ProofKind::Json, ProofKind::Vipr] {
            let solved = solve(method, &instance, kind);
            let report = checker.check(&solved.instance, &solved.solution, &solved.proof).json();
            assert_eq!(report["status"], "optimal", "{report} of {}", solved.instance);
            assert_eq!(exact(&report["proven_bound_exact"]), Some(solved.optimum));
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
