//! Moves a nearly orthogonal filter onto an exactly orthogonal one.
//!
//! Peeling sections off a filter magnifies its orthogonality error at every section, by the ratio
//! of its large taps to its end taps. So that error must first be made far smaller than a double
//! can hold.

use banksmith_math::Fixed;
use num_traits::{One, Zero};

/// How a correction is shared among the taps.
#[derive(Clone, Copy)]
pub enum Metric {
    /// By their size, which suits taps with a fixed number of significant digits.
    Relative,
    /// Equally, which suits taps with a fixed number of decimals.
    Absolute,
}

/// One step of Newton's method: the least change that makes the filter, to first order, orthogonal
/// to its even shifts.
pub fn improve(taps: &[Fixed], metric: Metric) -> Vec<Fixed> {
    let weights: Vec<Fixed> = match metric {
        Metric::Relative => taps.iter().map(Fixed::abs).collect(),
        Metric::Absolute => vec![Fixed::one(); taps.len()],
    };
    let tap = |n: Option<usize>| n.and_then(|n| taps.get(n)).cloned().unwrap_or_else(Fixed::zero);
    let (mut gradients, mut residuals) = (Vec::new(), Vec::new());
    for shift in (2..taps.len()).step_by(2) {
        let gradient: Vec<Fixed> = (0..taps.len())
            .map(|n| &(tap(Some(n + shift)) + tap(n.checked_sub(shift))) * &weights[n])
            .collect();
        gradients.push(gradient);
        residuals.push(Fixed::dot(taps, &taps[shift..]));
    }
    let mut improved = taps.to_vec();
    for (gradient, multiplier) in gradients.iter().zip(solve_gram(&gradients, &residuals)) {
        for ((tap, slope), weight) in improved.iter_mut().zip(gradient).zip(&weights) {
            *tap = &*tap - &(&(&multiplier * slope) * weight);
        }
    }
    improved
}

/// Solves `G Gᵀ x = right` by Cholesky's method, where `rows` are those of `G`.
fn solve_gram(rows: &[Vec<Fixed>], right: &[Fixed]) -> Vec<Fixed> {
    // Rows that depend on the others would otherwise divide by zero.
    let least_pivot = Fixed::half_to_the(440);
    let mut lower: Vec<Vec<Fixed>> = Vec::new();
    let mut solution = Vec::new();
    for (row, value) in rows.iter().zip(right) {
        let mut entries = Vec::new();
        for (j, earlier) in lower.iter().enumerate() {
            let entry = Fixed::dot(row, &rows[j]) - Fixed::dot(&entries, earlier);
            entries.push(&entry / &earlier[j]);
        }
        let pivot =
            (Fixed::dot(row, row) - Fixed::dot(&entries, &entries)).max(least_pivot.clone()).sqrt();
        solution.push(&(value - &Fixed::dot(&entries, &solution)) / &pivot);
        entries.push(pivot);
        lower.push(entries);
    }
    for (i, entries) in lower.iter().enumerate().rev() {
        solution[i] = &solution[i] / &entries[i];
        for j in 0..i {
            solution[j] = &solution[j] - &(&entries[j] * &solution[i]);
        }
    }
    solution
}
