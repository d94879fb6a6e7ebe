//! How nearly a cyclic bank is what it is made for: orthogonal and of linear phase at once.

use std::f64::consts::PI;

use banksmith_design::vector::dot;
use serde::Serialize;

use crate::ideal::Layout;

#[derive(Serialize)]
pub struct CyclicMerits {
    /// The largest difference between the products of two results' filters and the identity.
    pub orthogonality_error: f64,
    /// The largest difference, in the orthonormal DCT of any result's filter, from what one symmetric or
    /// antisymmetric filter for its whole band would give on the mirrored frame.
    pub symmetry_error: f64,
}

/// Filtering a mirrored frame at linear phase multiplies each cosine of its DCT by a real gain, and an
/// antisymmetric filter turns it into a sine. This is the most that the best such gains leave over.
fn symmetry_error(rows: &[Vec<f64>], length: usize, is_high: bool) -> f64 {
    let wave = |k: usize, n: usize, count: usize| PI * k as f64 * (n as f64 + 0.5) / count as f64;
    let left_over = |k: usize| {
        let scale = (if k == 0 { 1.0 } else { 2.0 } / length as f64).sqrt();
        // A filter's first tap is for the frame's last sample.
        let cosine: Vec<f64> =
            (0..length).rev().map(|n| scale * libm::cos(wave(k, n, length))).collect();
        let results: Vec<f64> = rows.iter().map(|row| dot(row, &cosine)).collect();
        let shape = if is_high { libm::sin } else { libm::cos };
        let wanted: Vec<f64> = (0..rows.len()).map(|m| shape(wave(k, m, rows.len()))).collect();
        // Where the wave vanishes at every result, its rounding is no shape to fit.
        let gain = dot(&results, &wanted) / dot(&wanted, &wanted).max(0.25);
        results
            .iter()
            .zip(wanted)
            .map(|(own, wanted)| (own - gain * wanted).abs())
            .fold(0.0, f64::max)
    };
    (0..length).map(left_over).fold(0.0, f64::max)
}

impl CyclicMerits {
    /// Takes the analysis filter of each result of a frame.
    pub fn of(mut rows: &[Vec<f64>], layout: &Layout) -> Self {
        let length = rows.len();
        let pairs = (0..length).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let misses = pairs.map(|(a, b)| (dot(&rows[a], &rows[b]) - f64::from(a == b)).abs());
        let orthogonality_error = misses.fold(0.0, f64::max);
        let errors = layout.bands.iter().enumerate().map(|(index, band)| {
            symmetry_error(rows.split_off(..band.results).unwrap_or_default(), length, index > 0)
        });
        Self { orthogonality_error, symmetry_error: errors.fold(0.0, f64::max) }
    }
}
