//! The experiments of the box allocation paper.

mod figures;
mod setting;
mod statements;

use cdnopt_models::Problem;
use cdnopt_models::boxes::Kpuflp;

use super::{Experiment, Paper};

const MAP: &str = "a generated router map";

pub(super) const PAPER: Paper = Paper {
    key: "boxes",
    title: "Network-Friendly Box-Powered Video Delivery System",
    experiments: &[
        Experiment::new(
            "boxes-fig1",
            "Fig. 1: near boxes serve the same clients",
            figures::correlation,
        )
        .on_generated(MAP),
        Experiment::new(
            "boxes-fig2",
            "Fig. 2: the rank of a client's furthest box",
            figures::ranks,
        )
        .on_generated(MAP)
        .taking(Kpuflp::NAME),
        Experiment::new("boxes-fig3", "Fig. 3: distance against clients", figures::by_clients)
            .on_generated(MAP)
            .taking(Kpuflp::NAME),
        Experiment::new("boxes-fig4", "Fig. 4: distance against boxes", figures::by_boxes)
            .on_generated(MAP)
            .taking(Kpuflp::NAME),
        Experiment::new(
            "boxes-fig4-gain",
            "Fig. 4, as the gain over random labels",
            figures::gain_by_boxes,
        )
        .on_generated(MAP)
        .taking(Kpuflp::NAME),
        Experiment::new("boxes-fig5", "Fig. 5: distance against substreams", figures::by_labels)
            .on_generated(MAP)
            .taking(Kpuflp::NAME),
        Experiment::new(
            "boxes-fig5-gain",
            "Fig. 5, as the gain over random labels",
            figures::gain_by_labels,
        )
        .on_generated(MAP)
        .taking(Kpuflp::NAME),
        Experiment::new(
            "boxes-fig6",
            "Fig. 6: distance against the size of clusters",
            figures::by_cluster,
        )
        .on_generated(MAP)
        .taking(Kpuflp::NAME),
        Experiment::new(
            "boxes-fig7",
            "Fig. 7: the hit ratio on each kind of topology",
            figures::by_topology,
        )
        .on_generated(MAP)
        .taking(Kpuflp::NAME),
    ],
    statements: statements::ALL,
    stand_ins: &[],
    choices: &[
        (
            "The router maps of Network Cartographer (nec) and CAIDA",
            "Scale-free networks by preferential attachment, with the nodes and links of Table I. Their paths are shorter than those of a measured map.",
        ),
        (
            "The GT-ITM and HOT networks",
            "Our own transit-stub and HOT-like generators, at the sizes of Table I.",
        ),
        (
            "The k-PUFLP algorithm, which the paper only cites",
            "kpuflp-greedy, a reconstruction with the same ratio.",
        ),
        (
            "The optimum",
            "Proven where there are at most 3 boxes for each substream, or just one substream. Elsewhere a certified bound within 0.5% is shown.",
        ),
        ("The order in which boxes join", "Random."),
        ("The rank of boxes at the same distance", "The order of joining."),
        (
            "The values along each axis, and the number of runs",
            "As each figure's table and notes give them.",
        ),
    ],
};
