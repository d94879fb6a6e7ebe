//! E_AS (Murugesan 2014): how much of the opposite orientation a band lets in.

use std::f64::consts::FRAC_2_PI;

use super::responses::transposed;

/// A filter's energy in the weaker pair of opposite quadrants, over that in the stronger pair.
pub fn aliasing(filter: &[Vec<f64>]) -> f64 {
    // The two energies differ by the integral of |T|² sign ω₁ sign ω₂. By Parseval's theorem that is
    // an inner product with the Hilbert transform along both axes, so no grid is needed.
    let along_rows = |rows: &[Vec<f64>]| transposed(&rows.iter().map(|row| hilbert(row)).collect());
    let dot = |other: &[Vec<f64>]| -> f64 {
        filter.iter().flatten().zip(other.iter().flatten()).map(|(a, b)| a * b).sum()
    };
    let (total, difference) = (dot(filter), dot(&along_rows(&along_rows(filter))).abs());
    (total - difference) / (total + difference)
}

/// The ideal Hilbert transform, at the places of the taps.
fn hilbert(taps: &[f64]) -> Vec<f64> {
    let at = |n: usize| {
        let odd_distances = (1 - n % 2..taps.len()).step_by(2);
        FRAC_2_PI * odd_distances.map(|k| taps[k] / (n as f64 - k as f64)).sum::<f64>()
    };
    (0..taps.len()).map(at).collect()
}
