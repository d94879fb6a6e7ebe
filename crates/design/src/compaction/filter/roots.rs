//! Roots of long polynomials in doubles, which is quick and does for those near the unit circle.

use std::f64::consts::TAU;

use nalgebra::Complex;

const MOST_SWEEPS: usize = 200;

/// A root that moves by less than this has, at cubic convergence, arrived.
const ARRIVED: f64 = 1e-9;

/// The zeros of a filter of minimum phase, by the iteration of Ehrlich (1967) and Aberth (1973).
/// Those that do not settle, as multiple ones may not, are left out.
pub fn zeros(taps: &[f64]) -> Vec<Complex<f64>> {
    let count = taps.len() - 1;
    let start = |n| {
        let (sin, cos) = libm::sincos(TAU * (n as f64 + 0.3) / count as f64);
        Complex::new(cos, sin) * (1.0 - 0.5 / count as f64)
    };
    let mut roots: Vec<Complex<f64>> = (0..count).map(start).collect();
    let mut moving: Vec<usize> = (0..count).collect();
    for _ in 0..MOST_SWEEPS {
        moving.retain(|&index| {
            let root = roots[index];
            let (mut value, mut slope) = (Complex::<f64>::default(), Complex::<f64>::default());
            for tap in taps {
                slope = slope * root + value;
                value = value * root + tap;
            }
            let others = roots[..index].iter().chain(&roots[index + 1..]);
            let repulsion: Complex<f64> = others.map(|other| (root - other).inv()).sum();
            let step = value / (slope - value * repulsion);
            if step.is_finite() {
                // No zero lies outside the circle, where high powers would overflow.
                roots[index] = (root - step) / (root - step).norm_sqr().sqrt().max(1.0);
            }
            !step.is_finite() || step.norm_sqr() > ARRIVED * ARRIVED
        });
    }
    (0..count).filter(|index| !moving.contains(index)).map(|index| roots[index]).collect()
}
