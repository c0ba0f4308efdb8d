//! The claims of *Bucket-Filling: An Asymptotically Optimal Video-on-Demand Network With Source
//! Coding*.

mod coding;
mod grouping;
mod program;
mod rounding;

use cdnopt_models::bucket::{Allocation, Bucket};
use cdnopt_models::sketch::Scope;
use cdnopt_models::{Precision, Rational};
use cdnopt_solvers::Options;
use cdnopt_solvers::methods::bucket::METHOD;
use cdnopt_verify::Status;

use crate::claims::testing::ClaimStatus::{Exhausted, Proved, Refuted, Sampled};
use crate::claims::testing::{Claim, Failure};

const REACHES_ALL: &str = "The repository has a link to every proxy.";

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        id: "bucket/linear-program",
        statement: "For arbitrary piecewise-linear costs, the problem is a linear program.",
        assumptions: "Costs never fall as traffic grows.",
        recorded: Refuted,
        correction: Some(
            "It is one if every cost curve is convex. A volume discount, as in the paper's own \
             Table III, needs a binary variable.",
        ),
        test: program::any_curves,
    },
    Claim {
        id: "bucket/linear-program-corrected",
        statement: "For convex costs, the linear program has the problem's optimum.",
        assumptions: "No q.",
        recorded: Sampled,
        correction: None,
        test: program::convex_curves,
    },
    Claim {
        id: "bucket/recovery",
        statement: "After the rounding, every server can recover every movie.",
        assumptions: "Any overlay; the paper says that it may be incomplete.",
        recorded: Refuted,
        correction: Some(
            "The repository needs a link to every proxy, since shortfalls go to it. Without \
             that, there may be no solution at all at a given q.",
        ),
        test: rounding::recovery_on_any_overlay,
    },
    Claim {
        id: "bucket/round-up",
        statement: "Retrievals can be rounded up until each bucket is full, since only their \
                    whole parts need to respect (4).",
        assumptions: "The paper's one stated condition for rounding up is an unfilled bucket.",
        recorded: Refuted,
        correction: Some("A retrieval is rounded up only where its sender stores that much."),
        test: rounding::unconditional_round_up,
    },
    Claim {
        id: "bucket/sandwich",
        statement: "(25): the rounded plan is feasible, and super-optimum ≤ exact optimum ≤ \
                    bucket-filling.",
        assumptions: REACHES_ALL,
        recorded: Sampled,
        correction: None,
        test: rounding::sandwich,
    },
    Claim {
        id: "bucket/traffic",
        statement: "(27) and (28): rounding changes the traffic from a proxy by at most one symbol \
                    of each movie, and that from the repository by at most |V|.",
        assumptions: REACHES_ALL,
        recorded: Sampled,
        correction: None,
        test: rounding::traffic,
    },
    Claim {
        id: "bucket/shortfall",
        statement: "The step behind (28): if a home's store and each retrieval from a proxy fall \
                    by less than a symbol, the repository's part changes by less than |V|.",
        assumptions: "Amounts are rounded down or up, and the repository fills the bucket.",
        recorded: Proved,
        correction: None,
        test: rounding::shortfall,
    },
    Claim {
        id: "bucket/asymptotic",
        statement: "Bucket-filling comes within any δ of the super-optimum for some q. Tested in \
                    the stronger form that the gap is at most K/q, where K prices the traffic of \
                    (27) and (28) at the steepest slopes.",
        assumptions: REACHES_ALL,
        recorded: Sampled,
        correction: None,
        test: rounding::asymptotic,
    },
    Claim {
        id: "bucket/equal-loads",
        statement: "(16): movies with the same load can share one plan at no cost.",
        assumptions: "No q.",
        recorded: Sampled,
        correction: None,
        test: grouping::equal_loads,
    },
    Claim {
        id: "bucket/k-means",
        statement: "Dynamic programming solves k-means (17) exactly in one dimension.",
        assumptions: "None.",
        recorded: Exhausted,
        correction: None,
        test: grouping::exact_k_means,
    },
    Claim {
        id: "bucket/least-transmission",
        statement: "Solving again and sending the differences keeps the symbols sent to a minimum.",
        assumptions: REACHES_ALL,
        recorded: Refuted,
        correction: Some(
            "The differences are the least way to the new plan, but another plan that is as cheap \
             may be nearer. `replan` minimises the length fetched among the cheapest plans.",
        ),
        test: program::least_transmission,
    },
    Claim {
        id: "bucket/any-q-symbols",
        statement: "Appendix A: with coefficients g that are not 0 modulo a prime p > n, any q of \
                    the n symbols give back the source.",
        assumptions: "None.",
        recorded: Refuted,
        correction: Some("The coefficients must also differ from each other."),
        test: coding::any_coefficients,
    },
    Claim {
        id: "bucket/any-q-symbols-corrected",
        statement: "With different coefficients, any q symbols give back the source.",
        assumptions: "The code of Appendix A.",
        recorded: Exhausted,
        correction: None,
        test: coding::different_coefficients,
    },
];

const EXTENT: &str = "up to 4 servers and 3 movies";

fn scope() -> Scope {
    Scope::new().with_size(2..=4).with_k(1..=3)
}

/// An optimal solution and its cost.
struct Optimum {
    allocations: Vec<Allocation>,
    cost: Rational,
}

/// The optimum, or `None` if the instance is infeasible.
fn optimum(instance: &Bucket) -> Result<Option<Optimum>, Failure> {
    let outcome = METHOD.solve(instance, &Options::new())?;
    match (outcome.status(), outcome.best()) {
        (Status::Optimal, Some(best)) => {
            let allocations = instance.allocations(best.solution())?;
            Ok(Some(Optimum { allocations, cost: best.objective().clone() }))
        }
        (Status::Infeasible, _) => Ok(None),
        _ => Err("the solver proved no optimum".into()),
    }
}

/// Whether `a` ≤ `b`, up to the precision of an optimum without q.
fn at_most(a: &Rational, b: &Rational) -> bool {
    a <= b || Precision::Continuous.meets(a, b)
}

/// Every list of `length` numbers below `base`.
fn lists(base: u32, length: u32) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |code: u32| {
        (0..length).map(|place| (code / base.pow(place) % base) as usize).collect()
    };
    (0..base.pow(length)).map(digits)
}
