//! Jacobi's elliptic functions by Landen's transformation, after Orfanidis (2006). Arguments are in
//! quarter periods.

use std::f64::consts::FRAC_PI_2;

use banksmith_design::vector::Complex;

/// A modulus in `0..1`, and the ever smaller ones that lead from it to the circular functions.
pub struct Modulus(Vec<f64>);

impl Modulus {
    pub fn new(modulus: f64) -> Self {
        let smaller = |&k: &f64| {
            let root = k / (1.0 + ((1.0 - k) * (1.0 + k)).sqrt());
            Some(root * root)
        };
        Self(std::iter::successors(Some(modulus), smaller).take(10).collect())
    }

    pub fn sn(&self, argument: Complex) -> Complex {
        let Complex { re, im } = argument * FRAC_PI_2;
        let sine = Complex::new(libm::sin(re) * libm::cosh(im), libm::cos(re) * libm::sinh(im));
        self.0[1..].iter().rev().fold(sine, |w, k| w * (1.0 + k) / (w * w * k + 1.0))
    }

    /// The `v` for which `sn(jv)` is `j` times `value`.
    pub fn inverse_sn_imaginary(&self, value: f64) -> f64 {
        let descend =
            |y: f64, k: &[f64]| 2.0 * y / (1.0 + k[1]) / (1.0 + libm::hypot(1.0, k[0] * y));
        libm::asinh(self.0.windows(2).fold(value, descend)) / FRAC_PI_2
    }
}
