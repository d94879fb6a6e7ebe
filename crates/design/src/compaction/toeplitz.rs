//! Symmetric Toeplitz matrices, each given by its first row.

use crate::process::{next_lag, step_up};

/// Halvings that take the bracket of an eigenvalue down to rounding.
const BISECTIONS: usize = 52;

/// The prediction-error filter of the largest leading block whose error stays above `least`
/// (Levinson 1947). It has as many taps as that block has rows.
pub fn predictor(row: &[f64], least: f64) -> Vec<f64> {
    if row[0] <= least {
        return Vec::new();
    }
    let (mut filter, mut error) = (vec![1.0], row[0]);
    for lag in 1..row.len() {
        let reflection = (next_lag(&filter, &row[..lag]) - row[lag]) / error;
        error *= 1.0 - reflection * reflection;
        if error <= least {
            break;
        }
        step_up(&mut filter, reflection);
    }
    filter
}

/// The largest eigenvalue, from above, and an eigenvector of no particular length.
///
/// `λI - T` is definite just when λ lies above every eigenvalue, and its predictor tends to the
/// eigenvector as λ comes down (Cybenko and Van Loan 1986). Clustered eigenvalues cost no more.
pub fn largest_eigenpair(row: &[f64]) -> (f64, Vec<f64>) {
    let radius = 2.0 * row[1..].iter().map(|entry| entry.abs()).sum::<f64>();
    let mut shifted: Vec<f64> = row.iter().map(|entry| -entry).collect();
    let (mut below, mut above, mut vector) = (0.0, 2.0 * radius, vec![0.0; row.len()]);
    vector[0] = 1.0;
    for _ in 0..BISECTIONS {
        shifted[0] = (below + above) / 2.0;
        match predictor(&shifted, 0.0) {
            filter if filter.len() == row.len() => (above, vector) = (shifted[0], filter),
            _ => below = shifted[0],
        }
    }
    (row[0] + above, vector)
}
