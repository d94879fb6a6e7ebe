//! Frequency responses. Frequencies are in radians per sample.

use std::f64::consts::PI;

use nalgebra::Complex;

/// Samples per tap of a band, which find its peak to a hundredth of a decibel.
pub const OVERSAMPLING: usize = 32;

pub fn response(taps: &[f64], omega: f64) -> Complex<f64> {
    let (sin, cos) = libm::sincos(omega);
    let delay = Complex::new(cos, -sin);
    taps.iter().rev().fold(Complex::default(), |sum, tap| sum * delay + tap)
}

/// The gain at a frequency, at the taps' own scale.
pub fn magnitude(taps: &[f64], omega: f64) -> f64 {
    response(taps, omega).norm_sqr().sqrt()
}

/// The least attenuation between a frequency and π, in decibels below the gain at DC.
pub fn stopband_db(low: &[f64], from_omega: f64) -> f64 {
    let steps = OVERSAMPLING * low.len().max(OVERSAMPLING);
    let gain = |step| magnitude(low, from_omega + (PI - from_omega) * step as f64 / steps as f64);
    20.0 * libm::log10(magnitude(low, 0.0) / (0..=steps).map(gain).fold(0.0, f64::max))
}
