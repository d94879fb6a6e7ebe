//! The window method (Kıraç and Vaidyanathan 1998).
//!
//! A periodic sequence whose Fourier series is nowhere negative, times a window whose response is
//! nowhere negative, is a product filter. It keeps the zeros of the sequence, too.

use super::product::{Grid, Product};
use crate::compaction::toeplitz::largest_eigenpair;

/// The first `count` entries of the triangle that falls from one to zero in `span` steps.
pub fn triangular(count: usize, span: usize) -> Vec<f64> {
    (0..count).map(|n| 1.0 - n as f64 / span as f64).collect()
}

/// The start of the ideal product filter on a grid of `period` frequencies, which is a multiple of
/// the channels. Of each set of aliases it passes the strongest, or the first of those.
pub fn brick_wall(lags: &[f64], channels: usize, period: usize) -> Product {
    let (grid, spacing) = (Grid::new(period), period / channels);
    let smoothed = Product(triangular(lags.len(), lags.len())).times(lags);
    let spectrum = grid.response(&smoothed.0);
    let mut passed = vec![0.0; period];
    for first in 0..spacing {
        let stronger =
            |best: usize, next| if spectrum[next] > spectrum[best] { next } else { best };
        // The transform's real part shares this with the mirrored frequency, as a real filter must.
        passed[(first..period).step_by(spacing).fold(first, stronger)] = 1.0 / spacing as f64;
    }
    Product(grid.transform(&passed)[..lags.len()].to_vec())
}

/// A sequence times the window that gives it the most gain, of those that end within `span` lags.
/// The work grows with the square of the span.
pub fn optimally_windowed(sequence: &Product, lags: &[f64], span: usize) -> Product {
    let mut row = sequence.times(lags).0;
    row.resize(span, 0.0);
    sequence.times(&Product::of_filter(&largest_eigenpair(&row).1).0).lifted(0.0)
}
