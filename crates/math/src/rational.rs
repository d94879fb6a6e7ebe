//! Exact rationals and their conversions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// An exact fraction of any size.
pub type Rational = num_rational::BigRational;

/// The exact value of a double, or `None` if it is infinite or not a number.
pub fn from_f64(value: f64) -> Option<Rational> {
    Rational::from_float(value)
}

/// The nearest double, which is infinite if the value is too large.
pub fn to_f64(value: &Rational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// The nearest double to each value.
pub fn to_f64s(values: &[Rational]) -> Vec<f64> {
    values.iter().map(to_f64).collect()
}

/// How many bits a value has after the binary point, or `None` if it is not dyadic.
pub fn fraction_bits(value: &Rational) -> Option<u64> {
    value.denom().trailing_zeros().filter(|_| value.denom().magnitude().count_ones() == 1)
}

/// The fewest signed powers of two that add up to a value, or `None` if it is not dyadic.
pub fn signed_digit_count(value: &Rational) -> Option<usize> {
    let once = value.numer().magnitude();
    fraction_bits(value).map(|_| ((once * 3u8) ^ once).count_ones() as usize)
}

/// A fraction within `tolerance` of `value` whose denominator is a small odd number times a modest
/// power of two. Such fractions are so sparse that, at a tolerance near the precision of a double,
/// a match is almost never a coincidence.
pub fn simple_fraction_near(value: f64, tolerance: f64) -> Option<Rational> {
    const LARGEST_ODD_FACTOR: u32 = 255;
    const POWER_OF_TWO: u32 = 1 << 22;
    (1..=LARGEST_ODD_FACTOR).step_by(2).find_map(|odd| {
        let denominator = f64::from(odd * POWER_OF_TWO);
        let numerator = (value * denominator).round();
        if (numerator / denominator - value).abs() > tolerance {
            return None;
        }
        Some(from_f64(numerator)? / from_f64(denominator)?)
    })
}

/// The greatest common divisor of a positive number and any other.
///
/// The library's binary algorithm takes a step per bit. Denominators here are mostly a huge power
/// of two times a small number, which one division reduces to almost nothing.
pub(crate) fn gcd(positive: &BigInt, other: &BigInt) -> BigInt {
    let (Some(twos), Some(other_twos)) = (positive.trailing_zeros(), other.trailing_zeros()) else {
        return positive.clone();
    };
    let odd = positive >> twos;
    odd.gcd(&(other % &odd)) << twos.min(other_twos)
}

/// The fraction in lowest terms. The denominator must be positive.
pub(crate) fn lowest_terms(numerator: &BigInt, denominator: &BigInt) -> Rational {
    if numerator.is_zero() {
        return Rational::zero();
    }
    let common = gcd(denominator, numerator);
    Rational::new_raw(numerator / &common, denominator / &common)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i64, denominator: i64) -> Rational {
        Rational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn doubles_convert_exactly() {
        assert_eq!(from_f64(-0.375), Some(fraction(-3, 8)));
        assert_eq!(from_f64(f64::NAN), None);
        assert_eq!(to_f64(&fraction(1, 3)), 1.0 / 3.0);
    }

    #[test]
    fn digits_are_counted_in_canonical_form() {
        let counts =
            [(0, 1), (-7, 8), (43, 1), (1, 3)].map(|(n, d)| signed_digit_count(&fraction(n, d)));
        assert_eq!(counts, [Some(0), Some(2), Some(4), None]);
    }

    #[test]
    fn only_simple_fractions_are_recognised() {
        let near = |value| simple_fraction_near(value, 1e-14);
        assert_eq!(near(-4.0 / 9.0 + 1e-15), Some(fraction(-4, 9)));
        assert_eq!(near(35.0 / 65536.0), Some(fraction(35, 65536)));
        assert_eq!(near(std::f64::consts::SQRT_2), None);
        assert_eq!(near(f64::INFINITY), None);
    }

    #[test]
    fn reduction_agrees_with_the_library() {
        for numerator in -40..40 {
            for denominator in 1..40 {
                let ours = lowest_terms(&numerator.into(), &denominator.into());
                assert_eq!(ours.into_raw(), fraction(numerator, denominator).into_raw());
            }
        }
    }
}
