//! Transfer functions in exact rationals, and their impulse responses.

use banksmith_design::vector::Complex;
use banksmith_math::{Fixed, Rational};
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

/// The fraction bits of the recursion, which leave room for any cancellation between coefficients.
const PRECISION: usize = 256;

/// An impulse response ends where the rest of it sums to less than this share of it all.
const TAIL: f64 = 1.0 / (1u64 << 54) as f64;

/// The longest impulse response, which bounds the time that every analysis takes.
pub const LONGEST_RESPONSE: usize = 1 << 16;

/// A numerator over a denominator whose first coefficient is not zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub numerator: Vec<Rational>,
    pub denominator: Vec<Rational>,
}

/// The filters of a bank on a stream of words, one for each band.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfers {
    /// The words in a beat.
    pub lanes: usize,
    pub analysis: Vec<Transfer>,
    pub synthesis: Vec<Transfer>,
    /// What analysis and then synthesis do to the words: a delay times a gain, or an all-pass.
    pub round_trip: Transfer,
}

fn real(value: &BigInt) -> f64 {
    libm::scalbn(value.to_f64().unwrap_or(f64::INFINITY), -(PRECISION as i32))
}

/// Long division, a tap at a time.
struct Division {
    /// The terms of the monic denominator after its first.
    feedback: Vec<(usize, BigInt)>,
    remainder: std::collections::VecDeque<BigInt>,
}

impl Division {
    fn new(numerator: &[Rational], denominator: &[Rational]) -> Self {
        let fixed = |value: &Rational| {
            let monic = value / &denominator[0];
            (monic.numer() << PRECISION) / monic.denom()
        };
        let feedback = denominator[1..].iter().map(fixed).enumerate();
        let mut remainder: std::collections::VecDeque<_> = numerator.iter().map(fixed).collect();
        remainder.resize(remainder.len().max(denominator.len()), BigInt::zero());
        Self { feedback: feedback.filter(|term| !term.1.is_zero()).collect(), remainder }
    }

    fn tap(&mut self) -> f64 {
        let tap = self.remainder.pop_front().unwrap_or_default();
        self.remainder.push_back(BigInt::zero());
        for (age, weight) in &self.feedback {
            self.remainder[*age] -= (weight * &tap) >> PRECISION;
        }
        real(&tap)
    }

    /// Taps until `is_done` accepts the summed magnitudes of the remainder and of the taps.
    fn until(mut self, is_done: impl Fn(f64, f64) -> bool) -> Option<(Vec<f64>, f64)> {
        let (mut taps, mut size) = (Vec::new(), 0.0);
        while taps.len() < 2 * LONGEST_RESPONSE && size < 1e60 {
            taps.extend(std::iter::repeat_with(|| self.tap()).take(16));
            size += taps[taps.len() - 16..].iter().map(|tap| tap.abs()).sum::<f64>();
            if is_done(self.remainder.iter().map(|term| real(term).abs()).sum(), size) {
                return Some((taps, size));
            }
        }
        None
    }
}

/// The quotient and the remainder, without zeros at their ends. The divisor ends in none.
fn divided(dividend: &[Rational], divisor: &[Rational]) -> [Vec<Rational>; 2] {
    let (mut rest, order) = (dividend.to_vec(), divisor.len() - 1);
    let mut quotient = vec![Rational::zero(); rest.len().saturating_sub(order)];
    for (power, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = &rest[power + order] / &divisor[order];
        rest[power..].iter_mut().zip(divisor).for_each(|(term, own)| *term -= own * &*factor);
    }
    [quotient, rest].map(trimmed)
}

pub(crate) fn trimmed(mut polynomial: Vec<Rational>) -> Vec<Rational> {
    while polynomial.pop_if(|last| last.is_zero()).is_some() {}
    polynomial
}

impl Transfer {
    /// The same filter without the poles that its zeros cancel exactly.
    #[must_use]
    pub fn reduced(self) -> Self {
        let [numerator, denominator] = [self.numerator, self.denominator].map(trimmed);
        let (mut common, mut rest) = (denominator.clone(), numerator.clone());
        while let Some(last) = rest.last() {
            let monic: Vec<Rational> = rest.iter().map(|term| term / last).collect();
            [_, rest] = divided(&common, &monic);
            common = monic;
        }
        let common: Vec<Rational> = common.iter().map(|term| term / &common[0]).collect();
        let [[numerator, _], [denominator, _]] =
            [numerator, denominator].map(|own| divided(&own, &common));
        Self { numerator, denominator }
    }

    /// A filter without poles.
    pub fn finite(numerator: Vec<Rational>) -> Self {
        Self { numerator, denominator: vec![Rational::one()] }
    }

    /// A gain, so many samples late.
    pub fn delay(samples: usize, gain: Rational) -> Self {
        Self::finite(std::iter::repeat_n(Rational::zero(), samples).chain([gain]).collect())
    }

    /// The all-pass filter with this denominator.
    pub fn all_pass(denominator: Vec<Rational>) -> Self {
        Self { numerator: denominator.iter().rev().cloned().collect(), denominator }
    }

    /// The response at a frequency in cycles per sample.
    pub fn at(&self, frequency: f64) -> Complex {
        let (sin, cos) = libm::sincos(-std::f64::consts::TAU * frequency);
        // The terms of a narrow filter cancel by more than a double holds.
        let [cos, sin] = [cos, sin].map(|part| Fixed::from_f64(part).unwrap_or_else(Fixed::zero));
        let delay = banksmith_math::Complex::new(cos, sin);
        let value = |polynomial: &[Rational]| {
            let step = |sum: banksmith_math::Complex, term| sum * &delay + Fixed::from(term);
            let sum = polynomial.iter().rev().fold(Zero::zero(), step);
            Complex::new(sum.re.to_f64(), sum.im.to_f64())
        };
        value(&self.numerator) / value(&self.denominator)
    }

    /// The impulse response, to the precision of its doubles. `None` if it is unstable, or longer
    /// than [`LONGEST_RESPONSE`].
    ///
    /// What a division leaves out is its remainder over the denominator, so the size of `1 / D`
    /// bounds it; and a remainder below a half bounds that size itself.
    pub fn impulse_response(&self) -> Option<Vec<f64>> {
        let poles = Division::new(&self.denominator[..1], &self.denominator);
        let gain = 2.0 * poles.until(|left, _| left <= 0.5)?.1;
        let (mut taps, size) = Division::new(&self.numerator, &self.denominator)
            .until(|left, size| left * gain <= TAIL / 2.0 * size)?;
        let mut room = TAIL / 2.0 * size;
        while let Some(last) = taps.pop_if(|last| last.abs() <= room) {
            room -= last.abs();
        }
        (taps.len() <= LONGEST_RESPONSE).then_some(taps)
    }
}
