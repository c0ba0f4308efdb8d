//! Thousands of seeded changes to valid certificates. None may prove more than is true.

use cdnopt_corpus::named;
use cdnopt_models::random::{Random, seeded};
use cdnopt_models::{Formulate, Problem, Rational};
use cdnopt_solvers::prover::{Goal, prove};
use cdnopt_solvers::{Backend, Deadline, Method, ProofKind, methods};
use cdnopt_verify::{ProofError, Proven, certificate};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::common;
use crate::milp::{random, techniques};

const MUTANTS: usize = 400;

/// The text cut into words and what lies between them, so that JSON and VIPR mutate alike.
pub(crate) fn pieces(text: &str) -> Vec<String> {
    let text = text.replace("\\n", "\u{1}");
    let is_word = |c: &char| c.is_ascii_alphanumeric() || "-./".contains(*c);
    let characters: Vec<char> = text.chars().collect();
    let chunks = characters.chunk_by(|a, b| is_word(a) == is_word(b));
    chunks.map(|chunk| chunk.iter().collect::<String>().replace('\u{1}', "\\n")).collect()
}

/// Changes a multiplier, a bound, an index, a sense or a rule, or drops a row.
pub(crate) fn mutate(pieces: &mut Vec<String>, after_program: &str, random: &mut Random) {
    // The program itself is compared with the instance, so most changes go after it.
    let start =
        pieces.iter().position(|piece| piece == after_program).filter(|_| random.random_bool(0.9));
    let index = random.random_range(start.unwrap_or(0)..pieces.len());
    let swaps =
        [("G", "L"), ("L", "E"), ("E", "G"), ("lin", "rnd"), ("rnd", "lin"), ("min", "max")];
    if let Ok(number) = pieces[index].parse::<Rational>() {
        let (one, two) = (Rational::ONE, Rational::from(2));
        let changed = [
            -&number,
            &number + &one,
            &number - &one,
            &number * &two,
            &number / &two,
            Rational::ZERO,
        ];
        pieces[index] = changed.choose(random).expect("there are some").to_string();
    } else if let Some((_, other)) = swaps.iter().find(|(word, _)| *word == pieces[index]) {
        pieces[index] = other.to_string();
    } else if let Some(length) = pieces[index + 1..].iter().position(|piece| piece.contains('\n'))
        && pieces[index].contains('\n')
    {
        pieces.drain(index..=index + length);
        if let Some(count) =
            pieces.iter().position(|piece| piece == "DER").and_then(|at| pieces.get_mut(at + 2))
        {
            *count = count.parse::<usize>().map_or(0, |rows| rows.saturating_sub(1)).to_string();
        }
    } else {
        mutate(pieces, after_program, random);
    }
}

fn check<P: Problem>(method: &Method<P>, instance: &P, text: &str) -> Result<Proven, ProofError> {
    if !text.starts_with('{') {
        return certificate::check_vipr(instance, text.as_bytes());
    }
    // The argument alone: a forger would state whatever it yields.
    let root = cdnopt_models::json::Node::parse(text)?;
    match root.field("argument")? {
        Some(argument) => (method.argument_check())(instance, argument),
        None => certificate::check(instance, text, method.argument_check()),
    }
}

/// Returns how many mutants were refused, of how many.
fn attack<P: Problem>(method: &Method<P>, names: [&str; 2], kinds: &[ProofKind]) -> (usize, usize) {
    let instances = names
        .map(|name| named::find(name).expect("it is named").instance::<P>().expect("it is valid"));
    let texts =
        |own: usize| kinds.iter().map(|&it| common::certify(method, &instances[own], it)).collect();
    attack_texts(method, &instances, [0, 1].map(texts), names[0])
}

/// The same with these certificates of each instance.
fn attack_texts<P: Problem>(
    method: &Method<P>,
    instances: &[P; 2],
    texts: [Vec<String>; 2],
    name: &str,
) -> (usize, usize) {
    let optima = instances
        .each_ref()
        .map(|instance| common::optimum(method, instance, Backend::Auto).expect("it is feasible"));
    let (mut random, mut refused, mut tried) = (seeded(0, name), 0, 0);
    for (own, text) in [0, 1].into_iter().flat_map(|own| texts[own].iter().map(move |it| (own, it)))
    {
        let sense = instances[own].sense();
        let proven = check(method, &instances[own], text).expect("it is valid");
        // The same proof with its bound, wherever that is written, pushed past the optimum.
        let bound = proven.value().expect("a bound").to_string();
        let beyond = (optima[own].ceil() + Rational::from(2 * sense.sign())).to_string();
        let honest = pieces(text);
        let greedy: Vec<String> = honest
            .iter()
            .map(|piece| if *piece == bound { &beyond } else { piece }.clone())
            .collect();
        for round in 0..MUTANTS {
            let mut mutant = if round % 2 == 0 { &honest } else { &greedy }.clone();
            (0..round % 4).for_each(|_| mutate(&mut mutant, "RTP", &mut random));
            let mutant = mutant.concat();
            let target = if round % 5 == 0 { 1 - own } else { own };
            match check(method, &instances[target], &mutant) {
                Ok(proven) => assert!(
                    !proven.excludes(&optima[target], instances[target].sense()),
                    "{name} accepts\n{mutant}"
                ),
                Err(_) => refused += 1,
            }
            tried += 1;
        }
    }
    (refused, tried)
}

#[test]
fn no_mutant_proves_a_bound_beyond_the_optimum() {
    let both = &[ProofKind::Vipr, ProofKind::Json];
    let outcomes = [
        attack(&methods::boxes::KPUFLP, ["kpuflp/random-2", "kpuflp/random-4"], both),
        attack(&methods::boxes::RAINBOW, ["rainbow/cycle7", "rainbow/tree"], both),
        attack(&methods::maus::METHOD, ["maus/random-2", "maus/random-3"], both),
        attack(&methods::bundle::METHOD, ["bundle/small-4", "bundle/small-5"], both),
        attack(
            &methods::cr_ss_sp::METHOD,
            ["cr-ss-sp/uncongested-1", "cr-ss-sp/uncongested-2"],
            both,
        ),
        attack(
            &methods::cr_ss_sp::METHOD,
            ["cr-ss-sp/congested-1", "cr-ss-sp/congested-2"],
            &both[1..],
        ),
        attack(&methods::bucket::METHOD, ["bucket/lp-1", "bucket/q7-2"], both),
    ];
    for (refused, tried) in outcomes {
        assert!(0 < refused && refused < tried, "{refused} of {tried} were refused");
    }
}

#[test]
fn nor_does_one_of_a_proof_with_presolve_and_cuts() {
    let mut long_proofs = (0..).map(random::structured).filter_map(|instance| {
        let goal = Goal::new(Deadline::NEVER).with_parameters(techniques::eager());
        let ending = prove(&instance.formulate("default").model, goal, &mut |_| None).unwrap();
        let mut proof = ending.proof().filter(|proof| proof.claim().value().is_some())?;
        let text = std::io::read_to_string(proof.reader().unwrap()).unwrap();
        let has_all_rules = ["rnd", "uns", "sol"].iter().all(|rule| text.contains(rule));
        has_all_rules.then_some((instance, vec![text]))
    });
    let [first, second] = [(); 2].map(|()| long_proofs.next().unwrap());
    let (refused, tried) =
        attack_texts(&methods::milp::METHOD, &[first.0, second.0], [first.1, second.1], "milp");
    assert!(0 < refused && refused < tried, "{refused} of {tried} were refused");
}
