//! The descent's inner loops, on slices. They round alike on every processor, which a general matrix
//! product does not, and they stay quick in a build that is barely optimised.

use nalgebra::{DMatrix, DVector};

use crate::vector::add_scaled;

pub fn columns(matrix: &DMatrix<f64>) -> impl Iterator<Item = &[f64]> {
    matrix.as_slice().chunks_exact(matrix.nrows())
}

pub fn columns_mut(matrix: &mut DMatrix<f64>) -> impl Iterator<Item = &mut [f64]> {
    let rows = matrix.nrows();
    matrix.as_mut_slice().chunks_exact_mut(rows)
}

/// Over the length of `a`. Four sums keep the adders busy.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums[0] += a[0] * b[0];
        sums[1] += a[1] * b[1];
        sums[2] += a[2] * b[2];
        sums[3] += a[3] * b[3];
    }
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(sum, |sum, (a, b)| sum + a * b)
}

/// `A x`.
pub fn combine(matrix: &DMatrix<f64>, shares: &DVector<f64>) -> DVector<f64> {
    let mut sum = DVector::zeros(matrix.nrows());
    for (column, &share) in columns(matrix).zip(shares.as_slice()) {
        add_scaled(sum.as_mut_slice(), share, column);
    }
    sum
}

/// `Aᵀ x`.
pub fn project(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    DVector::from_vec(columns(matrix).map(|column| dot(column, vector.as_slice())).collect())
}

/// Adds `G Gᵀ` to an upper triangle, skipping the zeros of `G`.
pub fn add_squares(upper: &mut DMatrix<f64>, factors: &DMatrix<f64>) {
    for (index, column) in columns_mut(upper).enumerate() {
        for factor in columns(factors).filter(|factor| factor[index] != 0.0) {
            add_scaled(column, factor[index], &factor[..=index]);
        }
    }
}

/// The columns of a triangle `U`, each down to the diagonal, with `Uᵀ U` a given matrix.
pub struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Reads the upper triangle. `None` unless the matrix is positive definite.
    pub fn new(upper: &DMatrix<f64>) -> Option<Self> {
        let mut factor = Self(Vec::new());
        for (index, given) in columns(upper).enumerate() {
            let mut column = factor.forward(given);
            let square = given[index] - dot(&column, &column);
            column.push((square > 0.0).then(|| square.sqrt())?);
            factor.0.push(column);
        }
        Some(factor)
    }

    pub fn solve(&self, right: &DVector<f64>) -> DVector<f64> {
        let mut solution = self.forward(right.as_slice());
        for (index, column) in self.0.iter().enumerate().rev() {
            let value = solution[index] / column[index];
            solution[index] = value;
            add_scaled(&mut solution[..index], -value, column);
        }
        DVector::from_vec(solution)
    }

    /// Solves `Uᵀ x = right`, as far as `U` goes.
    fn forward(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = Vec::with_capacity(self.0.len() + 1);
        for (column, value) in self.0.iter().zip(right) {
            solution.push((value - dot(&solution, column)) / column[solution.len()]);
        }
        solution
    }
}
