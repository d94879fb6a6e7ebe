//! Moves a nearly orthogonal filter onto an exactly orthogonal one.
//!
//! Peeling sections off a filter magnifies its orthogonality error at every section, by the ratio
//! of its large taps to its end taps. So that error must first be made far smaller than a double
//! can hold.

use banksmith_math::Fixed;
use num_traits::{One, Zero};

/// One step of Newton's method that changes each tap in proportion to its size. It converges fast
/// when even the smallest taps have many correct digits.
pub fn relative_step(taps: &mut [Fixed]) {
    let taps = without_padding(taps);
    let weights: Vec<Fixed> = taps.iter().map(Fixed::abs).collect();
    step(taps, &weights, &Fixed::zero());
}

/// Steps that change all taps alike, with the damping of Levenberg (1944) fading from each to the
/// next. They converge slowly but do not stray, even if the end taps are mere rounding error.
pub fn damped_steps(taps: &mut [Fixed], count: usize) {
    let weights = vec![Fixed::one(); taps.len()];
    for index in 0..count {
        step(taps, &weights, &Fixed::half_to_the(2 * index));
    }
}

/// The taps between the whole beats of zeros at both ends, which a relative step cannot move.
fn without_padding(taps: &mut [Fixed]) -> &mut [Fixed] {
    let is_padding = |beat: &&[Fixed]| beat.iter().all(Zero::is_zero);
    let start = 2 * taps.chunks(2).take_while(is_padding).count();
    let end = taps.len() - 2 * taps[start..].rchunks(2).take_while(is_padding).count();
    &mut taps[start..end]
}

/// Makes the least weighted change after which the filter is, to first order, orthogonal to its
/// even shifts. The damping is relative to how far it is from that.
fn step(taps: &mut [Fixed], weights: &[Fixed], damping: &Fixed) {
    let tap = |n: Option<usize>| n.and_then(|n| taps.get(n)).cloned().unwrap_or_else(Fixed::zero);
    let (mut gradients, mut residuals) = (Vec::new(), Vec::new());
    for shift in (2..taps.len()).step_by(2) {
        let gradient: Vec<Fixed> = (0..taps.len())
            .map(|n| &(tap(Some(n + shift)) + tap(n.checked_sub(shift))) * &weights[n])
            .collect();
        gradients.push(gradient);
        residuals.push(Fixed::dot(taps, &taps[shift..]));
    }
    let ridge = damping * &Fixed::dot(&residuals, &residuals).sqrt();
    for (gradient, multiplier) in gradients.iter().zip(solve_gram(&gradients, &ridge, &residuals)) {
        for ((tap, slope), weight) in taps.iter_mut().zip(gradient).zip(weights) {
            *tap = &*tap - &(&(&multiplier * slope) * weight);
        }
    }
}

/// Solves `(G Gᵀ + ridge) x = right` by Cholesky's method, where `rows` are those of `G`.
fn solve_gram(rows: &[Vec<Fixed>], ridge: &Fixed, right: &[Fixed]) -> Vec<Fixed> {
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
        let pivot = (&Fixed::dot(row, row) + ridge - Fixed::dot(&entries, &entries))
            .max(least_pivot.clone())
            .sqrt();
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
