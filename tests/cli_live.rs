//! Live delivery and the reductions, through the command line.

mod common;

use common::{Desk, shared, word};
use serde_json::{Value, json};

const CYCLE: &str = "p edge 6 6\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 6\ne 6 1\n";
const TARGETS: [&str; 2] = ["rainbow", "cr-ss-sp"];

#[test]
fn a_formula_is_decided_with_a_witness_of_signed_literals() {
    let desk = Desk::new();
    desk.write("yes.cnf", "p cnf 3 4\n1 1 0\n-1 -2 0\n2 3 0\n3 -3 0\n");
    desk.write("no.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    for backend in ["auto", "cbc", "z3"] {
        let decide = |file| desk.json(&format!("reduce 3sat {file} --decide --backend {backend}"));
        let (yes, no) = (decide("yes.cnf"), decide("no.cnf"));
        assert_eq!((&yes["answer"], &yes["witness"]), (&json!(true), &json!([1, -2, 3])));
        assert_eq!((&no["answer"], &no["witness"]), (&json!(false), &Value::Null));
    }
}

#[test]
fn a_printed_target_is_an_instance_with_its_threshold() {
    let desk = Desk::new();
    desk.write("no.cnf", "p cnf 1 3\n1 0\n0\n-1 0\n");
    desk.write("cycle.col", CYCLE);
    for (source, threshold, optimum) in [
        ("3sat no.cnf", json!(3), "1"),
        ("domatic cycle.col --k 3 --to rainbow", json!(18), "18"),
        ("domatic cycle.col --k 3 --to cr-ss-sp", json!("2/3"), "2/3"),
    ] {
        let printed = desk.run(&format!("reduce {source}")).exits(0);
        assert_eq!(printed.json()["threshold"], threshold);
        let solved = desk.run_with_input("solve - --json", &printed.stdout).exits(0).json();
        assert_eq!(solved["objective_exact"], optimum);
    }
}

#[test]
fn a_graph_is_split_into_lists_of_its_ids() {
    let desk = Desk::new();
    desk.write("cycle.col", CYCLE);
    for target in TARGETS {
        let reduce = |flags| desk.json(&format!("reduce domatic cycle.col --to {target} {flags}"));
        let sets = json!([["1", "4"], ["2", "5"], ["3", "6"]]);
        assert_eq!(reduce("--k 3 --decide")["witness"], sets);
        assert_eq!(reduce("--k 4 --decide")["answer"], false);
        assert_eq!(reduce("--k 1000000000000000 --decide")["answer"], false);
        let found = reduce("");
        assert_eq!((&found["domatic_number"], &found["witness"]), (&json!(3), &sets));
    }
}

#[test]
fn every_component_of_a_graph_counts() {
    let desk = Desk::new();
    desk.write("parts.col", "p edge 4 3\ne 1 2\ne 2 3\ne 3 1\n");
    for target in TARGETS {
        let found = desk.json(&format!("reduce domatic parts.col --to {target} --decide"));
        assert_eq!(found["domatic_number"], 1);
    }
}

#[test]
fn the_time_limit_leaves_the_answer_open() {
    let desk = Desk::new();
    desk.write("no.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!(desk.json("reduce 3sat no.cnf --decide --time-limit 1e-9")["answer"], Value::Null);
}

#[test]
fn sources_past_the_limits_are_refused() {
    let desk = Desk::new();
    desk.write("wide.cnf", "p cnf 1000000 1\n1 0\n");
    desk.write("large.col", "p edge 5000 1\ne 1 2\n");
    desk.run("reduce 3sat wide.cnf").is_refused(&["wide.cnf", "variables", "limit"]);
    for target in TARGETS {
        let reduce = |k| desk.run(&format!("reduce domatic large.col --to {target} --k {k}"));
        reduce(2).is_refused(&["large.col", "nodes", "limit"]);
        reduce(0).is_refused(&["--k"]);
    }
}

#[test]
fn delivery_trees_are_drawn() {
    let desk = Desk::new();
    for (case, node) in [("maus/unfed-cycle", "\"u\""), ("bundle/small-1", "\"1 edge server\"")] {
        desk.run(&format!("solve {case} --dot trees.dot")).exits(0);
        let drawing = desk.read("trees.dot");
        assert!(drawing.starts_with("digraph") && drawing.contains(node), "{drawing}");
        assert_eq!(drawing.matches(" -> ").count(), 2);
    }
}

#[test]
fn the_published_answers_of_satlib_are_found() {
    let Some(folder) = shared("data/satlib") else { return };
    let satisfiable = ["uf20-01", "uf50-01", "aim-50-2_0-yes1-1", "par8-1-c"];
    let unsatisfiable = ["uuf50-01", "aim-50-1_6-no-1", "hole6"];
    for name in satisfiable.iter().chain(&unsatisfiable) {
        let file = word(&folder.join(format!("{name}.cnf")));
        let decided = Desk::new().json(&format!("reduce 3sat {file} --decide"));
        assert_eq!(decided["answer"], satisfiable.contains(name), "{name}");
    }
}

#[test]
fn the_domatic_numbers_of_the_colouring_graphs_are_found() {
    let Some(folder) = shared("data/dimacs-col") else { return };
    for (name, known) in [("jean", 1), ("myciel3", 2), ("myciel4", 4)] {
        let file = word(&folder.join(format!("{name}.col")));
        for target in TARGETS {
            let found = Desk::new().json(&format!("reduce domatic {file} --to {target}"));
            assert_eq!(found["domatic_number"], known, "{name} to {target}");
        }
    }
}

#[test]
fn large_cases_are_certified() {
    let Some(folder) = shared("cases/large") else { return };
    let desk = Desk::new();
    for (name, optimum) in [("bundle-1000", 44_521), ("maus-1", 341), ("maus-2", 436)] {
        let file = word(&folder.join(format!("{name}.json")));
        desk.write(
            "result.json",
            desk.json(&format!("solve {file} --proof proof.json")).to_string(),
        );
        let checked = desk.json(&format!("check {file} result.json --proof proof.json"));
        assert_eq!([&checked["objective"], &checked["proven_bound"]], [optimum; 2], "{name}");
    }
}
