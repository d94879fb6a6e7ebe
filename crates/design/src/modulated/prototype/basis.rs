//! Coordinates in which a heavy penalty does not drown the stopband in rounding errors.

use nalgebra::{DMatrix, DVector};

use super::conditions::Group;
use super::dense::{columns, columns_mut};
use crate::vector::add_scaled;

/// Sparse directions in the space of the taps.
pub struct Basis(Vec<Vec<(usize, f64)>>);

impl Basis {
    pub fn identity(size: usize) -> Self {
        Self((0..size).map(|tap| vec![(tap, 1.0)]).collect())
    }

    /// A basis that is orthonormal under `I + G Gᵀ`, for the scaled gradients `G` of the conditions.
    /// It is `1/R` in the QR factorisation of `Gᵀ` stacked on `I`, and so the foot of `Q`.
    pub fn balancing(gradients: &DMatrix<f64>, groups: &[Group]) -> Self {
        let mut directions = Vec::new();
        for Group { rows, taps } in groups {
            let entry = |row: usize, column: usize| match row.checked_sub(rows.len()) {
                None => gradients[(taps[column], rows.start + row)],
                Some(row) => f64::from(row == column),
            };
            let q = DMatrix::from_fn(rows.len() + taps.len(), taps.len(), entry).qr().q();
            directions.extend((0..taps.len()).map(|column| {
                (0..=column).map(|row| (taps[row], q[(rows.len() + row, column)])).collect()
            }));
        }
        Self(directions)
    }

    /// `Bᵀ` times a gradient.
    pub fn reduce(&self, gradient: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(self.0.len(), |index, _| {
            self.0[index].iter().map(|&(tap, share)| share * gradient[tap]).sum()
        })
    }

    /// `Bᵀ` times the transpose of a matrix.
    pub fn reduce_rows(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        let by_tap: Vec<&[f64]> = columns(matrix).collect();
        let mut product = DMatrix::zeros(matrix.nrows(), self.0.len());
        for (column, direction) in columns_mut(&mut product).zip(&self.0) {
            for &(tap, share) in direction {
                add_scaled(column, share, by_tap[tap]);
            }
        }
        product.transpose()
    }

    /// The change of the taps that has these coordinates.
    pub fn expand(&self, coordinates: &DVector<f64>) -> DVector<f64> {
        let mut change = DVector::zeros(self.0.len());
        for (direction, coordinate) in self.0.iter().zip(coordinates.as_slice()) {
            for &(tap, share) in direction {
                change[tap] += share * coordinate;
            }
        }
        change
    }
}
