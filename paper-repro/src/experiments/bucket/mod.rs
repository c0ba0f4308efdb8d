//! The experiments of the bucket-filling paper.

mod changes;
mod figures;
mod groups;
mod network;
mod statements;

use cdnopt_models::Problem;
use cdnopt_models::bucket::Bucket;

use super::{Experiment, Paper};

pub(super) const PAPER: Paper = Paper {
    key: "bucket",
    title: "Bucket-Filling: An Asymptotically Optimal Video-on-Demand Network With Source Coding",
    experiments: &[
        Experiment::new(
            "bucket-fig4",
            "Fig. 4: cost against request rate, for each q",
            figures::by_q,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new("bucket-fig5", "Fig. 5: the coded symbols of each movie", figures::symbols)
            .on_topology()
            .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig6",
            "Fig. 6: the components of cost against storage",
            figures::by_storage,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig7",
            "Fig. 7: the schemes' cost against request rate",
            figures::by_rate,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new("bucket-fig8", "Fig. 8: computation time against movies", figures::time)
            .on_topology()
            .timed(),
        Experiment::new(
            "bucket-fig9",
            "Fig. 9: the schemes' cost against skewness",
            figures::by_skew,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new("bucket-fig10", "Fig. 10: the cost of each server", figures::servers)
            .on_topology()
            .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig11",
            "Fig. 11: the cost of a request for each movie",
            figures::movies,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig12",
            "Fig. 12: groups of movies against skewness",
            groups::by_skew,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig13",
            "Fig. 13: cost against groups, on the large pool",
            groups::by_count,
        )
        .on_topology()
        .taking(Bucket::NAME),
        Experiment::new(
            "bucket-fig14",
            "Fig. 14: cost against time, on the large pool",
            groups::by_time,
        )
        .on_topology()
        .timed(),
        Experiment::new(
            "bucket-fig15",
            "Fig. 15: symbols sent after movies change",
            changes::transfers,
        )
        .on_topology(),
    ],
    statements: statements::ALL,
    stand_ins: &["the link prices", "the order of rounding"],
    choices: &[
        (
            "LP-SR",
            "Left out. It is another paper's algorithm, and this one does not describe it well enough to rebuild.",
        ),
        (
            "Local Greedy",
            "Built from this paper's description: the border between full replication and single copies minimises the network cost at the mean prices. A single copy goes to the proxy whose single copies draw the least traffic.",
        ),
        (
            "Link prices that are Zipf with a mean",
            "The links between proxies get the weights 1/rank^0.6, scaled to that mean and dealt out at random. On a given topology, prices are in proportion to hops.",
        ),
        (
            "The streaming cost past 99% utilisation",
            "Its last piece runs on. The baselines overload the repository, so their costs depend on this.",
        ),
        (
            "The order of rounding retrievals up",
            "The greatest remainder first, and never past what the sender stores.",
        ),
        (
            "The cost of a movie",
            "Its share of the streaming and network costs, in proportion to its traffic, over its rate of requests.",
        ),
        (
            "The values along each axis, and the number of runs",
            "As each figure's table and notes give them. Runs differ in which link has which price. Random is the mean of 20 placements on each network.",
        ),
    ],
};
