//! Fractions in lowest terms: in two machine words where they fit, and else on num-bigint.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::gcd;

/// A numerator and a positive denominator without a common factor. Each value has just one form,
/// so equality and hashing can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Repr {
    /// Both are below 2⁶³ in size, so a sum of two products fits in an `i128`.
    Small(i64, i64),
    Large(Arc<(BigInt, BigInt)>),
}

use Repr::{Large, Small};

fn word(value: i128) -> Option<i64> {
    i64::try_from(value).ok().filter(|&word| word != i64::MIN)
}

fn word_gcd(a: i64, b: i64) -> i64 {
    gcd::of_words(a.unsigned_abs(), b.unsigned_abs()).cast_signed()
}

pub(super) fn large_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    gcd::of_naturals(a.magnitude(), b.magnitude()).into()
}

fn without<'a>(value: &'a BigInt, factor: &BigInt) -> Cow<'a, BigInt> {
    if factor.is_one() { Cow::Borrowed(value) } else { Cow::Owned(value / factor) }
}

fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

impl Repr {
    /// From parts that are in lowest terms.
    #[inline]
    pub(super) fn of_wide(above: i128, below: i128) -> Self {
        match word(above).zip(word(below)) {
            Some((above, below)) => Small(above, below),
            None => Large(Arc::new((above.into(), below.into()))),
        }
    }

    /// From parts that are in lowest terms.
    pub(super) fn of_large(above: BigInt, below: BigInt) -> Self {
        match above.to_i128().zip(below.to_i128()) {
            Some(parts) if word(parts.0).and(word(parts.1)).is_some() => {
                Self::of_wide(parts.0, parts.1)
            }
            _ => Large(Arc::new((above, below))),
        }
    }

    pub(super) fn parts(&self) -> Cow<'_, (BigInt, BigInt)> {
        match *self {
            Small(above, below) => Cow::Owned((above.into(), below.into())),
            Large(ref parts) => Cow::Borrowed(parts),
        }
    }

    #[inline]
    pub(super) fn sign(&self) -> Ordering {
        match self {
            Small(above, _) => above.cmp(&0),
            Large(parts) => parts.0.sign().cmp(&Sign::NoSign),
        }
    }

    pub(super) fn negated(&self) -> Self {
        match self {
            Small(above, below) => Small(-above, *below),
            Large(parts) => Large(Arc::new((-&parts.0, parts.1.clone()))),
        }
    }

    fn inverted(&self) -> Self {
        match self {
            Small(0, _) => panic!("division by zero"),
            Small(above, below) => Small(below * above.signum(), above.abs()),
            Large(parts) => Large(Arc::new((&parts.1 * parts.0.signum(), parts.0.abs()))),
        }
    }

    /// With g = gcd(b, d), only a factor of g can cancel in a/b + c/d (Knuth, 4.5.1).
    pub(super) fn add(&self, other: &Self) -> Self {
        match (self, other) {
            (&Small(a, 1), &Small(c, 1)) => Self::of_wide(i128::from(a) + i128::from(c), 1),
            (Small(0, _), value) | (value, Small(0, _)) => value.clone(),
            (&Small(a, b), &Small(c, d)) => {
                let shared = word_gcd(b, d);
                let sum = wide(a, d / shared) + wide(c, b / shared);
                let common = word_gcd((sum % i128::from(shared)) as i64, shared);
                Self::of_wide(sum / i128::from(common), wide(b / shared, d / common))
            }
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                let shared = large_gcd(b, d);
                let b = without(b, &shared);
                let sum = a * &*without(d, &shared) + c * &*b;
                if sum.is_zero() {
                    return Small(0, 1);
                }
                let common = large_gcd(&sum, &shared);
                Self::of_large(without(&sum, &common).into_owned(), &*b * &*without(d, &common))
            }
        }
    }

    pub(super) fn sub(&self, other: &Self) -> Self {
        self.add(&other.negated())
    }

    /// Factors cancel crosswise only.
    pub(super) fn mul(&self, other: &Self) -> Self {
        match (self, other) {
            (&Small(a, 1), &Small(c, 1)) => Self::of_wide(wide(a, c), 1),
            (Small(0, _), _) | (_, Small(0, _)) => Small(0, 1),
            (Small(1, 1), value) | (value, Small(1, 1)) => value.clone(),
            (&Small(a, b), &Small(c, d)) => {
                let (ad, cb) = (word_gcd(a, d), word_gcd(c, b));
                Self::of_wide(wide(a / ad, c / cb), wide(b / cb, d / ad))
            }
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                let (ad, cb) = (large_gcd(a, d), large_gcd(c, b));
                let above = &*without(a, &ad) * &*without(c, &cb);
                Self::of_large(above, &*without(b, &cb) * &*without(d, &ad))
            }
        }
    }

    pub(super) fn div(&self, other: &Self) -> Self {
        self.mul(&other.inverted())
    }

    fn compare_large(&self, other: &Self) -> Ordering {
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        if b == d { a.cmp(c) } else { (a * d).cmp(&(c * b)) }
    }
}

impl Ord for Repr {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => wide(a, d).cmp(&wide(c, b)),
            _ => self.sign().cmp(&other.sign()).then_with(|| self.compare_large(other)),
        }
    }
}

impl PartialOrd for Repr {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
