//! Multiprecision real numbers.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_bigint::BigInt;
use num_rational::ParseRatioError;
use num_traits::{Num, One, Signed, Zero};

use crate::{Rational, from_f64, to_f64};

const FRACTION_BITS: usize = 512;

/// A real number with 512 bits after the binary point and any number before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fixed(BigInt);

impl Fixed {
    /// The value of a double, or `None` if it is infinite or not a number.
    pub fn from_f64(value: f64) -> Option<Self> {
        from_f64(value).as_ref().map(Self::from)
    }

    /// Two to the power of minus `bits`.
    pub fn half_to_the(bits: usize) -> Self {
        Self(Self::one().0 >> bits)
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        to_f64(&Rational::new_raw(self.0.clone(), Self::one().0))
    }

    /// The magnitude.
    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The square root of the magnitude.
    pub fn sqrt(&self) -> Self {
        Self((self.0.abs() << FRACTION_BITS).sqrt())
    }

    /// The sum of products, rounded once. The longer slice is cut short.
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        let sum: BigInt = left.iter().zip(right).map(|(a, b)| &a.0 * &b.0).sum();
        Self(sum >> FRACTION_BITS)
    }
}

impl From<&Rational> for Fixed {
    fn from(value: &Rational) -> Self {
        Self((value.numer() << FRACTION_BITS) / value.denom())
    }
}

impl From<i32> for Fixed {
    fn from(value: i32) -> Self {
        Self(BigInt::from(value) << FRACTION_BITS)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl $trait for &Fixed {
            type Output = Fixed;
            fn $method(self, other: Self) -> Fixed {
                let ($a, $b) = (&self.0, &other.0);
                Fixed($result)
            }
        }

        impl $trait for Fixed {
            type Output = Fixed;
            fn $method(self, other: Self) -> Fixed {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, |a, b| a + b);
operator!(Sub, sub, |a, b| a - b);
operator!(Mul, mul, |a, b| (a * b) >> FRACTION_BITS);
operator!(Div, div, |a, b| (a << FRACTION_BITS) / b);
operator!(Rem, rem, |a, b| a % b);

impl Neg for Fixed {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Sum for Fixed {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self(terms.map(|term| term.0).sum())
    }
}

impl Zero for Fixed {
    fn zero() -> Self {
        Self(BigInt::zero())
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl One for Fixed {
    fn one() -> Self {
        Self::from(1)
    }
}

impl Num for Fixed {
    type FromStrRadixErr = ParseRatioError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseRatioError> {
        Rational::from_str_radix(text, radix).map(|value| Self::from(&value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_root_is_good_to_the_last_bits() {
        let root = Fixed::from(2).sqrt();
        assert_eq!(root.to_f64(), std::f64::consts::SQRT_2);
        assert!((Fixed::from(2) / root.clone() - root).abs() < Fixed::half_to_the(509));
    }
}
