//! A filter as binomial sections, a remainder and a gain.

use banksmith_math::{Rational, signed_digit_count};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// The filter `gain · ((1 + 1/z)/2)^n · ((1 - 1/z)/2)^m · remainder`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factors {
    /// n.
    pub zeros_at_nyquist: usize,
    /// m.
    pub zeros_at_dc: usize,
    /// Whole numbers without a common factor, over the power of two that brings the largest to
    /// between 1 and 2.
    pub remainder: Vec<Rational>,
    pub gain: Rational,
}

/// Divides by (1 + sign/z)/2 as often as that leaves nothing over, and says how often.
fn divide_out(taps: &mut Vec<Rational>, sign: i32) -> usize {
    let sign = Rational::from_integer(sign.into());
    let mut count = 0;
    loop {
        let mut quotient: Vec<Rational> = Vec::new();
        for tap in taps.iter() {
            quotient
                .push(tap + tap - quotient.last().map_or(Rational::zero(), |last| last * &sign));
        }
        if quotient.len() < 2 || quotient.pop().is_some_and(|left| !left.is_zero()) {
            return count;
        }
        (*taps, count) = (quotient, count + 1);
    }
}

impl Factors {
    /// By exact division, so rounded taps have no sections.
    pub fn of(taps: &[Rational]) -> Self {
        let mut remainder = taps.to_vec();
        remainder.truncate(taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1));
        let (zeros_at_nyquist, zeros_at_dc) =
            (divide_out(&mut remainder, 1), divide_out(&mut remainder, -1));
        let common = remainder.iter().fold(BigInt::zero(), |gcd, tap| gcd.gcd(tap.numer()));
        let unit = remainder.iter().fold(BigInt::one(), |lcm, tap| lcm.lcm(tap.denom()));
        let content = Rational::new(common.max(BigInt::one()), unit);
        let bits = remainder.iter().map(|tap| (tap / &content).numer().bits()).max().unwrap_or(1);
        let gain = content * (BigInt::one() << (bits - 1));
        remainder.iter_mut().for_each(|tap| *tap /= &gain);
        Self { zeros_at_nyquist, zeros_at_dc, remainder, gain }
    }

    /// The constants that hardware needs: each magnitude in the remainder once, and then the gain.
    pub fn constants(&self) -> Vec<Rational> {
        let mut constants: Vec<Rational> = Vec::new();
        for tap in self.remainder.iter().filter(|tap| !tap.is_zero()) {
            if !constants.iter().any(|known| known.abs() == tap.abs()) {
                constants.push(tap.clone());
            }
        }
        constants.push(self.gain.clone());
        constants
    }

    /// The signed digits of those constants, or `None` unless all are dyadic.
    pub fn signed_digits(&self) -> Option<usize> {
        self.constants().iter().map(signed_digit_count).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fractions(text: &str) -> Vec<Rational> {
        text.split(' ').map(|word| word.parse().unwrap()).collect()
    }

    #[test]
    fn the_lewis_knowles_filter_has_two_sections() {
        let factors = Factors::of(&fractions("33/32 57/32 15/32 -9/32 0"));
        assert_eq!((factors.zeros_at_nyquist, factors.zeros_at_dc), (2, 0));
        assert_eq!(factors.constants(), fractions("11/8 -3/8 3"));
        assert_eq!(factors.signed_digits(), Some(7));
    }
}
