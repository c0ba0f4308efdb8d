//! The experiments of the CR-SS-SP paper.

mod figures;
mod setting;
mod statements;

use cdnopt_models::Problem;
use cdnopt_models::cr_ss_sp::CrSsSp;

use super::{Experiment, Paper};

const WAXMAN: &str = "a Waxman network of our own";

pub(super) const PAPER: Paper = Paper {
    key: "cr-ss-sp",
    title: "Distributed Joint Optimization for Large-Scale Video-on-Demand",
    experiments: &[
        Experiment::new(
            "cr-ss-sp-fig2",
            "Fig. 2: user delay against request rate",
            figures::by_rate,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig3",
            "Fig. 3: miss delay against request rate",
            figures::miss_delay,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig4",
            "Fig. 4: the distribution of user delay",
            figures::distribution,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new("cr-ss-sp-fig5", "Fig. 5: user delay against bitrate", figures::by_bitrate)
            .on_generated(WAXMAN)
            .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig6",
            "Fig. 6: user delay against neighbours",
            figures::by_neighbours,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new("cr-ss-sp-fig7", "Fig. 7: user delay against skew", figures::by_skew)
            .on_generated(WAXMAN)
            .taking(CrSsSp::NAME),
        Experiment::new("cr-ss-sp-fig8", "Fig. 8: user delay against servers", figures::by_servers)
            .on_generated(WAXMAN)
            .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig9",
            "Fig. 9: wait probability against request rate",
            figures::waiting,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig10",
            "Fig. 10: reneging against request rate",
            figures::reneging,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig12",
            "Fig. 12: user delay against bitrate, on an ISP",
            figures::isp_by_bitrate,
        )
        .on_iij()
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-fig13",
            "Fig. 13: user delay against skew, on an ISP",
            figures::isp_by_skew,
        )
        .on_iij()
        .taking(CrSsSp::NAME),
        Experiment::new(
            "cr-ss-sp-overhead",
            "Section 4.4: the bandwidth of the messages",
            figures::overhead,
        )
        .small(),
        Experiment::new(
            "cr-ss-sp-optimum",
            "The heuristics against the optimum of the model",
            figures::optimum,
        )
        .on_generated(WAXMAN)
        .taking(CrSsSp::NAME),
    ],
    statements: statements::ALL,
    stand_ins: &["how servers and the repository are attached"],
    choices: &[
        ("α, β and the size of a routing table's entry", "0.001, 0.0001 and 3 parents."),
        ("The packet size", "1,500 bytes."),
        ("The BRITE network", "Our own Waxman generator, with 3,072 routers and 10,850 links."),
        (
            "The IIJ network",
            "With --iij, the Internet Topology Zoo's map of 2010, with the bandwidths that it states and delays from its coordinates. Otherwise an ISP-like generated network of 37 routers and 65 links of 5 Gbit/s.",
        ),
        (
            "How servers and the repository are attached",
            "Each to a random router, where on IIJ the paper takes only edge routers, by a link of 5 Gbit/s and 0.1 ms. The repository's link is then the first to fill.",
        ),
        (
            "What the seeds vary",
            "The requests and the first placement of segments. All simulations share one network and one placement of the servers, so the intervals do not cover those.",
        ),
        (
            "When the repository serves",
            "Under all five policies, only if no known server has the segment.",
        ),
        (
            "When LRU and Local Greedy replace",
            "Every 12 minutes, like CR-SS-SP. Local Greedy is built from the paper's description of it.",
        ),
        ("The budget as servers are added", "It stays as in Table 2."),
        (
            "The values along each axis, the warm-up and the number of runs",
            "As each figure's table and notes give them.",
        ),
    ],
};
