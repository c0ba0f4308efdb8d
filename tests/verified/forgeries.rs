//! Seeded changes to valid certificates. None may prove more than is true, and each that the Rust
//! checker still accepts must prove the same here.

use cdnopt_corpus::named;
use cdnopt_models::bucket::Bucket;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::json::Node;
use cdnopt_models::maus::Maus;
use cdnopt_models::milp::Milp;
use cdnopt_models::sketch::Case;
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_solvers::{Method, Options, ProofKind, methods};
use cdnopt_verify::{Proven, certificate};
use serde_json::{Value, json};

use crate::program::{Checker, Dice, exact, solve, unrestricted};

const FORGERIES: usize = 400;

fn changed(number: &Rational, dice: &mut Dice) -> Rational {
    let factor = dice.pick(&[(-1, 1), (0, 1), (1, 2), (2, 1), (1, 1), (1, 1)]);
    let shift = if *factor == (1, 1) { *dice.pick(&[-1, 1]) } else { 0 };
    number * Rational::new(factor.0, factor.1) + Rational::from(shift)
}

/// Changes a number, a sense or a rule, mostly after the program, or drops the last row.
fn forge_vipr(text: &str, dice: &mut Dice) -> String {
    let mut words: Vec<String> = text.split_whitespace().map(Into::into).collect();
    let position = |keyword| words.iter().position(|word| word == keyword).unwrap_or(0);
    let start = position(*dice.pick(&["OBJ", "RTP", "DER", "DER"]));
    let count = position("DER") + 1;
    if let (0, Ok(rows @ 2..)) = (dice.below(20), words[count].parse::<usize>()) {
        words[count] = (rows - 1).to_string();
        let ends: Vec<usize> = (0..words.len()).filter(|&at| words[at] == "}").collect();
        return words[..ends[ends.len().saturating_sub(2)] + 2].join(" ");
    }
    loop {
        let at = start + dice.below(words.len() - start);
        words[at] = match (words[at].as_str(), words[at].parse::<Rational>()) {
            (_, Ok(number)) => changed(&number, dice).to_string(),
            ("L" | "E" | "G", _) => dice.pick(&["L", "E", "G"]).to_string(),
            ("lin" | "rnd" | "asm" | "sol", _) => dice.pick(&["lin", "rnd", "sol"]).to_string(),
            ("min" | "max", _) => dice.pick(&["min", "max"]).to_string(),
            _ => continue,
        };
        return words.join(" ");
    }
}

fn forge_json(value: &mut Value, dice: &mut Dice) {
    match value {
        Value::Object(fields) if !fields.is_empty() => {
            let chosen = dice.below(fields.len());
            forge_json(fields.values_mut().nth(chosen).expect("it is in range"), dice);
        }
        Value::Array(items) if !items.is_empty() => {
            match (dice.below(8), dice.below(items.len())) {
                (0, chosen) => drop(items.remove(chosen)),
                (_, chosen) => forge_json(&mut items[chosen], dice),
            }
        }
        Value::String(text) if text.starts_with("VER") => *text = forge_vipr(text, dice),
        _ => {
            if let Ok(number) = serde_json::from_value(value.clone()) {
                *value = json!(changed(&number, dice));
            }
        }
    }
}

/// A forged certificate, and what the Rust checker says that it proves. A forger states whatever
/// the argument yields, and else a bound `beyond` the optimum.
fn forge<P: Problem>(
    (method, instance): (&Method<P>, &P),
    honest: &str,
    beyond: &Rational,
    dice: &mut Dice,
) -> (String, Option<Proven>) {
    let Ok(mut envelope) = serde_json::from_str::<Value>(honest) else {
        let forged = forge_vipr(honest, dice);
        let proven = certificate::check_vipr(instance, forged.as_bytes()).ok();
        return (forged, proven);
    };
    let proven = if let Some(argument) = envelope.get_mut("argument") {
        forge_json(argument, dice);
        let text = argument.to_string();
        (method.argument_check())(instance, Node::parse(&text).expect("it is JSON")).ok()
    } else {
        forge_json(&mut envelope["vipr"], dice);
        let text = envelope["vipr"].as_str().expect("it is text");
        certificate::check_vipr(instance, text.as_bytes()).ok()
    };
    envelope["proves"] = json!(proven.clone().unwrap_or(Proven::Bound(beyond.clone())));
    (envelope.to_string(), proven)
}

/// The certificate with its bound replaced wherever it is written after the program.
fn overstated(proof: &str, bound: &Rational, beyond: &Rational) -> String {
    let (program, rest) = proof.split_at(proof.find("RTP").unwrap_or(0));
    program.to_owned()
        + &rest
            .replace(&format!(" {bound} OBJ"), &format!(" {beyond} OBJ"))
            .replace(&format!("range {bound} {bound}"), &format!("range {beyond} {beyond}"))
}

fn attack<P: Problem>(method: &Method<P>, names: [&str; 2]) {
    let accepted = attack_by(&[ProofKind::Vipr, ProofKind::Json], FORGERIES, method, names);
    assert!(accepted < 3 * FORGERIES, "{accepted} were accepted");
}

/// Forges so many certificates of each kind for each instance, and returns how many passed.
fn attack_by<P: Problem>(
    kinds: &[ProofKind],
    count: usize,
    method: &Method<P>,
    names: [&str; 2],
) -> usize {
    let read = |name| named::find(name).expect("it is named").instance::<P>().expect("it is valid");
    attack_on(kinds, count, method, &names.map(read))
}

fn attack_on<P: Problem>(
    kinds: &[ProofKind],
    count: usize,
    method: &Method<P>,
    instances: &[P; 2],
) -> usize {
    let Some(checker) = Checker::find() else { return 0 };
    let mut dice = Dice::new(0);
    let mut accepted = 0;
    for &kind in kinds {
        let both = instances.each_ref().map(|instance| solve(method, instance, kind));
        for round in 0..2 * count {
            // One in five is handed in for the other instance, and one in three overstates.
            let own = round % 2;
            let target = (round + usize::from(round % 5 == 0)) % 2;
            let solved = &both[target];
            let sense = instances[target].sense();
            let beyond = &solved.optimum + Rational::from(sense.sign());
            let start = match round % 3 {
                0 => overstated(&both[own].proof, &both[own].optimum, &beyond),
                _ => both[own].proof.clone(),
            };
            let (forged, expected) =
                forge((method, &instances[target]), &start, &beyond, &mut dice);
            let ran = checker.check(&solved.instance, &solved.solution, &forged);
            let proven = (ran.code == 0).then(|| {
                exact(&ran.json()["proven_bound_exact"]).map_or(Proven::Infeasible, Proven::Bound)
            });
            let is_false = |proven: &Proven| proven.excludes(&solved.optimum, sense);
            assert!(
                !proven.as_ref().is_some_and(is_false),
                "{} accepts\n{forged}",
                solved.instance
            );
            assert!(expected.is_none() || proven == expected, "{ran:?} for\n{forged}");
            accepted += usize::from(proven.is_some());
        }
    }
    assert!((count / 20..2 * count * kinds.len()).contains(&accepted), "{accepted} were accepted");
    accepted
}

#[test]
fn no_forgery_proves_too_much_of_kpuflp() {
    attack(&methods::boxes::KPUFLP, ["kpuflp/random-2", "kpuflp/random-4"]);
}

#[test]
fn no_forgery_proves_too_much_of_rainbow() {
    attack(&methods::boxes::RAINBOW, ["rainbow/cycle7", "rainbow/tree"]);
}

#[test]
fn no_forgery_proves_too_much_of_bundle() {
    attack(&methods::bundle::METHOD, ["bundle/small-4", "bundle/small-5"]);
}

#[test]
fn no_forgery_proves_too_much_of_maus() {
    attack(&methods::maus::METHOD, ["maus/random-2", "maus/random-3"]);
}

#[test]
fn no_forgery_proves_too_much_of_bucket() {
    let (vipr, json) = ([ProofKind::Vipr], [ProofKind::Json]);
    attack_by(&vipr, 100, &methods::bucket::METHOD, ["bucket/q7-2", "bucket/lp-1"]);
    attack_by(&json, 100, &methods::bucket::BY_PRICES, ["bucket/lp-1", "bucket/lp-3"]);
}

#[test]
fn no_forgery_proves_too_much_of_cr_ss_sp() {
    let method = &methods::cr_ss_sp::METHOD;
    let both = [ProofKind::Vipr, ProofKind::Json];
    attack_by(&both, 100, method, ["cr-ss-sp/uncongested-2", "cr-ss-sp/uncongested-3"]);
    attack_by(&both[1..], 100, method, ["cr-ss-sp/congested-1", "cr-ss-sp/congested-2"]);
}

#[test]
fn no_forgery_proves_too_much_of_milp() {
    let model = |sense: &str| {
        let text = json!({
            "problem": "milp", "sense": sense, "constant": 2,
            "objective": { "x": 3, "y": 2, "z": -1 },
            "variables": [
                { "name": "x", "integer": true, "lower": -2.5, "upper": 9 },
                { "name": "y", "integer": true, "lower": -4 },
                { "name": "z", "lower": 0, "upper": 0.5 }
            ],
            "rows": [
                { "terms": { "x": 6, "y": 4, "z": -1 }, "lower": -7, "upper": 21 },
                { "terms": { "x": 2, "y": -3 }, "lower": -5.5, "upper": 4.5 }
            ]
        });
        Document::<Milp>::from_json(&text.to_string()).unwrap().instance
    };
    let both = [ProofKind::Vipr, ProofKind::Json];
    attack_on(&both, 100, &methods::milp::METHOD, &["minimize", "maximize"].map(model));
}

/// These checkers test the claim that a certificate states, where the others derive their own.
#[test]
fn a_true_argument_proves_no_false_claim() {
    let Some(checker) = Checker::find() else { return };
    for name in ["bucket/six-proxies", "cr-ss-sp/iij", "cr-ss-sp/congested-3"] {
        checker.desk.write("named.json", named::find(name).expect("it is named").text);
        let result = checker.desk.json("solve named.json --proof proof.json");
        let mut proof: Value =
            serde_json::from_str(&checker.desk.read("proof.json")).expect("it is JSON");
        let beyond =
            exact(&result["objective_exact"]).expect("it is solved") + Rational::power_of_ten(-40);
        for claim in [Proven::Bound(beyond), Proven::Infeasible] {
            proof["proves"] = json!(claim);
            let ran = checker.check(
                &checker.desk.read("named.json"),
                &result.to_string(),
                &proof.to_string(),
            );
            assert_eq!(ran.exits(1).json()["proof_valid"], false, "{name}");
        }
    }
}

/// Any prices are a valid argument, so the two checkers must derive one bound from them.
#[test]
fn both_checkers_derive_one_bound_from_any_prices_of_maus() {
    let Some(checker) = Checker::find() else { return };
    let method = &methods::maus::METHOD;
    let mut dice = Dice::new(0);
    for case in named::of::<Maus>() {
        let instance: Maus = case.instance().expect("it is valid");
        let solved = solve(method, &instance, ProofKind::Json);
        for divisor in [1, 3, 10, 30, 100, 1000, 10_000] {
            let mut price = |_| Rational::new(dice.below(10) as i64, divisor);
            let prices: Vec<_> = instance.network().forwarders().map(&mut price).collect();
            let argument = json!({ "prices": prices });
            let text = argument.to_string();
            let Ok(proven) = (method.argument_check())(&instance, Node::parse(&text).unwrap())
            else {
                assert!(instance.network().reflectors().len() > 12, "{}", case.name);
                continue;
            };
            assert!(!proven.excludes(&solved.optimum, Maus::SENSE), "{}: {text}", case.name);
            let proof = certificate::with_argument(&instance, &proven, &argument);
            let ran = checker.check(&solved.instance, &solved.solution, &proof).exits(0);
            assert_eq!(exact(&ran.json()["proven_bound_exact"]).as_ref(), proven.value(), "{text}");
        }
    }
}

/// A tree of `cr-ss-sp` with any splits and prices, as version 1 of the argument.
fn any_tree(instance: &CrSsSp, depth: usize, dice: &mut Dice) -> Vec<Value> {
    if depth > 0 && dice.below(2) == 0 {
        let test = *dice.pick(&["stores", "stores-over"]);
        let about = [instance.servers(), instance.segments()].map(|count| dice.below(count));
        let cases = [(); 2].map(|()| any_tree(instance, depth - 1, dice));
        return [vec![json!({ "split": { test: about } })], cases.concat()].concat();
    }
    let mut eighths = |least: i64, count| Rational::new(least + dice.below(count) as i64, 8);
    let lines = instance.queues().iter().map(|queue| queue.tangent(eighths(0, 16)));
    let lines: Vec<_> = lines.map(|line| (line.slope, line.offset)).collect();
    let servers: Vec<_> = (0..instance.servers()).map(|_| eighths(-2, 5)).collect();
    let copy = eighths(0, 8);
    let aim = Some(eighths(-30, 90)).filter(Rational::is_positive);
    vec![json!({ "leaf": { "lines": lines, "copy": copy, "servers": servers, "aim": aim } })]
}

/// The solver's own trees are shallow on small instances, and its prices are the best ones.
#[test]
fn both_checkers_accept_what_the_search_finds_at_any_prices_of_cr_ss_sp() {
    let Some(checker) = Checker::find() else { return };
    let method = &methods::cr_ss_sp::METHOD;
    let mut dice = Dice::new(0);
    let mut tables = 0;
    let mut refused = 0;
    for Case { instance, .. } in
        Case::<CrSsSp>::samples(&unrestricted::<CrSsSp>(1..=5, 1..=4), 2).take(400)
    {
        let outline = json!({ "steps": any_tree(&instance, 3, &mut dice) });
        let text = outline.to_string();
        let proven = (method.argument_check())(&instance, Node::parse(&text).unwrap()).unwrap();
        let first = certificate::with_argument(&instance, &proven, &outline);
        let mut hints = Vec::new();
        assert!(method.write_hints(&instance, &first, &mut hints).unwrap());
        let hints = String::from_utf8(hints).unwrap();
        let text = Document::new(instance).to_json();
        checker.check(&text, r#"{"solution": null}"#, &first).is_refused(&["only prices"]);
        let run = |hints: &str| {
            checker.desk.write("hints", hints);
            checker.run(&["instance.json", "solution.json", "proof", "hints"])
        };
        assert_eq!(run(&hints).json()["proof_valid"], true, "{text}{first}{hints}");
        if hints.contains("states") && proven.value().is_some_and(Rational::is_positive) {
            run("").is_refused(&["hints"]);
            let overstated = hints.replace(r#""least":"#, r#""least":9"#).replace(":9-", ":9");
            refused += usize::from(run(&overstated).json()["proof_valid"] == false);
            tables += 1;
        }
    }
    assert!(tables > 30 && refused > 15, "{refused} of {tables}");
}

/// With every shape of curve, and with links that the solver would not charge by their tiers.
#[test]
fn both_checkers_accept_the_same_bound_from_the_tiers_of_any_links() {
    let Some(checker) = Checker::find() else { return };
    let method = &methods::bucket::BY_PRICES;
    let mut dice = Dice::new(0);
    let mut accepted = 0;
    for Case { instance, .. } in
        Case::<Bucket>::samples(&unrestricted::<Bucket>(2..=4, 1..=3), 3).take(120)
    {
        let outcome = method.solve(&instance, &Options::new().with_proof(ProofKind::Json)).unwrap();
        let mut text = Vec::new();
        outcome.certificate.expect("it has one").write_to(&mut text).unwrap();
        let mut argument = serde_json::from_slice::<Value>(&text).unwrap()["argument"].take();
        let Some(links) = argument.pointer_mut("/prices/links").and_then(Value::as_array_mut)
        else {
            continue;
        };
        links.iter_mut().filter(|_| dice.below(3) > 0).for_each(|price| *price = Value::Null);
        let stated = argument.to_string();
        let proven = (method.argument_check())(&instance, Node::parse(&stated).unwrap()).unwrap();
        let text = Document::new(instance.clone()).to_json();
        let passes = |claim: &Proven| {
            let proof = certificate::with_argument(&instance, claim, &argument);
            checker.check(&text, r#"{"solution": null}"#, &proof).json()["proof_valid"] == true
        };
        let beyond = proven.value().expect("it is a bound") + Rational::power_of_ten(-9);
        assert!(passes(&proven) && !passes(&Proven::Bound(beyond)), "{text}{stated}");
        accepted += 1;
    }
    assert!(accepted > 60, "{accepted}");
}
