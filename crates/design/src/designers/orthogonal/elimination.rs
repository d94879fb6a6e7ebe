//! Linear equations in multiprecision.

use banksmith_math::Fixed;
use num_traits::Zero;

/// Solves equations that are each a row of coefficients followed by the right-hand side, by
/// Gaussian elimination with partial pivoting. `None` if they are singular.
pub fn solve(mut rows: Vec<Vec<Fixed>>) -> Option<Vec<Fixed>> {
    let size = rows.len();
    for column in 0..size {
        let largest = (column..size).max_by_key(|&row| rows[row][column].abs())?;
        rows.swap(column, largest);
        let (pivot, below) = rows[column..].split_first_mut()?;
        if pivot[column].is_zero() {
            return None;
        }
        for row in below {
            let ratio = &row[column] / &pivot[column];
            for (entry, above) in row.iter_mut().zip(&*pivot).skip(column + 1) {
                *entry = &*entry - &(&ratio * above);
            }
        }
    }
    let mut solution = vec![Fixed::zero(); size];
    for (index, row) in rows.iter().enumerate().rev() {
        let known = Fixed::dot(&row[index + 1..], &solution[index + 1..]);
        solution[index] = &(&row[size] - &known) / &row[index];
    }
    Some(solution)
}
