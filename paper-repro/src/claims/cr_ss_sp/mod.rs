//! The claims of the CR-SS-SP paper.

mod algorithm;
mod hardness;
mod model;

use cdnopt_models::Rational;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_solvers::Options;
use cdnopt_solvers::methods::cr_ss_sp::METHOD;
use cdnopt_verify::Status;

use crate::claims::testing::ClaimStatus::{Proved, Refuted, Sampled};
use crate::claims::testing::{Claim, Failure};

const EQUIVALENCE: &str = "Claim 1: a graph has K disjoint dominating sets if and only if its \
    instance, with K segments, unit delays and a budget of one segment a node, reaches the delay \
    (K − 1)/K.";
const NEEDS_BOTH: &str =
    "It holds if there is no repository and every server stores at least one segment.";
const NEEDS_WHOLE_REGIONS: &str = "It converges if delays are fixed and every server is a \
    neighbour of every other. Otherwise the rounds must be bounded.";

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        id: "cr-ss-sp/constraint-7",
        statement: "Constraints (6) and (7) keep a server without a segment from supplying it.",
        assumptions: "Shares are not negative.",
        recorded: Proved,
        correction: None,
        test: model::bilinear_constraint,
    },
    Claim {
        id: "cr-ss-sp/delay-by-links",
        statement: "The mean delay over paths, (13), equals the sum over links, (14).",
        assumptions: "Any routes, and every load below its bandwidth.",
        recorded: Sampled,
        correction: None,
        test: model::delay_by_links,
    },
    Claim {
        id: "cr-ss-sp/least-delay",
        statement: "In the instance of Claim 1, the mean delay is at least (K − 1)/K.",
        assumptions: "No repository. A server may store nothing.",
        recorded: Proved,
        correction: None,
        test: hardness::least_delay,
    },
    Claim {
        id: "cr-ss-sp/one-segment-each",
        statement: "In the instance of Claim 1, some optimum has one segment on each server.",
        assumptions: "No repository. A server may store nothing, as (3) and (4) allow.",
        recorded: Refuted,
        correction: Some("That must be required of a solution; it does not follow."),
        test: hardness::one_segment_each,
    },
    Claim {
        id: "cr-ss-sp/claim-1-any-storage",
        statement: EQUIVALENCE,
        assumptions: "No repository. A server may store nothing, as (3) and (4) allow.",
        recorded: Refuted,
        correction: Some(NEEDS_BOTH),
        test: hardness::with_any_storage,
    },
    Claim {
        id: "cr-ss-sp/claim-1-repository",
        statement: EQUIVALENCE,
        assumptions: "One node is also the repository that the paper's model has.",
        recorded: Refuted,
        correction: Some(NEEDS_BOTH),
        test: hardness::with_repository,
    },
    Claim {
        id: "cr-ss-sp/claim-1",
        statement: EQUIVALENCE,
        assumptions: "No repository, and at least one segment on every server. Links of delay 2 \
            join the components of a disconnected graph.",
        recorded: Proved,
        correction: None,
        test: || {
            Ok(hardness::corrected()?.citing("Cdnopt.theorems.DomaticToCrSsSp.domatic_to_cr_ss_sp"))
        },
    },
    Claim {
        id: "cr-ss-sp/converges",
        statement: "With a threshold α above 0, CR-SS-SP is guaranteed to converge.",
        assumptions: "Fixed delays, a repository, one neighbour a server, and α = 0.001.",
        recorded: Refuted,
        correction: Some(NEEDS_WHOLE_REGIONS),
        test: algorithm::converges,
    },
    Claim {
        id: "cr-ss-sp/trading-converges",
        statement: "With a threshold β above 0, storage trading is guaranteed to converge.",
        assumptions: "Fixed delays, a repository, two neighbours a server, β = 0.0001, and an α \
            so high that only trades are made.",
        recorded: Refuted,
        correction: Some(NEEDS_WHOLE_REGIONS),
        test: algorithm::trading_converges,
    },
    Claim {
        id: "cr-ss-sp/converges-in-one-region",
        statement: "CR-SS-SP converges, and each turn that changes anything lowers the mean delay.",
        assumptions: "Fixed delays, a repository, any α and β, and every server a neighbour of \
            every other.",
        recorded: Sampled,
        correction: None,
        test: algorithm::converges_in_one_region,
    },
    Claim {
        id: "cr-ss-sp/independent-of-start",
        statement: "CR-SS-SP reaches a steady state that is independent of the initial state.",
        assumptions: "Fixed delays, a repository, and every server a neighbour of every other.",
        recorded: Refuted,
        correction: Some("It reaches a local optimum, whose delay depends on the start."),
        test: algorithm::independent_of_start,
    },
    Claim {
        id: "cr-ss-sp/minimises-delay",
        statement: "By minimising their regions' delays, the servers jointly minimise the mean delay.",
        assumptions: "Fixed delays, a repository, every server a neighbour of every other, and \
            the best of all starts.",
        recorded: Refuted,
        correction: Some(
            "It is a heuristic: its selection also uses copies that are not the nearest.",
        ),
        test: algorithm::minimises_delay,
    },
    Claim {
        id: "cr-ss-sp/smaller-alpha",
        statement: "A smaller α leads to a smaller mean delay.",
        assumptions: "Fixed delays, a repository, every server a neighbour of every other, and \
            the same start.",
        recorded: Refuted,
        correction: Some("A smaller α can lead to a worse local optimum."),
        test: algorithm::smaller_alpha,
    },
];

fn optimum(instance: &CrSsSp) -> Result<Rational, Failure> {
    let outcome = METHOD.solve(instance, &Options::new())?;
    let proven = outcome.objective().filter(|_| outcome.status() == Status::Optimal);
    Ok(proven.ok_or("an optimum was not proven")?.clone())
}

/// Every list of `length` digits below `base`.
fn words(base: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |code: usize| (0..length as u32).map(move |at| code / base.pow(at) % base);
    (0..base.pow(length as u32)).map(move |code| digits(code).collect())
}
