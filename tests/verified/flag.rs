//! `--verified` in the commands, and its counterparts in the library.

use std::os::unix::fs::PermissionsExt;

use cdnopt::problems::boxes::Kpuflp;
use cdnopt::{Assurance, Options, Settings};

use crate::common::{Desk, Ran, project, word};
use crate::program::Checker;

const COMMANDS: [&str; 4] = [
    "solve kpuflp/random-1 --proof proof.json --json > result.json && cdnopt solve kpuflp/random-1",
    "check kpuflp/random-1 result.json --proof proof.json",
    "audit --problem maus --count 2 --heuristic greedy",
    "hunt --problem bundle --heuristic bundle-delivery --count 20 --out worst",
];

fn run(desk: &Desk, program: &str, command: &str) -> Ran {
    desk.shell(&format!("export CDNOPT_VERIFIED={program}; cdnopt {command}"))
}

#[test]
fn a_stored_argument_of_prices_alone_is_completed_and_verified() {
    let Some(Checker { program, desk }) = Checker::find() else { return };
    for folder in ["cr-ss-sp", "cr-ss-sp-queues"] {
        let folder = word(&project("tests/stored/version-1/solved").join(folder));
        let files =
            format!("{folder}/instance.json {folder}/result.json --proof {folder}/proof.json");
        let ran = run(&desk, &word(&program), &format!("check {files} --verified --json"));
        assert_eq!(ran.exits(0).json()["assurance"], "verified");
    }
}

#[test]
fn a_false_certificate_is_refused_as_without_the_flag() {
    let Some(Checker { program, desk }) = Checker::find() else { return };
    for problem in ["kpuflp", "rainbow", "bundle", "maus", "bucket", "cr-ss-sp"] {
        let folder = project("tests/stored/version-1/solved").join(problem);
        let proof = std::fs::read_to_string(folder.join("proof.json")).unwrap();
        desk.write("false.json", proof.replacen(r#""bound": ""#, r#""bound": "1"#, 1));
        let folder = word(&folder);
        let check = format!("check {folder}/instance.json {folder}/result.json --proof false.json");
        let [plain, twice] = ["", "--verified"]
            .map(|flag| run(&desk, &word(&program), &format!("{check} {flag} --json")).exits(1));
        assert_eq!((&twice.json()["proof_valid"], twice.json()), (&false.into(), plain.json()));
    }
}

#[test]
fn just_the_flag_gives_the_assurance() {
    let Some(Checker { program, desk }) = Checker::find() else { return };
    desk.shell("cdnopt generate milp --seed 1 > model.json").exits(0);
    for command in COMMANDS.into_iter().chain(["solve model.json"]) {
        let assurance = |flag| {
            let ran = run(&desk, &word(&program), &format!("{command} --json {flag}"));
            ran.exits(0).json()["assurance"].clone()
        };
        assert_eq!([assurance("--verified"), assurance("")], ["verified", "certificate"]);
    }
    run(&desk, &word(&program), "solve merging/mpatch --verified").is_refused(&["not covered"]);
    desk.write("result.json", r#"{"labels": []}"#);
    run(&desk, &word(&program), &format!("{} --verified", COMMANDS[1])).exits(1);

    let instance: Kpuflp = cdnopt::generate(&Settings::new(), None, 0).unwrap();
    let verified = cdnopt::solve_verified(&instance, &Options::new()).unwrap();
    assert_eq!(verified.assurance(), Some(Assurance::Verified));
}

#[test]
fn a_disagreement_is_exit_code_3_and_keeps_the_files() {
    let desk = Desk::new();
    desk.write("sceptic", "#!/bin/sh\necho '{\"feasible\": true, \"proof_valid\": false}'; exit 1");
    std::fs::set_permissions(desk.path("sceptic"), PermissionsExt::from_mode(0o755)).unwrap();
    for command in COMMANDS.map(|command| format!("{command} --verified")) {
        let ran = run(&desk, "./sceptic", &command).exits(3);
        let folder = ran.stderr.split_whitespace().last().unwrap();
        assert!(desk.read(&format!("{folder}/instance.json")).contains("problem"));
        run(&desk, "./absent", &command).is_refused(&["make verified"]);
    }
}
