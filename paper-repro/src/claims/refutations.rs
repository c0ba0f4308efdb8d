//! What each counterexample says of its paper. Few show an error.

use serde::Serialize;

use self::Refutation::{Error, MissingAssumption, Ours, RejectedByPaper};

/// Why a claim is refuted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Refutation {
    /// The paper states it, and no assumption that its own setting meets would mend it.
    #[serde(rename = "error in the paper")]
    Error,
    /// The paper states it, and it needs an assumption that the paper leaves out.
    #[serde(rename = "missing assumption")]
    MissingAssumption,
    /// The paper too says that it is false.
    #[serde(rename = "rejected by the paper")]
    RejectedByPaper,
    /// It is about our own reconstruction, or is our strict reading of a remark.
    #[serde(rename = "our own claim")]
    Ours,
}

impl Refutation {
    pub(super) const ALL: [Self; 4] = [Error, MissingAssumption, RejectedByPaper, Ours];

    pub(super) fn words(self) -> &'static str {
        match self {
            Error => "error in the paper",
            MissingAssumption => "missing assumption",
            RejectedByPaper => "rejected by the paper",
            Ours => "our own claim",
        }
    }

    /// That of a claim which the ledger records as refuted, and the reason for it.
    pub(super) fn of(id: &str) -> Option<(Self, &'static str)> {
        KNOWN.iter().find(|(.., ids)| ids.contains(&id)).map(|&(kind, reason, _)| (kind, reason))
    }
}

#[rustfmt::skip]
const KNOWN: &[(Refutation, &str, &[&str])] = &[
    (Ours, "The paper only cites its algorithm. This tests our reconstruction outside its assumptions.",
        &["boxes/greedy-ratio-any-costs", "boxes/greedy-ratio-one-label"]),
    (Ours, "The paper claims no ratio for them. This tests ours outside its assumptions.",
        &["boxes/online-ratio-any-costs"]),
    (RejectedByPaper, "The counterexample confirms what the paper says.",
        &["boxes/ideal-labelling", "merging/sorted-patching", "merging/sorted-gleaning", "merging/sorted-mpatch"]),
    (Error, "It is a slip in one formula, on which the paper's theorems do not rest.",
        &["live/capacity-rule", "live/last-equality"]),
    (MissingAssumption, "It fails only in a case that the paper does not set aside, and Theorem IV.3 stands.",
        &["live/two-hop-premise", "live/lemma-iv-2", "live/upper-bound", "live/reflector-count"]),
    (MissingAssumption, "The theorem has the assumption; only the conclusion drops it.",
        &["live/unconditional-guarantee"]),
    (MissingAssumption, "The proof takes one segment on each server for granted. Two entries show this one gap.",
        &["cr-ss-sp/one-segment-each", "cr-ss-sp/claim-1-any-storage"]),
    (MissingAssumption, "The proof leaves out the repository without saying so.",
        &["cr-ss-sp/claim-1-repository"]),
    (Error, "The paper guarantees it for regions that overlap, as its own do. Two entries show this one gap.",
        &["cr-ss-sp/converges", "cr-ss-sp/trading-converges"]),
    (Ours, "The paper may mean only that it converges from any start.",
        &["cr-ss-sp/independent-of-start"]),
    (Ours, "The paper says this of a heuristic in passing. To take it for a guarantee is our reading.",
        &["cr-ss-sp/minimises-delay", "cr-ss-sp/smaller-alpha", "bucket/least-transmission"]),
    (MissingAssumption, "The paper states it more widely than it holds, and its simulations are not affected.",
        &["bucket/linear-program", "bucket/recovery", "bucket/any-q-symbols"]),
    (Ours, "The paper rounds up \"conditionally\". That it means no further condition is our reading.",
        &["bucket/round-up"]),
    (Ours, "The paper reports this of its own experiments. To take it for all prices is our reading.",
        &["merging/free-links"]),
    (Error, "The formula as printed contradicts the paper's own text. The experiments may have used another.",
        &["merging/equation-11", "merging/equation-33"]),
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::PAPERS;
    use crate::claims::testing::ClaimStatus;

    #[test]
    fn each_refuted_claim_and_no_other_has_one_kind() {
        let claims = PAPERS.iter().flat_map(|(_, claims)| *claims);
        let refuted = claims.filter(|it| it.recorded == ClaimStatus::Refuted).map(|it| it.id);
        let listed = KNOWN.iter().flat_map(|(.., ids)| *ids).copied();
        let (mut refuted, mut listed) = (Vec::from_iter(refuted), Vec::from_iter(listed));
        refuted.sort_unstable();
        listed.sort_unstable();
        assert_eq!(refuted, listed);
        for kind in Refutation::ALL {
            assert_eq!(serde_json::json!(kind), kind.words());
        }
    }
}
