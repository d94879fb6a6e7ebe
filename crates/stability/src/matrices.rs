//! Exact facts about square matrices, given as rows.

use banksmith_math::{Rational, convolve};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::integers::{common_denominator, fraction, numerators};

/// The entries over their common denominator, and that denominator.
pub(crate) fn cleared(matrix: &[Vec<Rational>]) -> (Vec<Vec<BigInt>>, BigInt) {
    let scale = common_denominator(matrix.iter().flatten());
    (matrix.iter().map(|row| numerators(row, &scale)).collect(), scale)
}

pub(crate) fn dot(left: &[BigInt], right: &[BigInt]) -> BigInt {
    left.iter().zip(right).filter(|(a, _)| !a.is_zero()).map(|(a, b)| a * b).sum()
}

/// `det(I - A z^-1)` by the method of Berkowitz (1984), which takes in a row and a column at a
/// time and never divides.
pub(crate) fn berkowitz(rows: &[Vec<BigInt>]) -> Vec<BigInt> {
    let mut found = vec![BigInt::one()];
    for (size, border) in rows.iter().enumerate() {
        let block = &rows[..size];
        let mut series = vec![BigInt::one(), -&border[size]];
        let mut column: Vec<BigInt> = block.iter().map(|row| row[size].clone()).collect();
        for _ in block {
            series.push(-dot(border, &column));
            column = block.iter().map(|row| dot(row, &column)).collect();
        }
        found = convolve::<BigInt>(&found, &series);
        found.truncate(size + 2);
    }
    found
}

/// The denominator `det(I - A z^-1)` of a state matrix `A`, with one more coefficient than `A` has
/// rows.
pub fn characteristic(matrix: &[Vec<Rational>]) -> Vec<Rational> {
    let (rows, scale) = cleared(matrix);
    (0..)
        .zip(berkowitz(&rows))
        .filter_map(|(power, term)| fraction(&term, &scale.pow(power)))
        .collect()
}

/// Whether `xᵀ A x` is never negative, by the elimination of Bareiss (1968) on `A + Aᵀ`.
pub fn is_positive_semidefinite(matrix: &[Vec<Rational>]) -> bool {
    let (rows, _) = cleared(matrix);
    let lower = |i: usize| (0..=i).map(|j| &rows[i][j] + &rows[j][i]).collect();
    let mut triangle: Vec<Vec<BigInt>> = (0..rows.len()).map(lower).collect();
    let mut previous = BigInt::one();
    while let Some(mut border) = triangle.pop() {
        let pivot = border.pop().unwrap_or_default();
        if pivot.is_zero() && border.iter().all(Zero::is_zero) {
            continue;
        }
        if !pivot.is_positive() {
            return false;
        }
        for (row, left) in triangle.iter_mut().zip(&border) {
            for (entry, right) in row.iter_mut().zip(&border) {
                *entry = (&*entry * &pivot - left * right) / &previous;
            }
        }
        previous = pivot;
    }
    true
}
