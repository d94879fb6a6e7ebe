//! Spectral factorisation: the filters that share a product filter.

use banksmith_math::convolve;
use nalgebra::Complex;

use super::product::Product;
use super::roots::zeros;
use crate::vector::{add_scaled, dot};

/// Double zeros on the unit circle are parted by lifting the response this much, or by a hundred
/// times more until the iteration converges.
const FIRST_LIFT: f64 = 1e-13;

const MOST_STEPS: usize = 60;

/// The error of a factor's autocorrelation that rounding explains.
const ROUNDING: f64 = 1e-14;

/// A zero whose mode decays by less than this over the filter's length counts as on the circle.
const LEAST_DECAY: f64 = 0.1;

/// A zero this near to the real axis is on it.
const REAL: f64 = 1e-9;

/// The real filters of one magnitude response.
pub struct Factors {
    minimum_phase: Vec<f64>,
    /// The real zeros and conjugate pairs inside the circle, as polynomials, innermost first.
    movable: Vec<Vec<f64>>,
}

impl Factors {
    /// A response that dips below zero is lifted until it does not.
    pub fn of(product: &Product) -> Self {
        let minimum_phase = std::iter::successors(Some(FIRST_LIFT), |lift| Some(100.0 * lift))
            .take_while(|lift| lift.is_finite())
            .find_map(|lift| minimum_phase(&product.lifted(lift).0))
            .expect("a finite response that is lifted far enough is flat");
        let order = minimum_phase.iter().rposition(|tap| tap.abs() > ROUNDING).unwrap_or(0);
        let mut inside = zeros(&minimum_phase[..=order]);
        inside.retain(|zero| {
            zero.im > -REAL && libm::pow(zero.norm_sqr(), order as f64 / 2.0) < 1.0 - LEAST_DECAY
        });
        inside.sort_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        let polynomial = |zero: &Complex<f64>| match zero.im < REAL {
            true => vec![1.0, -zero.re],
            false => vec![1.0, -2.0 * zero.re, zero.norm_sqr()],
        };
        Self { minimum_phase, movable: inside.iter().map(polynomial).collect() }
    }

    /// The factor of minimum phase, whose first tap is positive.
    pub fn minimum_phase(&self) -> &[f64] {
        &self.minimum_phase
    }

    /// How many zeros, or pairs of them, can be mirrored in the unit circle.
    pub fn choices(&self) -> usize {
        self.movable.len()
    }

    /// The factor with these choices mirrored.
    pub fn with(&self, mirrored: &[bool]) -> Vec<f64> {
        let mut taps = self.minimum_phase.clone();
        for (divisor, _) in self.movable.iter().zip(mirrored).filter(|(_, mirrored)| **mirrored) {
            let kept = taps.len() + 1 - divisor.len();
            for n in 0..kept {
                let tap = taps[n];
                add_scaled(&mut taps[n + 1..n + divisor.len()], -tap, &divisor[1..]);
            }
            let reversed: Vec<f64> = divisor.iter().rev().copied().collect();
            taps = convolve::<f64>(&reversed, &taps[..kept]);
        }
        taps
    }
}

/// Newton's method from an impulse, every step of which has minimum phase (Wilson 1969).
fn minimum_phase(product: &[f64]) -> Option<Vec<f64>> {
    let mut taps = vec![0.0; product.len()];
    taps[0] = 1.0;
    for _ in 0..MOST_STEPS {
        let mut error = product.to_vec();
        add_scaled(&mut error, -1.0, &Product::of_filter(&taps).0);
        if dot(&error, &error) < ROUNDING * ROUNDING {
            return Some(taps);
        }
        let step = solve_symmetric(taps.clone(), error)?;
        add_scaled(&mut taps, 1.0, &step);
    }
    None
}

/// The `x` of `a(z) x(1/z) + a(1/z) x(z) = c(z)`, by Schur's reduction of `a` (Ježek and Kučera
/// 1985). `None` unless `a` has minimum phase.
fn solve_symmetric(mut a: Vec<f64>, mut c: Vec<f64>) -> Option<Vec<f64>> {
    let reflect = |values: &mut [f64], reflection: f64| {
        let last = values.len() - 1;
        for n in 0..=last / 2 {
            let (value, mirrored) = (values[n], values[last - n]);
            values[n] = value - reflection * mirrored;
            values[last - n] = mirrored - reflection * value;
        }
    };
    let mut reflections = vec![0.0; a.len()];
    for order in (1..a.len()).rev() {
        reflections[order] = Some(a[order] / a[0]).filter(|reflection| reflection.abs() < 1.0)?;
        reflect(&mut a[..=order], reflections[order]);
        c[order] /= a[0];
        for lag in 1..order {
            c[lag] -= c[order] * a[order - lag];
        }
    }
    c[0] /= 2.0 * a[0];
    for (order, &reflection) in reflections.iter().enumerate().skip(1) {
        reflect(&mut c[..=order], reflection);
    }
    Some(c)
}
