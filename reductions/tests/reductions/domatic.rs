use cdnopt_models::random::seeded;
use cdnopt_reductions::{Answer, Domatic, DomaticToCrSsSp, DomaticToRainbow, Graph, Partition};
use cdnopt_reductions::{Question, Reduction, domatic_number};
use cdnopt_solvers::{Backend, SolveError};
use rand::Rng;

use crate::{agrees, assert_a_third_on_each_side, solve};

/// The graph with those pairs, taken in order, for which `is_edge` says so.
fn graph(nodes: usize, mut is_edge: impl FnMut(usize, usize) -> bool) -> Graph {
    let pairs = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b)));
    let ids = (0..nodes).map(|node| node.to_string()).collect();
    Graph::new(ids, pairs.filter(|&(a, b)| is_edge(a, b))).expect("it is valid")
}

/// Every way to put the nodes into k sets, with the first node in the first.
fn partitions(nodes: usize, k: usize) -> impl Iterator<Item = Partition> {
    (0..k.pow(nodes as u32)).step_by(k).map(move |code| {
        let holds = |set: usize, node: usize| code / k.pow(node as u32) % k == set;
        (0..k).map(|set| (0..nodes).filter(|&node| holds(set, node)).collect()).collect()
    })
}

fn splits<R: Reduction<Source = Domatic>>(graph: &Graph, k: usize, backend: Backend) -> bool {
    let question = Domatic::new(graph.clone(), k).expect("k is positive");
    agrees::<R>(&question, partitions(graph.nodes(), k), backend)
}

/// Every labelled graph, with each k up to the first no.
fn check_all_graphs_of_up_to_five_nodes<R: Reduction<Source = Domatic>>(backend: Backend) {
    for nodes in 0..=5usize {
        for edges in 0..1u32 << (nodes * nodes.saturating_sub(1) / 2) {
            let graph = graph(nodes, |a, b| edges >> (a * (a - 1) / 2 + b) & 1 == 1);
            assert!((1..=nodes + 1).any(|k| !splits::<R>(&graph, k, backend)));
        }
    }
}

#[test]
fn rainbow_decides_all_graphs_of_up_to_five_nodes() {
    check_all_graphs_of_up_to_five_nodes::<DomaticToRainbow>(Backend::Cbc);
}

#[test]
fn cr_ss_sp_decides_all_graphs_of_up_to_five_nodes() {
    check_all_graphs_of_up_to_five_nodes::<DomaticToCrSsSp>(Backend::Auto);
}

#[test]
fn random_graphs_agree_with_enumeration() {
    let mut random = seeded(0, "graphs");
    let mut answers = Vec::new();
    for _ in 0..60 {
        let (nodes, k) = (random.random_range(5..=7), random.random_range(2..=4));
        let graph = graph(nodes, |_, _| random.random_bool(0.6));
        answers.push(splits::<DomaticToRainbow>(&graph, k, Backend::Auto));
        splits::<DomaticToCrSsSp>(&graph, k, Backend::Auto);
    }
    assert_a_third_on_each_side(&answers);
}

fn number<R: Reduction<Source = Domatic>>(graph: &Graph) -> usize {
    let found = domatic_number::<R, _>(graph.clone(), |target| solve(target, Backend::Auto));
    let found = found.expect("the solver runs");
    assert!(found.is_greatest);
    found.partition.len()
}

#[test]
fn known_domatic_numbers_are_found() {
    let hypercube = |dimension: u32| graph(1 << dimension, |a, b| (a ^ b).is_power_of_two());
    let star = graph(5, |_, b| b == 0);
    let two_triangles = graph(6, |a, b| a / 3 == b / 3);
    let triangle_and_edge = graph(5, |a, b| a / 3 == b / 3);
    let others =
        [(star, 2), (two_triangles, 3), (triangle_and_edge, 2), (graph(0, |_, _| true), 0)];
    // The hypercubes' numbers are OEIS A157887.
    for (graph, known) in (0..).map(hypercube).zip([1, 2, 2, 4, 4]).chain(others) {
        assert_eq!(number::<DomaticToRainbow>(&graph), known, "{graph:?}");
        assert_eq!(number::<DomaticToCrSsSp>(&graph), known, "{graph:?}");
    }
}

#[test]
fn a_stop_leaves_the_number_open() {
    let triangle = graph(3, |_, _| true);
    let found = domatic_number::<DomaticToRainbow, SolveError>(triangle, |_| Ok(Answer::Undecided));
    assert!(!found.unwrap().is_greatest);
}

#[test]
fn faulty_graphs_and_witnesses_are_refused() {
    assert!(Graph::new(vec!["a".into(), "a".into()], []).is_err());
    assert!(Graph::new(vec!["a".into()], [(0, 1)]).is_err());
    let path = graph(3, |a, b| a == b + 1);
    assert!(Domatic::new(path.clone(), 0).is_err());
    let question = Domatic::new(path, 2).unwrap();
    let broken = |sets: Partition, rule| question.check(&sets).is_err_and(|v| v.breaks(rule));
    assert_eq!(question.check(&vec![vec![1], vec![2, 0]]), Ok(()));
    assert!(broken(vec![vec![0], vec![1, 2]], "undominated-node"));
    assert!(broken(vec![vec![1], vec![0, 1, 2]], "not-a-partition"));
    assert!(broken(vec![vec![1], vec![0, 9]], "not-a-partition"));
    assert!(broken(vec![vec![0, 1, 2]], "not-a-partition"));
}
