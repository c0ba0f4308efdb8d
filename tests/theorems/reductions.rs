//! Both sides build the same instance and threshold, but for the names of nodes and the order of
//! links.

use cdnopt_models::boxes::RainbowData;
use cdnopt_models::cr_ss_sp::CrSsSpData;
use cdnopt_models::maus::MausData;
use cdnopt_models::{Problem, Rational};
use cdnopt_reductions::{
    Domatic, DomaticToCrSsSp, DomaticToRainbow, Formula, Graph, Reduction, SatToMaus,
};
use quickcheck::{Arbitrary, Gen};

use crate::extracted::{ask, list};

fn below(end: usize, random: &mut Gen) -> usize {
    u32::arbitrary(random) as usize % end
}

/// Clauses of 0 to 5 literals, among them repeats and tautologies.
fn formula(seed: u64) -> Formula {
    let random = &mut Gen::from_size_and_seed(1, seed);
    let variables = below(13, random);
    let clause = |random: &mut Gen| {
        let width = if variables == 0 { 0 } else { below(6, random) };
        let literal = |_| (1 + below(variables, random) as i32) * [1, -1][below(2, random)];
        (0..width).map(literal).collect()
    };
    let clauses = (0..below(16, random)).map(|_| clause(random)).collect();
    Formula::new(variables, clauses).expect("the literals are in range")
}

#[test]
fn sat_to_maus_builds_the_instance_of_its_theorem() {
    let formulas: Vec<Formula> = (0..500).map(formula).collect();
    let question = |formula: &Formula| {
        let literal = |l: &i32| format!("{} {}", l.abs() - 1, u8::from(*l > 0));
        let clauses = formula.clauses().iter().map(|clause| list(clause.iter().map(literal)));
        format!("{} {}", formula.variables(), list(clauses))
    };
    let Some(answers) = ask::<(MausData, Rational)>("sat-to-maus", formulas.iter().map(question))
    else {
        return;
    };
    for (formula, (proved, threshold)) in formulas.iter().zip(answers) {
        let target = SatToMaus::instance(formula).unwrap();
        assert_eq!(numbered(target.instance.data().clone()), numbered(proved), "{formula:?}");
        assert_eq!(target.threshold, threshold, "{formula:?}");
    }
}

/// With positions for ids, and the links as a set.
fn numbered(mut data: MausData) -> MausData {
    let forwarders = data.sources.iter_mut().chain(&mut data.reflectors).map(|node| &mut node.id);
    let ids = forwarders.chain(data.edge_servers.iter_mut().map(|node| &mut node.id));
    let old: Vec<_> = ids.enumerate().map(|(n, id)| std::mem::replace(id, n.to_string())).collect();
    if let Some(links) = &mut data.links {
        for end in links.iter_mut().flat_map(|(from, to)| [from, to]) {
            *end = position(&old, end).to_string();
        }
        links.sort_unstable();
        links.dedup();
    }
    data
}

fn position(ids: &[String], id: &str) -> usize {
    ids.iter().position(|known| known == id).expect("a link joins two nodes")
}

/// Each question with its text for the program: every graph of up to 4 nodes, and larger ones with
/// loops, repeated edges and several components. Some ask for more sets than there are nodes.
fn domatic_questions() -> Vec<(Domatic, String)> {
    let question = |nodes: usize, edges: &[(usize, usize)], k: usize| {
        // As text, these ids are not in the order of the nodes.
        let ids = (0..nodes).map(|v| (7 * v % 23).to_string()).collect();
        let graph = Graph::new(ids, edges.iter().copied()).expect("the edges are in range");
        let text = format!("{nodes} {k} {}", list(edges.iter().map(|(a, b)| format!("{a} {b}"))));
        (Domatic::new(graph, k).expect("k is at least 1"), text)
    };
    let mut questions = Vec::new();
    for nodes in 0..=4 {
        let pairs: Vec<_> = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        for taken in 0..1 << pairs.len() {
            let edges = (0..pairs.len()).filter(|bit| taken >> bit & 1 == 1).map(|bit| pairs[bit]);
            let edges: Vec<_> = edges.collect();
            questions.extend((1..=nodes + 1).map(|k| question(nodes, &edges, k)));
        }
    }
    for seed in 0..200 {
        let random = &mut Gen::from_size_and_seed(1, seed);
        let nodes = 5 + below(12, random);
        let edges = 0..below(3 * nodes, random);
        let edges: Vec<_> = edges.map(|_| (below(nodes, random), below(nodes, random))).collect();
        questions.push(question(nodes, &edges, 1 + below(nodes + 1, random)));
    }
    questions
}

#[test]
fn domatic_to_rainbow_builds_the_instance_of_its_theorem() {
    let (questions, texts): (Vec<_>, Vec<_>) = domatic_questions().into_iter().unzip();
    let Some(answers) = ask::<(RainbowData, Rational)>("domatic-to-rainbow", texts) else { return };
    for (question, proved) in questions.iter().zip(answers) {
        let target = DomaticToRainbow::instance(question).unwrap();
        assert_eq!((target.instance.data().clone(), target.threshold), proved, "{question:?}");
    }
}

#[test]
fn domatic_to_cr_ss_sp_builds_the_instance_of_its_theorem() {
    let (mut built, mut texts) = (Vec::new(), Vec::new());
    for (question, text) in domatic_questions() {
        let target = DomaticToCrSsSp::instance(&question).unwrap();
        let data = ranked(target.instance.data().clone());
        texts.push(format!("{text} {}", list(data.servers.iter().map(|server| &server.id))));
        built.push((question, data, target.threshold));
    }
    let Some(answers) = ask::<(CrSsSpData, Rational)>("domatic-to-cr-ss-sp", texts) else { return };
    for ((question, data, threshold), (proved, bound)) in built.into_iter().zip(answers) {
        assert_eq!((by_ends(data), threshold), (by_ends(proved), bound), "{question:?}");
    }
}

/// With the numbers that the spec gives to nodes for ids.
fn ranked(mut data: CrSsSpData) -> CrSsSpData {
    let mut order: Vec<String> = data.servers.iter().map(|server| server.id.clone()).collect();
    order.sort_unstable();
    let ends = data.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]);
    for id in ends.chain(data.servers.iter_mut().map(|server| &mut server.id)) {
        *id = position(&order, id).to_string();
    }
    data
}

fn by_ends(mut data: CrSsSpData) -> CrSsSpData {
    data.links.sort_by_key(|link| (link.from.clone(), link.to.clone()));
    data
}
