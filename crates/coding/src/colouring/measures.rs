//! What colouring gains and costs, as Makur and Arunkumar count it.

use std::f64::consts::PI;

use banksmith_design::vector::dot;

use super::{Colouring, span};

impl Colouring {
    /// The rise in coding gain at high rates, if bits are allocated anew. No source changes it.
    pub fn improvement_db(&self, synthesis: &[Vec<f64>], lanes: usize) -> f64 {
        let gains = self.noise_gains(synthesis, lanes);
        let saved = |(taps, gain): (&Vec<f64>, f64)| 10.0 * libm::log10(dot(taps, taps) / gain);
        synthesis.iter().zip(gains).map(saved).sum::<f64>() / synthesis.len() as f64
    }
}

/// How far filters of unit energy are from power complementary: the integral from 0 to π of the
/// squared ripple in the sum of their powers.
pub fn non_orthogonality(filters: &[Vec<f64>]) -> f64 {
    let ripple = |lag: usize| {
        let long_enough = filters.iter().filter(|taps| lag < taps.len());
        long_enough.map(|taps| dot(taps, &taps[lag..]) / dot(taps, taps)).sum()
    };
    let ripples: Vec<f64> = (1..span(filters, 0, 0)).map(ripple).collect();
    2.0 * PI * dot(&ripples, &ripples)
}

/// The products of a matrix and a vector that an encoder takes in each beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Costs {
    pub plain: usize,
    pub noise_feedback: usize,
    /// With the inverse of the colouring filter merged into the analysis.
    pub sample_feedback: usize,
}

impl Costs {
    /// From the orders of the analysis matrix, the colouring filter and its inverse, and the degree
    /// of the synthesis matrix's determinant.
    pub fn of(analysis: usize, colouring: usize, inverse: usize, degree: usize) -> Self {
        Self {
            plain: analysis + 1,
            noise_feedback: analysis + colouring + 2,
            sample_feedback: degree + inverse + 2,
        }
    }
}
