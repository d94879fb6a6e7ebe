//! The zeros of a low-pass at z = -1, and what is left without them.

use banksmith_math::{Fixed, Rational, convolve, to_f64s};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::sequence::{energy, refinement_scale, trimmed};

/// How far a rounded tap may be from the true one, relative to itself. This leaves room for taps
/// that a search found in doubles.
const ROUNDING: f64 = 1e-10;

/// The most zeros that are sought in rounded taps.
const MOST_FITTED_ZEROS: usize = 160;

/// The longest remainder whose regularity is measured. The work grows with its cube.
const LONGEST_REMAINDER: usize = 256;

/// What a list of taps stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taps {
    /// They are the filter.
    Exact,
    /// They are doubles near the filter.
    Rounded,
}

/// The number of zeros at z = -1.
///
/// For rounded taps these are the zeros, up to 160, that changing each tap by about one part in
/// 10¹⁰ would make exact.
pub fn vanishing_moments(low: &[Rational], taps: Taps) -> usize {
    divide(low, taps).0
}

/// The magnitude of `Σ (-1)ⁿ n^order h[n]` at unit energy, with n counted from the first tap that
/// is not zero.
pub fn sum_rule(low: &[Rational], order: usize) -> f64 {
    let low = to_f64s(trimmed(low));
    let term = |(n, tap): (usize, &f64)| {
        libm::pow(n as f64, order as f64) * if n % 2 == 0 { *tap } else { -tap }
    };
    low.iter().enumerate().map(term).sum::<f64>().abs() / energy(&low).sqrt()
}

/// A low-pass as ((1 + 1/z)/2)^`zeros` times a remainder whose taps sum to 2.
pub struct Factored {
    pub zeros: usize,
    remainder: Vec<Fixed>,
}

impl Factored {
    /// `None` if the filter blocks DC or its remainder is too long.
    pub fn of(low: &[Rational], taps: Taps) -> Option<Self> {
        refinement_scale(&to_f64s(low))?;
        let (zeros, remainder) = divide(low, taps);
        let gain: Fixed = remainder.iter().cloned().sum();
        if remainder.len() > LONGEST_REMAINDER || gain.abs() < Fixed::half_to_the(400) {
            return None;
        }
        Some(Self { zeros, remainder: remainder.iter().map(|tap| &(tap + tap) / &gain).collect() })
    }

    pub fn remainder(&self) -> Vec<f64> {
        self.remainder_keeping(0)
    }

    /// The remainder with some of the zeros put back.
    pub fn remainder_keeping(&self, zeros: usize) -> Vec<f64> {
        let mean = [Fixed::half_to_the(1), Fixed::half_to_the(1)];
        let taps =
            (0..zeros).fold(self.remainder.clone(), |taps, _| convolve::<Fixed>(&taps, &mean));
        taps.iter().map(Fixed::to_f64).collect()
    }
}

/// The number of zeros, and the remainder at some scale.
fn divide(low: &[Rational], taps: Taps) -> (usize, Vec<Fixed>) {
    let low = integers(trimmed(low));
    match taps {
        Taps::Exact => divide_exactly(low),
        Taps::Rounded => {
            let (zeros, fitted) = fit_zeros(&at_unit_peak(&low));
            (zeros, (0..zeros).fold(fitted, |taps, _| deflated::<Fixed>(&taps).0))
        }
    }
}

fn divide_exactly(mut taps: Vec<BigInt>) -> (usize, Vec<Fixed>) {
    let mut zeros = 0;
    while let (quotient, Some(rest)) = deflated::<BigInt>(&taps)
        && rest.is_zero()
    {
        (zeros, taps) = (zeros + 1, quotient);
    }
    (zeros, at_unit_peak(&taps))
}

/// The quotient by 1 + 1/z, and the rest.
fn deflated<T: Clone + Zero>(taps: &[T]) -> (Vec<T>, Option<T>)
where
    for<'a> &'a T: std::ops::Sub<Output = T>,
{
    let step = |previous: &mut T, tap: &T| {
        *previous = tap - previous;
        Some(previous.clone())
    };
    let mut quotient: Vec<T> = taps.iter().scan(T::zero(), step).collect();
    let rest = quotient.pop();
    (quotient, rest)
}

/// The number of zeros within reach of rounding, and the nearest filter that has them exactly.
///
/// Dividing rounded taps would multiply their errors by binomial coefficients. Instead each tap is
/// changed by a share of itself, so that tiny end taps keep their precision. The least such shares
/// are a projection on the polynomials that are orthogonal under the weight h², which the
/// recurrence of Stieltjes (1884) yields one degree, and so one sum rule, at a time.
fn fit_zeros(low: &[Fixed]) -> (usize, Vec<Fixed>) {
    let positions: Vec<Fixed> = (0..).take(low.len()).map(Fixed::from).collect();
    let ones = vec![Fixed::one(); low.len()];
    let alternate = |(n, tap): (usize, &Fixed)| if n % 2 == 0 { tap.clone() } else { -tap.clone() };
    let mut next: Vec<Fixed> = low.iter().enumerate().map(alternate).collect();
    let mut previous = vec![Fixed::zero(); low.len()];
    let mut shares = ones.clone();
    let mut zeros = 0;
    while zeros + 1 < low.len() && zeros < MOST_FITTED_ZEROS {
        let norm = Fixed::dot(&next, &next).sqrt();
        if norm.is_zero() {
            break;
        }
        let basis: Vec<Fixed> = next.iter().map(|value| value / &norm).collect();
        let violation = Fixed::dot(&basis, &ones);
        if violation.to_f64().abs() > ROUNDING {
            break;
        }
        subtract(&mut shares, &violation, &basis);
        zeros += 1;

        next = products(&positions, &basis);
        let centre = Fixed::dot(&next, &basis);
        subtract(&mut next, &centre, &basis);
        subtract(&mut next, &norm, &previous);
        previous = basis;
    }
    (zeros, products(low, &shares))
}

fn subtract(values: &mut [Fixed], factor: &Fixed, other: &[Fixed]) {
    for (value, other) in values.iter_mut().zip(other) {
        *value = &*value - &(factor * other);
    }
}

fn products(left: &[Fixed], right: &[Fixed]) -> Vec<Fixed> {
    left.iter().zip(right).map(|(a, b)| a * b).collect()
}

/// The numerators over a common denominator.
fn integers(taps: &[Rational]) -> Vec<BigInt> {
    let widen = |common: BigInt, tap: &Rational| {
        let uncovered = Rational::new(&common % tap.denom(), tap.denom().clone());
        common * uncovered.denom()
    };
    let common = taps.iter().fold(BigInt::one(), widen);
    taps.iter().map(|tap| tap.numer() * (&common / tap.denom())).collect()
}

fn at_unit_peak(taps: &[BigInt]) -> Vec<Fixed> {
    let peak = taps.iter().map(Signed::abs).max().unwrap_or_default();
    taps.iter().map(|tap| Fixed::from(&Rational::new_raw(tap.clone(), peak.clone()))).collect()
}
