//! Whole numbers in place of fractions.
//!
//! No test depends on a polynomial's scale. Dividing out what the coefficients share keeps their
//! length linear in the number of steps, at the price of about one common divisor a step.

use banksmith_math::{Rational, convolve};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The leading bits on which [`gcd`] runs Euclid's algorithm in machine words.
const LEADING_BITS: u64 = 126;

/// The greatest common divisor, by the method of Lehmer (1938). The library's takes a pass over
/// both numbers for each bit, and this one for each word.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.abs(), b.abs());
    let (mut large, mut small) = if a < b { (b, a) } else { (a, b) };
    while small.bits() > LEADING_BITS {
        let shift = large.bits() - LEADING_BITS;
        let leading = |value: &BigInt| (value >> shift).to_i128().unwrap_or(0);
        let (mut x, mut y) = (leading(&large), leading(&small));
        let (mut a, mut b, mut c, mut d) = (1, 0, 0, 1);
        // A quotient is certain if it is the same at both ends of what the other bits could add.
        while y + c != 0 && y + d != 0 {
            let quotient = (x + a) / (y + c);
            if quotient != (x + b) / (y + d) {
                break;
            }
            (a, b, c, d) = (c, d, a - quotient * c, b - quotient * d);
            (x, y) = (y, x - quotient * y);
        }
        (large, small) = match b {
            0 => (small.clone(), large % small),
            _ => (&large * a + &small * b, large * c + small * d),
        };
    }
    if small.is_zero() { large } else { (large % &small).gcd(&small) }
}

/// The fraction in lowest terms, or `None` if the denominator is zero.
pub fn fraction(numerator: &BigInt, denominator: &BigInt) -> Option<Rational> {
    (!denominator.is_zero()).then(|| {
        let common = gcd(numerator, denominator) * denominator.signum();
        Rational::new_raw(numerator / &common, denominator / &common)
    })
}

/// The least common denominator.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> BigInt {
    let widen =
        |common: BigInt, value: &Rational| value.denom() / gcd(&common, value.denom()) * common;
    values.into_iter().fold(BigInt::one(), widen)
}

/// The numerators over a common denominator.
pub fn numerators(values: &[Rational], denominator: &BigInt) -> Vec<BigInt> {
    values.iter().map(|value| value.numer() * (denominator / value.denom())).collect()
}

/// The smallest whole numbers in the same proportion, with the same signs.
pub fn whole(values: &[Rational]) -> Vec<BigInt> {
    primitive(numerators(values, &common_denominator(values)))
}

/// The bits of the largest numerator over a common denominator. The numbers in a test grow by
/// twice as many at each section.
pub fn width(values: &[Rational]) -> u64 {
    numerators(values, &common_denominator(values)).iter().map(BigInt::bits).max().unwrap_or(0)
}

/// The numbers over their greatest common divisor.
pub fn primitive(values: Vec<BigInt>) -> Vec<BigInt> {
    let common = values.iter().fold(BigInt::zero(), |common, value| gcd(&common, value));
    if common <= BigInt::one() {
        return values;
    }
    values.into_iter().map(|value| value / &common).collect()
}

/// The numbers over the first that is not zero.
pub fn monic(values: &[BigInt]) -> Vec<Rational> {
    let first = values.iter().find(|value| !value.is_zero()).cloned().unwrap_or_default();
    values.iter().filter_map(|value| fraction(value, &first)).collect()
}

/// A polynomial over a factor `constant + slope·x` of it, whose `constant` is not zero. The last
/// coefficient follows from the others, and is left out of `values`.
pub fn over_factor(
    values: impl IntoIterator<Item = BigInt>,
    constant: &BigInt,
    slope: &BigInt,
) -> Vec<BigInt> {
    let divide = |last: &mut BigInt, value: BigInt| {
        *last = (value - slope * &*last) / constant;
        Some(last.clone())
    };
    values.into_iter().scan(BigInt::zero(), divide).collect()
}

/// `Σ c_i top^i bottom^(m - i)` in rising powers, for the falling coefficients `c` of a polynomial
/// of degree `m` and two linear ones: the substitution of `top / bottom` for its variable.
pub fn substituted(falling: &[BigInt], top: &[BigInt; 2], bottom: &[BigInt; 2]) -> Vec<BigInt> {
    let (mut sum, mut power) = (Vec::new(), vec![BigInt::one()]);
    for term in falling {
        sum = convolve::<BigInt>(&sum, top);
        sum.resize(power.len(), BigInt::zero());
        sum.iter_mut().zip(&power).for_each(|(sum, power)| *sum += term * power);
        power = convolve::<BigInt>(&power, bottom);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_divisors_agree_with_the_library() {
        let power = |base: i32, exponent: u32| BigInt::from(base).pow(exponent);
        for size in (0..400).step_by(7) {
            let shared = power(7, size / 2) + 1;
            let a = (power(-3, size) + 5) * &shared;
            for b in [power(5, size) - 1, power(2, 400 - size), power(3, size), BigInt::zero()] {
                let b: BigInt = b * &shared;
                assert_eq!(gcd(&a, &b), b.gcd(&a));
            }
        }
    }
}
