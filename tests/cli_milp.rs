//! Models from MPS and LP files, on the command line.

mod common;

use common::{Desk, project, word};
use serde_json::json;

fn sample(name: &str) -> String {
    word(&project("corpus/tests/samples").join(name))
}

#[test]
fn a_model_is_described_solved_proved_and_checked() {
    let desk = Desk::new();
    for (model, proof) in [(sample("plan.mps"), "p.vipr"), (sample("plan.lp"), "p.json")] {
        let info = desk.json(&format!("info {model}"));
        assert_eq!(
            json!([info["sense"], info["variables"], info["integers"]]),
            json!(["maximize", 6, 3])
        );
        let result = desk.json(&format!("solve {model} --proof {proof}"));
        assert_eq!(
            json!([result["objective_exact"], result["assurance"]]),
            json!(["118/5", "certificate"])
        );
        desk.write("result.json", result.to_string());
        for solution in ["result.json --tolerance 0", &sample("plan.sol")] {
            assert_eq!(
                desk.json(&format!("check {model} {solution} --proof {proof}"))["status"],
                "optimal"
            );
        }
    }
}

#[test]
fn a_floating_point_answer_is_mended_but_not_improved() {
    let desk = Desk::new();
    let check = format!("check {} a.sol", sample("plan.lp"));
    desk.write("a.sol", "x 2.9999999999\ny 0.25\nz -0.85000000001\nb 1\nk 2\n");
    let result = desk.json(&check);
    assert!(
        result["mended"] == true && (result["objective"].as_f64().unwrap() - 23.35).abs() < 1e-8
    );
    desk.run(&format!("{check} --tolerance 0")).exits(1);
    desk.write("a.sol", "x 3\nb 1\nk 2\nw 0\n");
    assert!(desk.run(&check).exits(1).stdout.contains("unknown-variable"));
}

#[test]
fn unbounded_rests_on_a_ray_that_check_checks() {
    let desk = Desk::new();
    desk.write("m.lp", "max\n x\nst\n 2 x - 3 y = 1\ngeneral\n x y\nend\n");
    let mut result = desk.json("solve m.lp");
    assert_eq!(json!([result["status"], result["objective"]]), json!(["unbounded", null]));
    desk.write("r.json", result.to_string());
    assert_eq!(desk.json("check m.lp r.json")["status"], "unbounded");
    result["solution"]["ray"] = json!({"x": 1, "y": 1});
    desk.write("r.json", result.to_string());
    desk.run("check m.lp r.json").exits(1);
}

#[test]
fn the_smallest_doubles_count_exactly() {
    let desk = Desk::new();
    for exponent in [35, 200, 323] {
        desk.write(
            "m.lp",
            format!("min\n a\nst\n a + 1e-{exponent} b >= 3\nbounds\n b <= 1\nend\n"),
        );
        let result = desk.json("solve m.lp");
        let optimum = format!("2{}/1{}", "9".repeat(exponent), "0".repeat(exponent));
        assert_eq!(
            json!([result["status"], result["objective_exact"]]),
            json!(["optimal", optimum])
        );
    }
}

#[test]
fn an_audit_rates_an_answer_to_a_maximum() {
    let desk = Desk::new();
    desk.write("m.lp", "max\n x\nst\n 2 x <= 9\ngeneral\n x\nend\n");
    desk.write("a.json", r#"{"values": {"x": 3}}"#);
    let audit = "audit m.lp --command 'cat a.json' --ratio";
    assert_eq!(desk.json(&format!("{audit} 3/4"))["heuristics"][0]["worst_ratio"], 0.75);
    desk.run(&format!("{audit} 0.76")).exits(1);
}

#[test]
fn stored_results_and_certificates_still_check() {
    let desk = Desk::new();
    desk.shell(&format!("cp {}/* .", word(&project("tests/stored/milp-1")))).exits(0);
    for proof in ["proof.json", "proof.vipr"] {
        assert_eq!(
            desk.json(&format!("check instance.json result.json --proof {proof}"))["status"],
            "optimal"
        );
    }
    assert_eq!(desk.json("check unbounded.json ray.json")["status"], "unbounded");
}

#[test]
fn highs_solves_on_its_word_or_says_how_to_get_it() {
    let desk = Desk::new();
    for instance in [&sample("plan.lp"), "kpuflp/abilene", "cr-ss-sp/congested-1"] {
        let ran = desk.run(&format!("solve {instance} --backend highs --json"));
        if !cfg!(feature = "highs") {
            ran.is_refused(&["no HiGHS", "feature `highs`"]);
            continue;
        }
        let ran = ran.exits(0);
        let result = ran.json();
        assert_eq!(
            json!([result["status"], result["assurance"], ran.stderr]),
            json!(["optimal", "solver", ""])
        );
        let optimum = desk.json(&format!("solve {instance}"))["objective"].as_f64().unwrap();
        assert!((result["objective"].as_f64().unwrap() / optimum - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_solve_begins_from_a_start_that_is_feasible() {
    let desk = Desk::new();
    desk.write("m.lp", "max\n x + y + z\nst\n one: x + y + z <= 1\nbinary\n x y z\nend\n");
    // Nothing beats these, so each is the result.
    for (start, chosen) in
        [("x 1\n", "x"), (r#"{"values": {"y": 1}}"#, "y"), ("z 0.99999999999\n", "z")]
    {
        desk.write("start", start);
        let result = desk.json("solve m.lp --start start");
        assert_eq!(
            json!([result["status"], result["solution"]["values"][chosen]]),
            json!(["optimal", 1])
        );
    }
    for (start, words) in [
        ("x 1\ny 1\n", ["start.txt", "the start is infeasible", "one"]),
        ("w 1\n", ["start.txt", "unknown variable", "w"]),
        (r#"{"solution": null}"#, ["start.txt", "solution", "none to start from"]),
        (r#"{"values": [1]}"#, ["start.txt", "values", "line 1"]),
    ] {
        desk.write("start.txt", start);
        desk.run("solve m.lp --start start.txt").is_refused(&words);
    }
    desk.run("solve - --start -").is_refused(&["standard input"]);
}

#[test]
fn an_audit_begins_from_the_best_answer() {
    for name in ["x", "y"] {
        let desk = Desk::new();
        desk.write("m.lp", "max\n x + y\nst\n x + y <= 1\nbinary\n x y\nend\n");
        desk.write("none.json", r#"{"values": {}}"#);
        desk.write("best.json", json!({ "values": { name: 1 } }).to_string());
        desk.run(&format!(
            "audit m.lp --command 'cat none.json' --command 'cat best.json' --out {name}"
        ))
        .exits(0);
        let stored = desk.shell(&format!("cat {name}/optima/*")).exits(0).stdout;
        assert!(stored.contains(&format!(r#""{name}":1"#)), "{stored}");
    }
}

#[test]
fn with_two_threads_a_long_proof_is_checked_as_it_grows() {
    // Items that come as near as they can to half of three weights, which takes a large tree.
    let weight = |row: u64, item: u64| 100 + (row * 31 + item * 17 + 5).pow(3) % 887;
    let row = |row| {
        let terms: Vec<_> = (0..17).map(|item| format!("{} x{item}", weight(row, item))).collect();
        let half = (0..17).map(|item| weight(row, item)).sum::<u64>() / 2;
        format!("{} + miss{row} = {half}\n", terms.join(" + "))
    };
    let items: Vec<_> = (0..17).map(|item| format!("x{item}")).collect();
    let rows: String = (0..3).map(row).collect();
    let desk = Desk::new();
    desk.write(
        "split.lp",
        format!("Minimize\nmiss0 + miss1 + miss2\nst\n{rows}Binaries\n{}\nEnd\n", items.join(" ")),
    );
    let ran = desk.run("solve split.lp --threads 2 --verbose --json");
    assert!(ran.stderr.contains("as it grows"), "{}", ran.stderr);
    let (grown, kept) = (ran.json(), desk.json("solve split.lp --threads 2 --proof p.vipr"));
    assert_eq!(json!([grown["status"], grown["assurance"]]), json!(["optimal", "certificate"]));
    assert_eq!(grown["objective_exact"], kept["objective_exact"]);
    assert!(grown["statistics"]["proof_bytes"].as_u64() > Some(1 << 20));
    assert!(desk.read("p.vipr").contains("\nDER "));
}
