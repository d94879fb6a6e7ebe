//! A low-pass as it is built and counted: a binomial, an integer remainder and a gain.

use std::f64::consts::SQRT_2;

use banksmith_math::{Rational, signed_digit_count, to_f64};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// How far a short gain may leave the DC gain from its aim.
const GAIN_TOLERANCE: f64 = 0.0999;

/// Gains in eighths that cover an octave to that tolerance, by their digits and then their bits.
const EIGHTHS: [u8; 6] = [8, 16, 12, 10, 14, 9];

pub struct LowPass {
    /// The taps without the gain. They have no common factor, and a positive sum.
    integers: Vec<BigInt>,
    remainder: Vec<BigInt>,
    pub moments: usize,
    pub gain: Rational,
}

impl LowPass {
    /// The multiple of these taps whose DC gain is near `dc_gain`. `None` if they block DC.
    pub fn near(dc_gain: f64, taps: &[BigInt]) -> Option<Self> {
        let sum: BigInt = taps.iter().sum();
        if sum.is_zero() {
            return None;
        }
        let common = taps.iter().fold(sum.abs(), |common, tap| common.gcd(&(tap % &common)));
        let common = common * sum.signum();
        let integers: Vec<BigInt> = taps.iter().map(|tap| tap / &common).collect();
        let (moments, remainder) = without_moments(&integers);
        Some(Self { integers, remainder, moments, gain: short_gain(&(sum / common), dc_gain)? })
    }

    /// The same filter, with the gain that makes its DC gain exactly this.
    pub fn at(self, dc_gain: Rational) -> Self {
        Self { gain: dc_gain / self.integers.iter().sum::<BigInt>(), ..self }
    }

    pub fn taps(&self) -> Vec<Rational> {
        self.integers.iter().map(|tap| &self.gain * tap).collect()
    }

    /// The taps at a DC gain of √2.
    pub fn normalised(&self) -> Vec<f64> {
        let sum: BigInt = self.integers.iter().sum();
        let share = |tap: &BigInt| to_f64(&Rational::new_raw(tap.clone(), sum.clone()));
        self.integers.iter().map(|tap| SQRT_2 * share(tap)).collect()
    }

    /// The largest magnitude in the remainder.
    pub fn peak(&self) -> BigInt {
        self.remainder.iter().map(Signed::abs).max().unwrap_or_default()
    }

    /// The signed digits of the gain and of the remainder's distinct taps.
    pub fn digits(&self) -> Option<usize> {
        let taps = trimmed(&self.remainder);
        let symmetric = taps.iter().eq(taps.iter().rev());
        let distinct = if symmetric { &taps[..taps.len().div_ceil(2)] } else { taps };
        let digits = distinct.iter().map(|tap| signed_digit_count(&tap.clone().into()));
        digits.chain([signed_digit_count(&self.gain)]).sum()
    }
}

fn short_gain(sum: &BigInt, dc_gain: f64) -> Option<Rational> {
    // The sum may be beyond the range of doubles.
    let shift = i32::try_from(sum.bits()).ok()?;
    let fraction = to_f64(&Rational::new_raw(sum.clone(), BigInt::one() << shift));
    let (ideal, exponent) = libm::frexp(dc_gain / fraction);
    let near =
        |eighths: &u8| (f64::from(*eighths) / 16.0 / ideal.abs() - 1.0).abs() < GAIN_TOLERANCE;
    let gain = power_of_two(exponent - shift - 4) * BigInt::from(EIGHTHS.into_iter().find(near)?);
    Some(if dc_gain < 0.0 { -gain } else { gain })
}

pub fn power_of_two(exponent: i32) -> Rational {
    Rational::from_integer(2.into()).pow(exponent)
}

/// The number of factors 1 + 1/z in a filter that is not zero, and the rest of it.
pub fn without_moments(taps: &[BigInt]) -> (usize, Vec<BigInt>) {
    let (mut moments, mut remainder) = (0, taps.to_vec());
    loop {
        let divide = |previous: &mut BigInt, tap: &BigInt| {
            *previous = tap - &*previous;
            Some(previous.clone())
        };
        let mut quotient: Vec<BigInt> = remainder.iter().scan(BigInt::zero(), divide).collect();
        if quotient.pop().is_none_or(|rest| !rest.is_zero()) {
            return (moments, remainder);
        }
        (moments, remainder) = (moments + 1, quotient);
    }
}

/// The numerators over the least common denominator.
pub fn integers(taps: &[Rational]) -> Vec<BigInt> {
    let common = taps.iter().fold(BigInt::one(), |common, tap| common.lcm(tap.denom()));
    taps.iter().map(|tap| tap.numer() * (&common / tap.denom())).collect()
}

/// The taps without the zeros at both ends.
pub fn trimmed<T: Zero>(taps: &[T]) -> &[T] {
    let end = taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1);
    &taps[taps.iter().position(|tap| !tap.is_zero()).unwrap_or(0)..end]
}
