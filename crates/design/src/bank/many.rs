//! Banks whose matrices are too large for exact algebra, or not square.

use banksmith_math::{Rational, from_f64};
use nalgebra::DMatrix;

use super::{Bank, RoundTrip, largest_term, rounded};
use crate::{filters_of, frame, matrices_of};

/// A tap below this is what rounding left of a zero.
const NOISE: f64 = 1e-40;

/// The exact values of computed taps.
fn exact(filters: &[Vec<f64>]) -> Vec<Vec<Rational>> {
    let tap = |&tap: &f64| from_f64(tap).filter(|_| tap.abs() > NOISE).unwrap_or_default();
    filters.iter().map(|taps| taps.iter().map(tap).collect()).collect()
}

impl Bank {
    /// Filters of whole beats, with synthesis filters that are their reverses times `weight(band)`.
    /// They reconstruct as far as they are a tight frame, which is left to the caller.
    pub fn time_reversed(
        filters: &[Vec<f64>],
        lanes: usize,
        weight: impl Fn(usize) -> f64,
    ) -> Self {
        let reversed = |(band, taps): (usize, &Vec<f64>)| {
            taps.iter().rev().map(|tap| tap * weight(band)).collect()
        };
        let synthesis: Vec<Vec<f64>> = filters.iter().enumerate().map(reversed).collect();
        Self::unchecked([exact(filters), exact(&synthesis)], lanes)
    }
}

/// Synthesis filters, and the error that they leave. `None` if the bank loses part of the signal.
pub fn inverse(analysis: &[Vec<Rational>], lanes: usize) -> Option<(Vec<Vec<Rational>>, f64)> {
    frame::dual(&rounded(analysis), lanes).map(|(synthesis, error)| (exact(&synthesis), error))
}

pub fn round_trip([analysis, synthesis]: [Vec<Vec<f64>>; 2], lanes: usize, gain: f64) -> RoundTrip {
    let (forward, backward) = (matrices_of(&analysis, lanes), matrices_of(&synthesis, lanes));
    let mut product = vec![DMatrix::zeros(lanes, lanes); forward.len() + backward.len()];
    for (delay, backward) in backward.iter().enumerate() {
        let backward = backward.transpose();
        for (sum, forward) in product[delay..].iter_mut().zip(&forward) {
            sum.gemm(1.0 / gain, &backward, forward, 1.0);
        }
    }
    // Row `age` gives the sample that is so much older than its beat's newest.
    let responses = filters_of(&product);
    let (delay, _) = largest_term(responses[0].iter().copied());
    let error = |(age, taps): (usize, &Vec<f64>)| {
        let miss = |(n, tap): (usize, &f64)| (tap - f64::from(n == delay + age)).abs();
        taps.iter().enumerate().map(miss).sum::<f64>()
    };
    RoundTrip { delay, error: responses.iter().enumerate().map(error).fold(0.0, f64::max) }
}
