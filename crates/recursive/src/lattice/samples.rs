//! A filter's response at frequencies that crowd together near its poles.

use std::f64::consts::PI;
use std::sync::Arc;

use banksmith_design::vector::Complex;
use banksmith_math::{Fixed, Rational, to_f64s};
use num_traits::Zero;

use crate::Transfer;

/// The most that the phase of the poles may turn between neighbours.
const PHASE_STEP: f64 = PI / 8.0;

/// No interval is halved below this many radians.
const NARROWEST: f64 = 1e-12;

/// Values of `z^-1` on half the unit circle. They divide evenly the phase of the all-pass with these
/// reflection coefficients, innermost first, and so miss no resonance however sharp.
fn grid(reflections: &[f64], order: usize) -> Arc<[Complex]> {
    let phase = |angle: f64| {
        let section = |inner: f64, k: &f64| {
            let (sin, cos) = libm::sincos(inner + angle);
            inner + angle - 2.0 * libm::atan2(k * sin, 1.0 + k * cos)
        };
        // Zeros and delays need their share of the points as well.
        let even = (order - reflections.len() / 2 + 1) as f64;
        (angle, reflections.iter().fold(0.0, section) + even * angle)
    };
    let (mut done, mut ahead) = (vec![phase(0.0)], vec![phase(PI)]);
    while let (Some(&from), Some(&to)) = (done.last(), ahead.last()) {
        if to.1 - from.1 > PHASE_STEP && to.0 - from.0 > NARROWEST {
            ahead.push(phase((from.0 + to.0) / 2.0));
        } else {
            done.extend(ahead.pop());
        }
    }
    done.iter().map(|&(angle, _)| Complex::new(libm::cos(angle), -libm::sin(angle))).collect()
}

/// Horner's rule in multiprecision, since the terms of a sharp filter nearly cancel.
fn value(terms: &[Fixed], at: Complex) -> Complex {
    let [re, im] = [at.re, at.im].map(|part| Fixed::from_f64(part).expect("the grid is finite"));
    let step =
        |(a, b): (Fixed, Fixed), term: &Fixed| (&(&a * &re - &b * &im) + term, &a * &im + &b * &re);
    let (re, im) = terms.iter().rev().fold((Fixed::zero(), Fixed::zero()), step);
    Complex::new(re.to_f64(), im.to_f64())
}

pub(super) struct Samples {
    pub grid: Arc<[Complex]>,
    values: Vec<Complex>,
    pub peak: f64,
}

impl Samples {
    /// `reflections` are those of the filter's denominator.
    pub fn new(filter: &Transfer, reflections: &[Rational]) -> Self {
        let [above, below] = [&filter.numerator, &filter.denominator]
            .map(|terms| terms.iter().map(Fixed::from).collect::<Vec<_>>());
        let grid = grid(&to_f64s(reflections), above.len().max(below.len()) - 1);
        let values: Vec<_> = grid.iter().map(|&at| value(&above, at) / value(&below, at)).collect();
        let peak = values.iter().map(Complex::norm_sqr).fold(0.0, f64::max).sqrt();
        Self { grid, values, peak }
    }

    /// Each value of `z^-1`, and the response there.
    pub fn iter(&self) -> impl Iterator<Item = (Complex, Complex)> + '_ {
        self.grid.iter().copied().zip(self.values.iter().copied())
    }
}
