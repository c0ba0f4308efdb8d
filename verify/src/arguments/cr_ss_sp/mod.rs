//! Lagrangian bounds for `cr-ss-sp`, over a tree of cases.
//!
//! Only the queues, the budget and each server's limits tie the segments together. Take a line
//! μF − b below the cost of each queue, a price λ ≥ 0 on every copy, and a price ν(k) on the copies
//! at server k. Let c(k, i) be the delay from k to i plus the slopes μ on the way, and w(i, j) the
//! part of all demand that server i has for segment j. Then every solution costs at least
//!
//! ```text
//!   Σ_j min over sets S of holders [ Σ_i w(i, j) min_{k in S} c(k, i) + Σ_{k in S} (λ + ν(k)) ]
//! − Σ b / demand − λ budget − Σ_k ν(k) (the most storage of k if ν(k) > 0, else its least)
//! ```
//!
//! The checker finds each minimum itself. A leaf may also name an *aim* above this bound. A
//! solution below the aim can use only sets that are nearly minimal, so the checker lists those and
//! finds their best combination exactly.
//!
//! A leaf may instead show that it is *empty*. With no delays, and lines μ(F − capacity), every
//! solution costs at most 0, and less if any μ is positive.

mod combine;
mod holders;
mod relaxation;

use cdnopt_models::Rational;
use cdnopt_models::cr_ss_sp::CrSsSp;
use cdnopt_models::json::Node;
use serde::{Deserialize, Serialize};

pub use relaxation::{Lagrangian, Relaxation};

use crate::{ProofError, Proven};

/// A binary tree of cases, in preorder.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Argument {
    /// A split is followed by the case in which its test fails, and then by the other.
    pub steps: Vec<Step>,
}

/// A node of the tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    /// A division into two cases.
    Split(Test),
    /// A bound on the case.
    Leaf(Prices),
}

/// A question about a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Test {
    /// Whether this server stores this segment.
    Stores(usize, usize),
    /// Whether this server stores more than so many segments.
    StoresOver(usize, usize),
}

/// The multipliers of a leaf.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prices {
    /// The slope μ and the offset b for each queue of the instance.
    pub lines: Vec<(Rational, Rational)>,
    /// λ.
    pub copy: Rational,
    /// ν for each server.
    pub servers: Vec<Rational>,
    /// A higher bound to try for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aim: Option<Rational>,
    /// Whether the case is said to have no solution.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub empty: bool,
}

/// A decision on the way to a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixing {
    /// The question.
    pub test: Test,
    /// Its answer.
    pub holds: bool,
}

/// The least and the most segments on each server in a case.
pub fn storage_limits(instance: &CrSsSp, fixings: &[Fixing]) -> Vec<(usize, usize)> {
    let whole = |server| (instance.min_storage(), instance.max_storage(server));
    let mut limits: Vec<_> = (0..instance.servers()).map(whole).collect();
    for fixing in fixings {
        if let Test::StoresOver(server, count) = fixing.test {
            let (least, most) = limits[server];
            limits[server] =
                if fixing.holds { (least.max(count + 1), most) } else { (least, most.min(count)) };
        }
    }
    limits
}

/// Re-derives what an [`Argument`] proves: the least bound of its leaves.
pub fn check(instance: &CrSsSp, argument: Node<'_>) -> Result<Proven, ProofError> {
    let Argument { steps } = argument.read()?;
    let lagrangian = Lagrangian::new(instance);
    let (mut fixings, mut least): (Vec<Fixing>, Option<Rational>) = (Vec::new(), None);
    let mut steps = steps.iter();
    loop {
        match steps.next().ok_or_else(|| ProofError::invalid("tree", "a case has no leaf"))? {
            &Step::Split(
                test @ (Test::Stores(server, number) | Test::StoresOver(server, number)),
            ) => {
                if server >= instance.servers() || number >= instance.segments() {
                    return Err(ProofError::invalid("tree", "a split is out of range"));
                }
                fixings.push(Fixing { test, holds: false });
            }
            Step::Leaf(prices) => {
                least = least.into_iter().chain(lagrangian.leaf_bound(prices, &fixings)?).min();
                while fixings.pop_if(|fixing| fixing.holds).is_some() {}
                let Some(last) = fixings.last_mut() else { break };
                last.holds = true;
            }
        }
    }
    if steps.next().is_some() {
        return Err(ProofError::invalid("tree", "steps follow the last leaf"));
    }
    Ok(least.map_or(Proven::Infeasible, Proven::Bound))
}

impl Lagrangian<'_> {
    /// What a leaf proves: a bound, or `None` if its case has no solution.
    pub fn leaf_bound(
        &self,
        prices: &Prices,
        fixings: &[Fixing],
    ) -> Result<Option<Rational>, ProofError> {
        let Some(relaxation) = self.relax(prices, fixings)? else { return Ok(None) };
        let raised = prices.aim.as_ref().and_then(|aim| relaxation.reach(aim));
        let bound = raised.map_or_else(|| relaxation.bound(), |(bound, _)| bound);
        if !prices.empty {
            return Ok(Some(bound.max(Rational::ZERO)));
        }
        let is_strict = prices.lines.iter().any(|(slope, _)| slope.is_positive());
        if bound.is_positive() || (bound.is_zero() && is_strict) {
            return Ok(None);
        }
        Err(ProofError::invalid("empty", "the prices leave room for a solution"))
    }
}
