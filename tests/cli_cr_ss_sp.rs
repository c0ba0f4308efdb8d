//! The commands of the CR-SS-SP paper, end to end.

mod common;

use common::{Desk, shared, word};

/// No placement is stable when each server has one neighbour.
const RESTLESS: &str = r#"{
  "problem": "cr-ss-sp", "segments": 2, "budget": 3, "repository": "origin",
  "servers": [
    {"id": "s0", "demand": 1, "popularity": [2, 5]},
    {"id": "s1", "demand": 1, "popularity": [1, 3]},
    {"id": "s2", "demand": 1, "popularity": [2, 2]}],
  "links": [
    {"from": "s0", "to": "s1", "delay": 2},
    {"from": "s0", "to": "s2", "delay": 3},
    {"from": "s0", "to": "origin", "delay": 3}]
}"#;

#[test]
fn the_distributed_heuristic_says_how_it_ended() {
    let desk = Desk::new();
    desk.write("restless.json", RESTLESS);
    for (flags, ending) in [
        ("--neighbours 1", "cycle"),
        ("--neighbours 1 --max-rounds 1", "round-limit"),
        ("--neighbours 2", "converged"),
    ] {
        let result = desk.json(&format!("run cr-ss-sp restless.json {flags}"));
        assert_eq!(result["ending"], ending);
        assert!(["rounds", "messages", "bytes"].iter().all(|name| result[name].as_u64() > Some(0)));
    }
}

#[test]
fn a_congested_instance_is_solved_checked_and_simulated() {
    let desk = Desk::new();
    desk.shell(
        "cdnopt generate cr-ss-sp --preset congested > instance.json
         cdnopt solve instance.json --proof proof.json --json > result.json",
    )
    .exits(0);
    let checked = desk.json("check instance.json result.json --proof proof.json --tolerance 0");
    assert_eq!((&checked["proof_valid"], &checked["status"]), (&true.into(), &"optimal".into()));
    let simulated =
        desk.json("simulate instance.json --solution result.json --policy mpf --minutes 30");
    let delay = |policy: usize| simulated["policies"][policy]["user_delay"]["mean"].as_f64();
    assert_eq!(simulated["policies"][1]["policy"], "fixed");
    assert!(delay(1) > Some(0.0) && delay(1) < delay(0));
    desk.run("solve instance.json --backend z3").is_refused(&["queues", "--backend cbc"]);
    desk.run("solve instance.json --proof proof.vipr").is_refused(&[".json"]);
}

#[test]
fn simulate_compares_the_five_policies_and_refuses_bad_input() {
    let desk = Desk::new();
    let table = desk.run("simulate cr-ss-sp/iij --minutes 60").exits(0).stdout;
    let heading = ["policy", "cr-ss-sp", "random", "most-popular-first", "lru", "local-greedy"];
    assert!(table.split_whitespace().take(6).eq(heading) && table.contains('±'), "{table}");
    desk.write("wrong.json", r#"{"stored": [[9]]}"#);
    for (arguments, words) in [
        ("cr-ss-sp/iij --policy lrru", ["--policy", "\"lru\""]),
        ("cr-ss-sp/iij --bitrate 0", ["--bitrate", "more than 0"]),
        ("cr-ss-sp/iij --minutes 1e20", ["limit", "--minutes"]),
        ("cr-ss-sp/iij --solution wrong.json", ["solution", "wrong-length"]),
        ("kpuflp/iij", ["kpuflp/iij", "\"cr-ss-sp\" is needed"]),
    ] {
        desk.run(&format!("simulate {arguments}")).is_refused(&words);
    }
}

#[test]
fn the_instances_of_table_2_are_certified() {
    let Some(folder) = shared("cases/large") else { return };
    let solve = |name: &str| {
        let result = Desk::new().json(&format!("solve {}", word(&folder.join(name))));
        assert_eq!(result["status"], "optimal");
        assert_eq!(result["assurance"], "certificate");
        result["objective"].as_f64().expect("a number")
    };
    let uncongested = solve("cr-ss-sp-1200-uncongested.json");
    assert!((uncongested - 0.038_686_100_38).abs() < 1e-11);
    assert!(solve("cr-ss-sp-1200.json") > uncongested);
}
