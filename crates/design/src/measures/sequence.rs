//! Small operations on sequences of taps.

use num_traits::Zero;

/// The taps from the first to the last that is not zero.
pub fn trimmed<T: Zero>(taps: &[T]) -> &[T] {
    let end = taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1);
    &taps[leading_zeros(taps).min(end)..end]
}

pub fn leading_zeros<T: Zero>(taps: &[T]) -> usize {
    taps.iter().take_while(|tap| tap.is_zero()).count()
}

pub fn energy(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// The largest magnitude.
pub fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

pub fn scaled(taps: &[f64], factor: f64) -> Vec<f64> {
    taps.iter().map(|tap| tap * factor).collect()
}

/// The autocorrelation at lags from zero up.
pub fn autocorrelation(taps: &[f64]) -> Vec<f64> {
    (0..taps.len()).map(|lag| taps.iter().zip(&taps[lag..]).map(|(a, b)| a * b).sum()).collect()
}

/// A term of a sequence that zeros continue.
pub fn at(values: &[f64], index: usize) -> f64 {
    values.get(index).copied().unwrap_or(0.0)
}

/// The coefficients of Outer(z^`stride`)·Inner(z).
pub fn spread(outer: &[f64], stride: usize, inner: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; outer.len().saturating_sub(1) * stride + inner.len()];
    for (position, weight) in outer.iter().enumerate() {
        for (sum, value) in product[position * stride..].iter_mut().zip(inner) {
            *sum += weight * value;
        }
    }
    product
}

/// The factor that gives a low-pass a DC gain of 2, unless it blocks DC to within rounding.
pub fn refinement_scale(low: &[f64]) -> Option<f64> {
    let gain: f64 = low.iter().sum();
    (gain.is_normal() && gain.abs() > 1e-12 * peak(low)).then_some(2.0 / gain)
}
