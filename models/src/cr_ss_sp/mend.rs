//! From shares that are right within a tolerance to shares that are right exactly.

use std::collections::BTreeMap;

use super::{CrSsSp, Plan, Share};
use crate::Rational;

/// Sets to 0 each share within the tolerance that cannot be served, and gives the largest share of
/// a server and segment what their sum is off by, if that is within the tolerance.
pub(super) fn mend(instance: &CrSsSp, answer: &Plan, tolerance: &Rational) -> Plan {
    let mut plan = answer.clone();
    let mut divisions: BTreeMap<(&str, usize), Vec<usize>> = BTreeMap::new();
    for (index, part) in answer.selection.iter().enumerate() {
        if part.share.abs() <= *tolerance && !is_servable(instance, answer, part) {
            plan.selection[index].share = Rational::ZERO;
        } else {
            divisions.entry((&part.server, part.segment)).or_default().push(index);
        }
    }
    for parts in divisions.values() {
        let share = |&index: &usize| &answer.selection[index].share;
        let missing = Rational::ONE - parts.iter().map(share).sum::<Rational>();
        if let Some(&largest) = parts.iter().max_by_key(|index| share(index))
            && missing.abs() <= *tolerance
        {
            plan.selection[largest].share += missing;
        }
    }
    plan
}

fn is_servable(instance: &CrSsSp, plan: &Plan, part: &Share) -> bool {
    let ends = instance.sender(&part.from).zip(instance.server(&part.server));
    ends.is_some_and(|(sender, server)| {
        // The repository comes after the servers, and holds everything.
        let holds = plan.stored.get(sender).is_none_or(|held| held.contains(&part.segment));
        holds && instance.delay(sender, server).is_some() && !part.share.is_negative()
    })
}
