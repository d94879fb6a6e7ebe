//! Where a descent starts: a sinc under Kaiser's window (1974), with the cutoff that comes nearest
//! to reconstruction (Lin and Vaidyanathan 1998).

use std::f64::consts::PI;

use nalgebra::DVector;

use super::conditions::Conditions;
use super::symmetry::at_unit_energy;

const CUTOFFS: u32 = 30;

/// The first half of the taps, at unit energy.
pub fn start(taps: usize, period: usize, rolloff: f64, conditions: &Conditions) -> DVector<f64> {
    let beta = 1.2 * rolloff * taps as f64 / period as f64;
    let centre = (taps - 1) as f64 / 2.0;
    let window = DVector::from_fn(taps.div_ceil(2), |tap, _| {
        let place = 1.0 - tap as f64 / centre;
        bessel_i0(beta * (1.0 - place * place).sqrt())
    });
    let candidate = |index: u32| {
        let widening = 0.6 * rolloff * f64::from(index) / f64::from(CUTOFFS);
        let cutoff = (1.0 + widening) * PI / period as f64;
        let half = window.map_with_location(|tap, _, w| w * sinc(cutoff * (centre - tap as f64)));
        let half = at_unit_energy(&half, taps);
        (conditions.residuals(&half).norm(), half)
    };
    let nearer = |a: (f64, _), b: (f64, _)| if b.0 < a.0 { b } else { a };
    (1..=CUTOFFS).map(candidate).fold(candidate(0), nearer).1
}

fn sinc(angle: f64) -> f64 {
    if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle }
}

fn bessel_i0(x: f64) -> f64 {
    (1..=50).rev().map(f64::from).fold(1.0, |sum, k| 1.0 + sum * x * x / (4.0 * k * k))
}
