//! Exact rational numbers.

mod ops;
mod text;

use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A rational number of any size.
///
/// It reads from `12`, `0.1`, `2.5e-3` or `1/3`, always exactly, and prints as a fraction.
///
/// ```
/// use cdnopt_models::Rational;
///
/// let tenth: Rational = "0.1".parse()?;
/// assert_eq!((&tenth + &tenth + &tenth).to_string(), "3/10");
/// # Ok::<(), cdnopt_models::InputError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(RBig);

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(RBig::ZERO);
    /// The number 1.
    pub const ONE: Self = Self(RBig::ONE);

    /// `numerator / denominator`.
    ///
    /// # Panics
    /// If the denominator is 0.
    pub fn new(numerator: i64, denominator: u64) -> Self {
        Self(RBig::from_parts(numerator.into(), denominator.into()))
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        RBig::try_from(value).ok().map(Self)
    }

    /// A finite float rounded to so many significant decimal digits.
    #[doc(hidden)]
    pub fn from_digits(value: f64, digits: usize) -> Option<Self> {
        format!("{value:.*e}", digits.saturating_sub(1)).parse().ok()
    }

    /// The fraction with the least denominator within `slack` of a finite float.
    #[doc(hidden)]
    pub fn simplest_near(value: f64, slack: f64) -> Option<Self> {
        let (value, slack) = (Self::from_f64(value)?, Self::from_f64(slack)?.abs());
        let nearest = value.round();
        if (&nearest - &value).abs() <= slack {
            return Some(nearest);
        }
        Some(Self(RBig::simplest_in((&value - &slack).0, (value + slack).0)))
    }

    /// 10 to the power `exponent`.
    pub fn power_of_ten(exponent: i32) -> Self {
        let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
        Self(if exponent < 0 { RBig::from_parts(IBig::ONE, power) } else { power.into() })
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        let exact_in_float = |bits: usize| bits <= f64::MANTISSA_DIGITS as usize;
        let (numerator, denominator) = (self.0.numerator(), self.0.denominator());
        if exact_in_float(numerator.bit_len()) && exact_in_float(denominator.bit_len()) {
            return numerator.to_f64().value() / denominator.to_f64().value();
        }
        self.0.to_f64().value()
    }

    /// The value as a `T`, if it is a whole number in the range of `T`.
    pub fn to_integer<T: TryFrom<i128>>(&self) -> Option<T> {
        let whole = i128::try_from(self.0.numerator()).ok().filter(|_| self.is_integer())?;
        T::try_from(whole).ok()
    }

    /// The numerator, in lowest terms.
    pub fn numerator(&self) -> Self {
        Self(self.0.numerator().clone().into())
    }

    /// The denominator, in lowest terms.
    pub fn denominator(&self) -> Self {
        Self(self.0.denominator().clone().into())
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        self.0.sign() == Sign::Negative
    }

    /// Whether it is above 0.
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// Whether it is a whole number.
    pub fn is_integer(&self) -> bool {
        self.0.denominator().is_one()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest whole number that is not above it.
    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }

    /// The least whole number that is not below it.
    pub fn ceil(&self) -> Self {
        Self(self.0.ceil().into())
    }

    /// The nearest whole number.
    pub fn round(&self) -> Self {
        Self(self.0.round().into())
    }

    /// The greatest number of which all `values` are whole multiples; `None` if all are 0.
    #[doc(hidden)]
    pub fn common_unit<'a>(values: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
        for value in values.into_iter().filter(|value| !value.is_zero()) {
            divisor = divisor.gcd(value.0.numerator().unsigned_abs());
            let denominator = value.0.denominator();
            multiple = &multiple / (&multiple).gcd(denominator) * denominator;
        }
        (!divisor.is_zero()).then(|| Self(RBig::from_parts(divisor.into(), multiple)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_unit_divides_every_value() {
        let values = [Rational::new(3, 4), Rational::ZERO, Rational::new(-9, 10)];
        assert_eq!(Rational::common_unit(&values), Some(Rational::new(3, 20)));
        assert_eq!(Rational::common_unit(&[Rational::ZERO]), None);
    }

    #[test]
    fn floats_are_recovered_as_short_fractions() {
        assert_eq!(Rational::simplest_near(0.333_333_333_4, 1e-9), Some(Rational::new(1, 3)));
        assert_eq!(Rational::simplest_near(-1e-12, 1e-9), Some(Rational::ZERO));
        assert_eq!(Rational::simplest_near(f64::NAN, 1e-9), None);
        assert_eq!(Rational::from_digits(0.123_456, 3), Some(Rational::new(123, 1000)));
    }

    #[test]
    fn only_whole_numbers_in_range_become_integers() {
        assert_eq!(Rational::new(6, 2).to_integer::<u8>(), Some(3));
        assert_eq!(Rational::new(1, 2).to_integer::<u8>(), None);
        assert_eq!(Rational::new(-1, 1).to_integer::<u8>(), None);
    }
}
