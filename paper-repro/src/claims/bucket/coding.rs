//! The code of Appendix A: symbol i is Σ gᵢʲ xⱼ modulo a prime. The symbols give back the source
//! just if no source other than 0 has all of them 0.

use super::lists;
use crate::claims::testing::{ClaimStatus, Failure, Finding};

const PRIMES: [u32; 4] = [2, 3, 5, 7];
const MOST_Q: u32 = 4;

pub(super) fn any_coefficients() -> Result<Finding, Failure> {
    Ok(search(|_| true))
}

pub(super) fn different_coefficients() -> Result<Finding, Failure> {
    Ok(search(|coefficients| coefficients.is_sorted_by(|a, b| a < b)))
}

/// Tries the coefficients of every q received symbols that `admits`, the least prime and q first.
fn search(admits: impl Fn(&[usize]) -> bool) -> Finding {
    let mut count = 0;
    for (p, q) in PRIMES.into_iter().flat_map(|p| (1..p.min(MOST_Q + 1)).map(move |q| (p, q))) {
        for coefficients in lists(p, q).filter(|g| !g.contains(&0) && admits(g)) {
            let symbol =
                |g: usize, x: &[usize]| x.iter().rev().fold(0, |y, x| y * g + x) % p as usize;
            let is_lost =
                |source: &Vec<usize>| coefficients.iter().all(|&g| symbol(g, source) == 0);
            if let Some(source) = lists(p, q).skip(1).find(is_lost) {
                let evidence = format!(
                    "modulo {p}, with q = {q} and g = {coefficients:?}, the source {source:?} has \
                     the same symbols as the source 0"
                );
                return Finding::new(ClaimStatus::Refuted, evidence);
            }
            count += 1;
        }
    }
    let evidence = format!(
        "true of all {count} sets of up to {MOST_Q} coefficients modulo each of {PRIMES:?}, for \
         every source"
    );
    Finding::new(ClaimStatus::Exhausted, evidence)
}
