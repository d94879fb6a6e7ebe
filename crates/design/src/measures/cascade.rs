//! Samples of the scaling function φ and the wavelet ψ, at the multiples of 2^-levels from zero.
//!
//! Both filters are scaled by the factor that gives the low-pass a DC gain of 2, so φ has unit
//! area. Leading zeros delay the functions.

use nalgebra::{DMatrix, DVector};

use super::sequence::{at, leading_zeros, peak, refinement_scale, scaled, spread, trimmed};

/// The most that the taps times 2^levels may be.
const MOST_SAMPLES: usize = 1 << 20;

/// The longest filter whose values at the integers are solved for.
const MOST_TAPS: usize = 1024;

/// How well those values must satisfy the two-scale equation. It admits taps typed from a table.
const TOLERANCE: f64 = 1e-6;

/// The cascade algorithm (Daubechies 1988): an impulse, refined once by `band` and then by `low`.
/// It tends to φ if `band` is the low-pass, and to ψ if it is the high-pass.
///
/// It is empty if the low-pass blocks DC, or if the taps times 2^`levels` exceed 2^20.
pub fn cascade(low: &[f64], band: &[f64], levels: usize) -> Vec<f64> {
    let Some(scale) = refinement_scale(low).filter(|_| fits(low, levels) && fits(band, levels))
    else {
        return Vec::new();
    };
    let [low, band] = [low, band].map(|taps| scaled(taps, scale));
    (0..levels).fold(vec![1.0], |samples, level| {
        spread(if level + 1 < levels { &low } else { &band }, 1 << level, &samples)
    })
}

/// The true values of φ up to the last tap's position, refined from those at the integers
/// (Daubechies and Lagarias 1991). They describe a function only if φ is bounded.
///
/// `None` if the two-scale equation has no single solution at the integers, as when the filter has
/// no vanishing moment; beyond 1024 taps; and where [`cascade`] is empty.
pub fn scaling_function(low: &[f64], levels: usize) -> Option<Vec<f64>> {
    if low.len() > MOST_TAPS || !fits(low, levels) {
        return None;
    }
    let low = scaled(low, refinement_scale(low)?);
    let mut values = [vec![0.0; leading_zeros(&low)], at_integers(trimmed(&low))?].concat();
    values.resize(low.len(), 0.0);
    Some((0..levels).fold(values, |values, level| spread(&low, 1 << level, &values)))
}

/// The true values of ψ, wherever [`scaling_function`] has those of φ.
pub fn wavelet_function(low: &[f64], high: &[f64], levels: usize) -> Option<Vec<f64>> {
    let scaling = scaling_function(low, levels).filter(|_| fits(high, levels))?;
    let finer = spread(&scaled(high, refinement_scale(low)?), 1 << levels, &scaling);
    Some(finer.into_iter().step_by(2).collect())
}

fn fits(taps: &[f64], levels: usize) -> bool {
    levels <= MOST_SAMPLES.ilog2() as usize && taps.len() <= MOST_SAMPLES >> levels
}

/// The solution of φ(j) = Σ c[2j - k] φ(k) whose values sum to 1. Leaving out the last point makes
/// φ continuous from the right, which settles Haar's.
fn at_integers(low: &[f64]) -> Option<Vec<f64>> {
    let size = low.len().checked_sub(1).filter(|&size| size > 0)?;
    let equations = DMatrix::from_fn(size, size, |j, k| {
        (2 * j).checked_sub(k).map_or(0.0, |n| at(low, n)) - f64::from(j == k)
    });
    // With a vanishing moment the equations sum to zero, so one can give way to the scale.
    let middle = size / 2;
    let mut system = equations.clone();
    system.row_mut(middle).fill(1.0);
    let values = system.lu().solve(&DVector::from_fn(size, |j, _| f64::from(j == middle)))?;
    let miss: f64 = equations.row(middle).iter().zip(&values).map(|(a, b)| a * b).sum();
    (miss.abs() < TOLERANCE && peak(values.as_slice()) < 1.0 / TOLERANCE)
        .then(|| values.as_slice().to_vec())
}
