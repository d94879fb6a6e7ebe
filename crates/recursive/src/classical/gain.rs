//! The gain of a polynomial near one frequency.
//!
//! On the passband of a narrow filter the terms of its denominator cancel to far below the precision
//! of doubles. Expanding about a band edge, in long numbers, takes that cancellation out once.

use std::f64::consts::{PI, TAU};

use banksmith_math::{Fixed, Rational};
use num_traits::Zero;

/// A polynomial on the unit circle, turned back by half its degree: `C + j S sin ω`, where `C` and
/// `S` are series in `2 cos ω` less its value at the centre.
pub struct Gain {
    centre: f64,
    cosines: Vec<f64>,
    sines: Vec<f64>,
}

/// A sum of Chebyshev polynomials of the second kind, highest first, as a series about `centre`
/// (Clenshaw 1955).
fn clenshaw(terms: impl Iterator<Item = Fixed>, centre: &Fixed) -> Vec<Fixed> {
    let [sum, _] = terms.fold([Vec::new(), Vec::new()], |[last, before], term| {
        let mut next: Vec<Fixed> = [term].into_iter().chain(last.iter().cloned()).collect();
        next.iter_mut().zip(&last).for_each(|(sum, value)| *sum = &*sum + &(value * centre));
        next.iter_mut().zip(&before).for_each(|(sum, value)| *sum = &*sum - value);
        [next, last]
    });
    sum
}

impl Gain {
    pub fn near(centre: f64, polynomial: &[Rational]) -> Self {
        let middle = polynomial.len() / 2;
        let mut taps: Vec<Fixed> = polynomial.iter().map(Fixed::from).collect();
        taps.resize(2 * middle + 1, Fixed::zero());
        let twice_cos = Fixed::from_f64(2.0 * libm::cos(TAU * centre)).unwrap_or_else(Fixed::zero);
        let pairs = || taps.iter().zip(taps.iter().rev());
        let sines = clenshaw(pairs().take(middle).map(|(a, b)| a - b), &twice_cos);
        // cos kω is half of U(k) - U(k - 2).
        let even: Vec<Fixed> = pairs().take(middle + 1).map(|(a, b)| a + b).collect();
        let outer = [Fixed::zero(), Fixed::zero()].into_iter().chain(even.iter().cloned());
        let terms = even.iter().zip(outer).map(|(own, outer)| own - &outer);
        let cosines = clenshaw(terms, &twice_cos);
        Self {
            centre,
            cosines: cosines.iter().map(|term| term.to_f64() / 2.0).collect(),
            sines: sines.iter().map(Fixed::to_f64).collect(),
        }
    }

    /// The power gain at a frequency.
    pub fn power(&self, frequency: f64) -> f64 {
        let offset = 4.0
            * libm::sin(PI * (self.centre - frequency))
            * libm::sin(PI * (self.centre + frequency));
        let sum = |series: &[f64]| series.iter().rev().fold(0.0, |sum, term| sum * offset + term);
        let (re, im) = (sum(&self.cosines), sum(&self.sines) * libm::sin(TAU * frequency));
        re * re + im * im
    }
}
