//! Smoothness in the mean square, from the transfer operator (Eirola 1992, Villemoes 1992).

use banksmith_math::Rational;

use super::moments::{Factored, Taps};
use super::sequence::{at, autocorrelation};
use super::square::Square;

/// The most zeros that can all be divided out without a loss of precision that shows.
const HARMLESS_ZEROS: usize = 20;

/// The number of square-integrable derivatives of the scaling function. It never exceeds the number
/// of vanishing moments, so without any it is not positive.
///
/// `None` if the filter blocks DC, or has more than 256 taps beyond its vanishing moments.
pub fn sobolev(low: &[Rational], taps: Taps) -> Option<f64> {
    exponent(&Factored::of(low, taps)?)
}

pub fn exponent(low: &Factored) -> Option<f64> {
    // Without its zeros a long filter peaks at π, far above the gain near 2π/3 that decides the
    // exponent. Keeping a third of them moves the peak there. That only caps the result at the
    // number divided out.
    if low.zeros > HARMLESS_ZEROS {
        let kept = (low.zeros / 3).min(64);
        let capped = capped_exponent(low, kept)?;
        if capped < (low.zeros - kept - 1) as f64 {
            return Some(capped);
        }
    }
    capped_exponent(low, 0)
}

fn capped_exponent(low: &Factored, kept: usize) -> Option<f64> {
    let correlation = autocorrelation(&low.remainder_keeping(kept));
    // The dominant eigenvector is even, so negative lags fold onto positive ones.
    let operator = Square::from_fn(correlation.len(), |row, column| {
        let mirrored = if column == 0 { 0.0 } else { at(&correlation, 2 * row + column) };
        (at(&correlation, column.abs_diff(2 * row)) + mirrored) / 2.0
    });
    Some((low.zeros - kept) as f64 - operator.log_radius() / 2.0).filter(|value| value.is_finite())
}
