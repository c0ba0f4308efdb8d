//! The VIPR checker on valid proofs, on false ones, and on valid ones with one flaw each.

use cdnopt_verify::ProofError;
use cdnopt_verify::vipr::check;

const SPLIT: &str = include_str!("proofs/valid/split.vipr");
const CUTOFF: &str = include_str!("proofs/valid/cutoff.vipr");
const PARITY: &str = include_str!("proofs/valid/parity.vipr");

/// The line and the rule at which a proof fails.
fn failure(proof: &str) -> Option<(usize, &'static str)> {
    match check(proof.as_bytes()) {
        Err(ProofError::Invalid { line, rule, .. }) => Some((line?, rule)),
        _ => None,
    }
}

fn changed(proof: &str, from: &str, to: &str) -> String {
    assert!(proof.contains(from), "{from}");
    proof.replace(from, to)
}

#[test]
fn valid_proofs_pass() {
    for proof in [SPLIT, CUTOFF, PARITY] {
        assert!(check(proof.as_bytes()).is_ok(), "{proof}");
        assert_eq!(check(proof.replace('\n', "\r\n").as_bytes()), check(proof.as_bytes()));
    }
}

#[test]
fn false_proofs_fail_with_the_line_and_the_rule() {
    assert_eq!(failure(include_str!("proofs/invalid/open-assumption.vipr")), Some((15, "RTP")));
    assert_eq!(failure(include_str!("proofs/invalid/rnd-continuous.vipr")), Some((13, "rnd")));
    assert_eq!(failure(include_str!("proofs/invalid/sol-cutoff.vipr")), Some((14, "sol")));
    assert_eq!(failure(include_str!("proofs/invalid/uns-fractional.vipr")), Some((17, "uns")));
    assert_eq!(failure(include_str!("proofs/invalid/wrong-sign.vipr")), Some((14, "lin")));
}

#[test]
fn each_condition_of_each_rule_is_needed() {
    for (proof, from, to, expected) in [
        (SPLIT, "high G 2", "high G 3", (18, "uns")),
        (SPLIT, "INT 2\n0 1", "INT 1\n0", (18, "uns")),
        (SPLIT, "done L 1", "done L 0", (18, "uns")),
        (SPLIT, "uns 1 1 3 2", "uns 1 2 3 1", (18, "RTP")),
        (SPLIT, "{ asm } 4\nnone", "{ asm } 3\nnone", (18, "uns")),
        (SPLIT, "lin 2 0 -1 2 2", "lin 2 0 1 2 2", (17, "lin")),
        (SPLIT, "lin 2 0 -1 2 2", "lin 2 0 -1 2 3", (17, "lin")),
        (SPLIT, "range 1 1", "range 1 1/2", (18, "RTP")),
        (SPLIT, "range 1 1", "range 2 inf", (11, "RTP")),
        (SPLIT, "best 1 0 1", "best 1 0 3/2", (13, "SOL")),
        (SPLIT, "best 1 0 1", "best 1 0 2", (13, "SOL")),
        (CUTOFF, "better L 0", "better L -1", (15, "sol")),
        (CUTOFF, "INT 1\n0", "INT 0\n", (15, "sol")),
        (CUTOFF, "range 1 1", "infeas", (15, "sol")),
        (CUTOFF, "SOL 1\nbest 1 0 1", "SOL 0\n", (15, "sol")),
        (PARITY, "rnd 1 0 0.5", "rnd 1 0 0.25", (14, "rnd")),
        (PARITY, "up G 1", "up G 2", (14, "rnd")),
        (PARITY, "up G 1", "up E 1", (14, "rnd")),
    ] {
        assert_eq!(failure(&changed(proof, from, to)), Some(expected), "{to}");
    }
}

#[test]
fn malformed_proofs_are_unreadable() {
    for (from, to) in [
        ("VER 1.0", "VER 2.0"),
        ("VAR 2", "VAR 99999999999999"),
        ("DER 4", "DER 5"),
        ("2 } -1", "2 } -1 more"),
        ("cap L 3 2 0 2 1 2", "cap L 3 2 0 2 0 2"),
        ("cap L 3 2 0 2 1 2", "cap L 3 2 0 2 2 2"),
        ("cap L 3", "cap L 3/0"),
        ("lin 2 0 -1 2 2", "lin 1 3 1"),
    ] {
        let verdict = check(changed(SPLIT, from, to).as_bytes());
        assert!(matches!(verdict, Err(ProofError::Unreadable(_))), "{to}: {verdict:?}");
    }
}

#[test]
fn version_1_1_is_read_unless_a_step_is_left_out() {
    let later = changed(SPLIT, "VER 1.0", "VER 1.1");
    assert_eq!(check(later.as_bytes()), check(SPLIT.as_bytes()));
    let message = |to: &str| check(changed(&later, "lin 2 0", to).as_bytes()).unwrap_err();
    assert!(message("lin weak { 0 } 2 0").to_string().contains("viprcomp"));
    assert!(message("lin incomplete 0").to_string().contains("viprcomp"));
    assert!(!message("lin two 0").to_string().contains("viprcomp"));
}

#[test]
fn the_mark_global_is_passed_over_and_proves_nothing() {
    let mark = |proof: &str| changed(proof, "} -1", "} -1 global");
    assert_eq!(check(mark(SPLIT).as_bytes()), check(SPLIT.as_bytes()));
    assert_eq!(check(changed(SPLIT, "done", "global").as_bytes()), check(SPLIT.as_bytes()));
    let open = mark(include_str!("proofs/invalid/open-assumption.vipr"));
    assert_eq!(failure(&open), Some((15, "RTP")));
}

#[test]
fn assumptions_are_shared_or_else_refused_at_the_limit() {
    const N: usize = 4000;
    let proof = |reason: &dyn Fn(usize) -> String| {
        let rows = (0..=2 * N).map(|row| format!("r G 0 0 {{ {} }} -1\n", reason(row)));
        let start = "VER 1.0 VAR 1 x INT 0 OBJ min 0 CON 0 0 RTP range -inf inf SOL 0 DER";
        format!("{start} {}\n{}", 2 * N + 1, rows.collect::<String>())
    };
    let all: String = (0..N).map(|row| format!(" {row} 1")).collect();
    let copies = proof(&|row| match row {
        ..N => "asm".into(),
        N => format!("lin {N}{all}"),
        _ => format!("lin 2 {} 1 {N} 1", row % N),
    });
    assert!(check(copies.as_bytes()).is_ok());
    let growing = proof(&|row| match row {
        ..=N => "asm".into(),
        _ => format!("lin 2 {} 1 {} 1", row - N - 1, row - 1),
    });
    let refusal = check(growing.as_bytes());
    assert!(matches!(refusal, Err(ProofError::Unreadable(why)) if why.cause().contains("limit")));
}
