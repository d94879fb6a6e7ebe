//! The linear equations of reconstruction, in doubles to judge a filter and in integers to keep it.

use nalgebra::{DMatrix, DVector};
use num_traits::{NumRef, Signed};

use super::shape::{Shape, with_moments};

pub trait Number: Clone + NumRef + Signed + PartialOrd {}

impl<T: Clone + NumRef + Signed + PartialOrd> Number for T {}

/// The taps of two low-passes' product that reconstruction prescribes: every other one, of which
/// only the centre is not zero.
pub fn prescribed(taps: [usize; 2], centre: usize) -> impl ExactSizeIterator<Item = usize> {
    (centre % 2..taps[0] + taps[1] - 1).step_by(2)
}

/// What a filter of this shape must satisfy to complement `fixed`. Each row ends in its right side.
pub fn equations<T: Number>(fixed: &[T], shape: Shape, centre: usize) -> Vec<Vec<T>> {
    let known = with_moments(fixed.to_vec(), shape.moments);
    let equation = |position: usize| {
        let mut row = vec![T::zero(); shape.unknowns()];
        for (n, unknown) in shape.layout().enumerate().take(position + 1) {
            if let Some(tap) = known.get(position - n) {
                row[unknown] = tap.clone() + &row[unknown];
            }
        }
        row.push(if position == centre { T::one() } else { T::zero() });
        row
    };
    prescribed([fixed.len(), shape.taps], centre)
        .filter(|&position| !shape.symmetric || position <= centre)
        .map(equation)
        .collect()
}

/// The solution of a square system, up to scale, or `None` if it is singular. In this elimination
/// (Bareiss 1968) every division of integers is exact.
pub fn solve<T: Number>(mut rows: Vec<Vec<T>>) -> Option<Vec<T>> {
    let size = rows.len();
    let mut minor = T::one();
    for step in 0..size {
        let larger =
            |a: usize, b: usize| if rows[b][step].abs() > rows[a][step].abs() { b } else { a };
        let pivot = (step..size).reduce(larger).filter(|&row| !rows[row][step].is_zero())?;
        rows.swap(step, pivot);
        let (above, below) = rows.split_at_mut(step + 1);
        let top = &above[step];
        for row in below {
            for column in step + 1..=size {
                let own = std::mem::replace(&mut row[column], T::zero());
                row[column] = (own * &top[step] - top[column].clone() * &row[step]) / &minor;
            }
        }
        minor = top[step].clone();
    }
    let mut solution = vec![T::zero(); size];
    for (step, row) in rows.iter().enumerate().rev() {
        let subtract = |rest: T, column: usize| rest - solution[column].clone() * &row[column];
        solution[step] = (step + 1..size).fold(minor.clone() * &row[size], subtract) / &row[step];
    }
    Some(solution)
}

/// The least-squares solution, and the triangle R for which a change d adds |Rd|² to the error.
pub fn least_squares(matrix: DMatrix<f64>, target: &[f64]) -> Option<(Vec<f64>, DMatrix<f64>)> {
    let (unknowns, factors) = (matrix.ncols(), matrix.qr());
    let mut target = DVector::from_column_slice(target);
    factors.q_tr_mul(&mut target);
    let triangle = factors.unpack_r();
    let solution = triangle.solve_upper_triangular(&target.rows(0, unknowns))?;
    solution.iter().all(|value| value.is_finite()).then(|| (solution.as_slice().to_vec(), triangle))
}
