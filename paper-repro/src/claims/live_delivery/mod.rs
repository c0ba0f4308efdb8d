//! The claims of *Fast Near-Optimal Algorithm for Delivering Multiple Live Video Channels in CDNs*.

mod algorithm;
mod general;
mod optimum;
mod theorem;

use crate::claims::testing::Claim;
use crate::claims::testing::ClaimStatus::{Exhausted, Proved, Refuted, Sampled};

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        id: "live/capacity-rule",
        statement: "The capacity rule of Section II, which charges a node once for each stream that \
                    it forwards, gives the problem that the ILP solves.",
        assumptions: "Any MAUS instance.",
        recorded: Refuted,
        correction: Some("A node is charged once for each child, as in the ILP and the reduction."),
        test: general::capacity_rule,
    },
    Claim {
        id: "live/ilp",
        statement: "The ILP (1) to (10) has the optimum of MAUS, though it lets a node lie in the \
                    trees of two sources.",
        assumptions: "In (2), I_r is read as I_u.",
        recorded: Sampled,
        correction: None,
        test: general::ilp,
    },
    Claim {
        id: "live/reduction",
        statement: "A formula is satisfiable just if the utility of its MAUS instance can reach the \
                    number of clauses.",
        assumptions: "Clauses of any width.",
        recorded: Proved,
        correction: None,
        test: || Ok(general::reduction()?.citing("Cdnopt.theorems.SatToMaus.sat_to_maus")),
    },
    Claim {
        id: "live/super-source",
        statement: "Several sources can be replaced by one with the sum of their capacities.",
        assumptions: "Bundles of one size, and every link.",
        recorded: Sampled,
        correction: None,
        test: general::super_source,
    },
    Claim {
        id: "live/least-height",
        statement: "Placing reflectors by falling out-degree gives a tree of least height.",
        assumptions: "The source has one child, and the out-degrees are given.",
        recorded: Exhausted,
        correction: None,
        test: algorithm::least_height,
    },
    Claim {
        id: "live/two-hop-premise",
        statement: "If some edge server lacks a channel after step 2, no reflector can send more \
                    than one further bundle.",
        assumptions: "Two or more edge servers.",
        recorded: Refuted,
        correction: Some(
            "It holds if the source has capacity left, which is all that step 3 needs.",
        ),
        test: algorithm::two_hop_premise,
    },
    Claim {
        id: "live/two-hop-premise-corrected",
        statement: "If some edge server lacks a channel after step 2 and the source has capacity \
                    left, no reflector can send more than one further bundle.",
        assumptions: "Two or more edge servers.",
        recorded: Exhausted,
        correction: None,
        test: algorithm::two_hop_premise_corrected,
    },
    Claim {
        id: "live/lemma-iv-1",
        statement: "Each tree has Σ f_v − (|V_j| − 1) leaves, and that is at most |V_E|.",
        assumptions: "BUNDLE-DELIVERY as printed, with two or more edge servers.",
        recorded: Exhausted,
        correction: None,
        test: algorithm::lemma_1,
    },
    Claim {
        id: "live/lemma-iv-2",
        statement: "If a reflector can still send two bundles at the end, the solution is optimal.",
        assumptions: "BUNDLE-DELIVERY as printed.",
        recorded: Refuted,
        correction: Some(
            "It needs two or more edge servers, or a step 2c that takes a first reflector in any case.",
        ),
        test: algorithm::lemma_2,
    },
    Claim {
        id: "live/lemma-iv-2-corrected",
        statement: "If a reflector can still send two bundles at the end, the solution is optimal.",
        assumptions: "The corrected algorithm; or that as printed, with two or more edge servers.",
        recorded: Exhausted,
        correction: None,
        test: algorithm::lemma_2_corrected,
    },
    Claim {
        id: "live/upper-bound",
        statement: "S* ≤ Σ b_v − |V_R| + b_s*.",
        assumptions: "S* ≥ |V_E|, as in Theorem IV.3.",
        recorded: Refuted,
        correction: Some("S* ≤ Σ max(b_v − 1, 0) + b_s*: a reflector with b_v = 0 costs nothing."),
        test: theorem::upper_bound,
    },
    Claim {
        id: "live/upper-bound-corrected",
        statement: "S* ≤ Σ max(b_v − 1, 0) + b_s*.",
        assumptions: "Any bundle instance.",
        recorded: Exhausted,
        correction: None,
        test: theorem::upper_bound_corrected,
    },
    Claim {
        id: "live/reflector-count",
        statement: "In the proof of Theorem IV.3, Σ |V_j| ≤ |V_R| − y + j* − 1.",
        assumptions: "S* ≥ |V_E|.",
        recorded: Refuted,
        correction: Some(
            "It needs at least one tree. With none, S* ≤ b_s*, and the theorem's bound is at most 0.",
        ),
        test: theorem::reflector_count,
    },
    Claim {
        id: "live/last-equality",
        statement: "In the proof of Theorem IV.3, 1 − (x + b_s* − 1)/S* = 1 − 1/|V_E| − (b_s* − 1)/S*.",
        assumptions: "S* ≥ |V_E|, a tree is built, and no reflector can still send two bundles.",
        recorded: Refuted,
        correction: Some("It is ≥, since x |V_E| ≤ S*, and that is all the proof needs."),
        test: theorem::last_equality,
    },
    Claim {
        id: "live/theorem-iv-3-chain",
        statement: "The counts in the proof of Theorem IV.3 imply S/S* ≥ 1 − b_s*/|V_E|.",
        assumptions: "S* ≥ |V_E|, a tree is built, no reflector can still send two bundles, and \
                      V_R holds only reflectors with some capacity.",
        recorded: Proved,
        correction: None,
        test: theorem::chain,
    },
    Claim {
        id: "live/theorem-iv-3",
        statement: "S/S* ≥ 1 − b_s*/|V_E|.",
        assumptions: "S* ≥ |V_E|; the algorithm as printed or corrected, even without step 3.",
        recorded: Proved,
        correction: None,
        test: || {
            Ok(theorem::theorem()?.citing("Cdnopt.theorems.BundleDelivery.bundle_delivery_ratio"))
        },
    },
    Claim {
        id: "live/unconditional-guarantee",
        statement: "The conclusion: the algorithm guarantees 1 − b_s*/|V_E| times the optimum.",
        assumptions: "The corrected algorithm, on any bundle instance.",
        recorded: Refuted,
        correction: Some("It needs the theorem's assumption that S* ≥ |V_E|."),
        test: theorem::unconditional,
    },
];
