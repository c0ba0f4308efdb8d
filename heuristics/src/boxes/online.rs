//! Boxes that join one at a time, in the order of the instance, and keep their labels.

use cdnopt_models::boxes::{BoxProblem, Labels};

use crate::{Answer, Attempt, Failure};

const NO_DISTANCES: &str = "it is online and needs the instance's `box_distances`";

pub(super) fn obstacle<P: BoxProblem>(instance: &P) -> Option<&'static str> {
    instance.box_distances().is_none().then_some(NO_DISTANCES)
}

/// The first k boxes get one label each, so that every label is used. Each later one gets what
/// `choose` makes of the labels of the boxes before it, the nearest first.
pub(super) fn join<P: BoxProblem>(
    instance: &P,
    mut choose: impl FnMut(&[usize]) -> usize,
) -> Attempt<Labels> {
    let distances = instance.box_distances().ok_or(Failure::NotApplicable(NO_DISTANCES.into()))?;
    let mut labels: Vec<usize> = (0..instance.as_kpuflp().k()).collect();
    for distance in &distances[labels.len()..] {
        let mut earlier: Vec<usize> = (0..labels.len()).collect();
        earlier.sort_by_key(|&other| &distance[other]);
        let seen: Vec<usize> = earlier.into_iter().map(|other| labels[other]).collect();
        labels.push(choose(&seen));
    }
    Ok(Answer::new(labels.into_iter().collect()))
}
