//! Maximally flat orthogonal filters, solved for their weights without finding any root
//! (Neckels).

use banksmith_math::{Fixed, convolve};
use num_traits::{One, Zero};

use super::basis::{combination, maximally_flat, with_gain_root_two};
use super::{alternated, reversed};
use crate::{Bank, Refusal};

const MOST_TAPS: usize = 128;
const MOST_STEPS: usize = 200;
const ACCURATE_BITS: usize = 100;

/// The orthonormal bank with `taps / 2` vanishing moments and a minimum-phase synthesis low-pass,
/// which is that of Daubechies. `taps` is even and at most 128.
pub fn basic_orthogonal(taps: usize) -> Result<Bank, Refusal> {
    let low_pass = combination::<Fixed>(&weights(taps)?, taps - 1);
    let bank = with_gain_root_two(&reversed(&low_pass)).and_then(|low| Bank::orthogonal(low).ok());
    bank.ok_or_else(|| unsolved(taps))
}

/// The weights λ for which Σ λ(l) (1 - z)^l (1 + z)^(taps - 1 - l) is the synthesis low-pass of
/// [`basic_orthogonal`], scaled to a sum of 1.
pub fn basic_weights(taps: usize) -> Result<Vec<f64>, Refusal> {
    let lambda = |weight: &Fixed| (weight * &Fixed::half_to_the(taps - 1)).to_f64();
    Ok(weights(taps)?.iter().map(lambda).collect())
}

/// Solves the quadratics W(s) W(-s) = P(s²) by Newton's method. From a start whose zeros all lie in
/// the left half-plane, every step keeps them there, so it ends at the minimum-phase solution.
fn weights(taps: usize) -> Result<Vec<Fixed>, Refusal> {
    let nearest = taps.clamp(2, MOST_TAPS).next_multiple_of(2);
    if taps != nearest {
        let cause = format!("an orthogonal filter has an even number of taps, up to {MOST_TAPS}");
        return Err(Refusal::new("taps", cause, format!("use {nearest} taps")));
    }
    let product: Vec<Fixed> = maximally_flat(taps / 2).iter().map(Fixed::from).collect();
    let one_plus_s = [Fixed::one(), Fixed::one()];
    let mut weights =
        (1..taps / 2).fold(vec![Fixed::one()], |power, _| convolve::<Fixed>(&power, &one_plus_s));
    for _ in 0..MOST_STEPS {
        let partner = partner(&weights, &product).ok_or_else(|| unsolved(taps))?;
        let mut movement = Fixed::zero();
        for (weight, other) in weights.iter_mut().zip(&partner) {
            let step = (other - &*weight) * Fixed::half_to_the(1);
            *weight = &*weight + &step;
            movement = movement + step.abs();
        }
        if movement < Fixed::half_to_the(ACCURATE_BITS) {
            return Ok(weights);
        }
    }
    Err(unsolved(taps))
}

/// The X for which the even part of W(s) X(-s) is the product. The equations form a Hurwitz matrix,
/// whose pivots are positive as they come.
fn partner(weights: &[Fixed], product: &[Fixed]) -> Option<Vec<Fixed>> {
    let size = weights.len();
    let equation = |k: usize| -> Vec<Fixed> {
        let entry = |l| weights.get((2 * k).checked_sub(l)?).cloned();
        (0..size)
            .map(|l| entry(l).unwrap_or_else(Fixed::zero))
            .chain([product[k].clone()])
            .collect()
    };
    let mut rows: Vec<Vec<Fixed>> = (0..size).map(equation).collect();
    for k in 0..size {
        let pivot = Some(rows[k][k].clone()).filter(|pivot| *pivot > Fixed::zero())?;
        let unit: Vec<Fixed> = rows[k].iter().map(|entry| entry / &pivot).collect();
        for row in rows[k + 1..].iter_mut().filter(|row| !row[k].is_zero()) {
            let factor = row[k].clone();
            for (entry, unit) in row.iter_mut().zip(&unit).filter(|(_, unit)| !unit.is_zero()) {
                *entry = &*entry - &(&factor * unit);
            }
        }
        rows[k] = unit;
    }
    let mut solution = vec![Fixed::zero(); size];
    for (k, row) in rows.iter().enumerate().rev() {
        solution[k] = &row[size] - &Fixed::dot(row, &solution);
    }
    Some(alternated(&solution))
}

fn unsolved(taps: usize) -> Refusal {
    let cause = format!("the weights of {taps} taps did not converge");
    Refusal::new("taps", cause, format!("use {} taps", taps - 2))
}
