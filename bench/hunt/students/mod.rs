//! Plain heuristics of the kind that a first attempt gives, two for each problem. They use the
//! public library only.

pub(crate) mod boxes;
pub(crate) mod live;
pub(crate) mod storage;

use cdnopt::Rational;

fn floats(values: &[Rational]) -> Vec<f64> {
    values.iter().map(Rational::to_f64).collect()
}

/// The indices below `count` by rising key; ties keep their order.
fn by_rising(count: usize, key: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    order
}
