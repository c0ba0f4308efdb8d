use cdnopt_corpus::topology::{Topology, generate};

type Generate = fn(usize, usize, u64) -> Topology;

const KINDS: [Generate; 5] = [
    generate::waxman,
    generate::transit_stub,
    generate::hot,
    generate::preferential,
    generate::isp,
];

fn leaves(topology: &Topology) -> usize {
    (0..topology.nodes()).filter(|&node| topology.degree(node) == 1).count()
}

#[test]
fn every_size_is_met_exactly_by_a_connected_network() {
    for generate in KINDS {
        for nodes in (2..14).chain([45, 300]) {
            for links in
                [nodes - 1, nodes, 2 * nodes, 1000].map(|it| it.min(nodes * (nodes - 1) / 2))
            {
                let it = generate(nodes, links, 7);
                assert_eq!(
                    (it.nodes(), it.links(), it.components()),
                    (nodes, links, 1),
                    "{}",
                    it.name()
                );
            }
        }
        assert_eq!((generate(0, 0, 1).nodes(), generate(4, 99, 1).links()), (2, 6));
    }
}

#[test]
fn the_seed_decides_the_network() {
    for generate in KINDS {
        let ends = |seed| generate(200, 300, seed).ends().collect::<Vec<_>>();
        assert_eq!(ends(1), ends(1));
        assert_ne!(ends(1), ends(2));
    }
}

#[test]
fn each_kind_has_its_shape() {
    let mean_delay = |it: Topology| it.delays(0.0).iter().sum::<f64>() / it.links() as f64;
    // Two uniform points in a square of 1,000 km lie 521 km apart on average.
    assert!(mean_delay(generate::waxman(3072, 10_850, 1)) < 400.0 / 299_792.0);
    assert!((400..450).contains(&leaves(&generate::builtin(1))));
    assert!(leaves(&generate::hot(939, 998, 1)) > 750);
    let scale_free = generate::preferential(5000, 12_000, 1);
    assert!(leaves(&scale_free) >= 1500);
    assert!((0..5000).any(|node| scale_free.degree(node) > 100));
}
