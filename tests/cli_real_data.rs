//! Files of the field as inputs of `info`, `solve`, `generate` and `audit`, and files that are none.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use common::{Desk, project, shared, word};

fn with_samples() -> Desk {
    let desk = Desk::new();
    for entry in project("corpus/tests/samples").read_dir().expect("it exists").flatten() {
        desk.write(&entry.file_name().to_string_lossy(), fs::read(entry.path()).expect("a file"));
    }
    desk
}

/// The files of the checkout that are not made to be read by cdnopt, nor left by a tool.
fn other_files(folder: &Path, found: &mut Vec<PathBuf>) {
    const INPUTS: &[&str] =
        &["corpus/tests/samples", "tests/stored", ".fuzz/corpus", ".fuzz/artifacts"];
    const INPUT_ENDINGS: &[&str] = &["json", "ipynb", "mps", "lp"];
    for path in folder.read_dir().expect("it is readable").flatten().map(|entry| entry.path()) {
        // Build folders, caches and Python's environments mark themselves.
        let is_made = ["CACHEDIR.TAG", "pyvenv.cfg"].iter().any(|mark| path.join(mark).exists());
        let is_skipped = [".git", "target"].iter().chain(INPUTS).any(|name| path.ends_with(name));
        if is_made || is_skipped || path.is_symlink() {
            continue;
        }
        if path.is_dir() {
            other_files(&path, found);
        } else if !path.extension().is_some_and(|end| INPUT_ENDINGS.iter().any(|it| end == *it)) {
            found.push(path);
        }
    }
}

#[test]
fn no_other_file_of_the_repository_is_a_network_or_an_instance() {
    let (desk, mut files) = (Desk::new(), Vec::new());
    other_files(&project(""), &mut files);
    assert!(files.iter().any(|path| path.ends_with("Cargo.lock")) && files.len() > 500);
    for path in files {
        for command in ["info", "solve --k 1"] {
            let ran = desk.run(&format!("{command} {}", word(&path)));
            assert!(ran.code == 2 && !ran.stderr.contains("--k"), "{}: {ran:#?}", path.display());
        }
    }
}

#[test]
fn info_tells_what_a_file_holds_and_where_delays_come_from() {
    let desk = with_samples();
    assert_eq!(
        desk.json("info trace.csv"),
        json!({"format": "requests", "requests": 3, "items": 2})
    );
    assert_eq!(desk.json("info sites.csv"), json!({"format": "positions", "positions": 3}));
    assert_eq!(desk.json("info long-od.csv")["clients"], 2);
    desk.write("mixed.csv", "source,target,rtt_ms,length_km\na,b,120,\nb,c,,100\nc,d,,\n");
    let network = desk.json("info mixed.csv");
    assert_eq!(network["delays_from"], json!({"round_trip": 1, "length": 1, "default": 1}));
    assert_eq!([&network["least_delay_ms"], &network["greatest_delay_ms"]], [0.5, 60.0]);
    let log = "time,object\n".to_owned() + &"1,a\n2,b\n".repeat(200_000);
    assert_eq!(desk.run_with_input("info - --json", &log).exits(0).json()["requests"], 400_000);
}

#[test]
fn tables_of_other_layouts_are_solved() {
    let desk = with_samples();
    desk.write("numbered.csv", "client,facility,distance\n1,1,1.5\n1,2,3.5\n2,1,4.5\n2,2,2.5\n");
    for (arguments, optimum) in [
        ("long-od.csv --k 1", 65),
        ("numbered.csv --k 2", 12),
        ("ufllib-simple.txt", 18),
        ("ping-missing.csv --k 3 --fill shortest-paths", 560),
        ("ping-missing.csv --k 3 --fill 1", 282),
    ] {
        assert_eq!(desk.json(&format!("solve {arguments}"))["objective"], optimum, "{arguments}");
    }
    desk.run("solve ping-missing.csv --k 1").is_refused(&["line 2: column 4", "--fill"]);
    desk.run("solve pmed.txt --k 2").is_refused(&["p-median is not `kpuflp`"]);
    desk.run("audit ping-missing.csv --k 2 --fill 9 --out out").exits(0);
}

#[test]
fn public_tables_reach_their_optima() {
    let Some(data) = shared("data") else { return };
    for (name, k, optimum) in
        [("spopt/sf-distances.csv", 3, 8_559_161_693.378_9), ("ufllib/B1.1", 1, 23_468.0)]
    {
        let result = Desk::new().json(&format!("solve {} --k {k}", word(&data.join(name))));
        assert_eq!(result["status"], "optimal");
        assert!((result["objective"].as_f64().unwrap() - optimum).abs() < 1e-3, "{result}");
    }
}

#[test]
fn generated_instances_on_real_data_are_solved() {
    let desk = with_samples();
    for arguments in [
        "kpuflp --sites sites.csv --users sites.csv --k 2",
        "rainbow --sites sites.csv",
        "cr-ss-sp --popularity ratings.csv --topology repetita.graph",
        "bucket --popularity counts.csv",
        "maus --topology sndlib.xml --edge-servers 3",
    ] {
        desk.write("made.json", desk.run(&format!("generate {arguments}")).exits(0).stdout);
        assert_eq!(desk.json("solve made.json")["status"], "optimal", "{arguments}");
    }
    desk.run("generate kpuflp --sites - --users -").is_refused(&["only one"]);
}

#[test]
fn an_audit_resumes_only_on_the_same_content() {
    let desk = with_samples();
    for (problem, flag, file, edit) in [
        ("kpuflp", "sites", "sites.csv", ("46.9", "47")),
        ("bucket", "popularity", "counts.csv", ("1200", "12")),
    ] {
        let audit = format!("audit --problem {problem} --count 1 --out {flag} --{flag}");
        desk.run(&format!("{audit} {file}")).exits(0);
        desk.write("moved", desk.read(file));
        desk.run(&format!("{audit} moved")).exits(0);
        desk.write("moved", desk.read(file).replace(edit.0, edit.1));
        desk.run(&format!("{audit} moved")).is_refused(&[flag]);
    }
}
