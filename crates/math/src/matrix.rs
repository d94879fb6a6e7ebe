//! Square matrices of exact polynomials.

use std::ops::{Index, Mul};

use crate::{Polynomial, Rational};

/// A square matrix of polynomials, indexed by `(row, column)`.
#[derive(Clone, Debug)]
pub struct PolynomialMatrix {
    rows: Vec<Vec<Polynomial>>,
}

impl PolynomialMatrix {
    /// The matrix whose entries are `entry(row, column)`.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Polynomial) -> Self {
        let row = |row| (0..size).map(|column| entry(row, column)).collect();
        Self { rows: (0..size).map(row).collect() }
    }

    /// The identity matrix.
    pub fn identity(size: usize) -> Self {
        Self::from_fn(
            size,
            |row, column| {
                if row == column { Polynomial::one() } else { Polynomial::zero() }
            },
        )
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// Replaces every entry of a row by a function of it.
    pub fn map_row(&mut self, row: usize, change: impl Fn(&Polynomial) -> Polynomial) {
        self.rows[row] = self.rows[row].iter().map(change).collect();
    }

    /// Adds `factor` times row `source` to row `target`.
    pub fn add_row(&mut self, target: usize, source: usize, factor: &Polynomial) {
        let entries = self.rows[target].iter().zip(&self.rows[source]);
        self.rows[target] = entries.map(|(a, b)| a + &(factor * b)).collect();
    }

    /// The adjugate and the determinant, by the recurrence of Le Verrier (1840) and Faddeev (1949),
    /// which never divides by a polynomial.
    pub fn adjugate_and_determinant(&self) -> (Self, Polynomial) {
        let size = self.size();
        let mut adjugate = Self::identity(size);
        let mut determinant = Polynomial::one();
        for order in 1..=size {
            let trace = sum((0..size).map(|i| self.product_entry(&adjugate, i, i)));
            determinant = trace.scaled(&Rational::new(1.into(), order.into()));
            if order < size {
                let minus_one = Rational::from_integer((-1).into());
                adjugate = Self::from_fn(size, |row, column| {
                    let entry = self.product_entry(&adjugate, row, column).scaled(&minus_one);
                    if row == column { &entry + &determinant } else { entry }
                });
            }
        }
        (adjugate, determinant)
    }

    fn product_entry(&self, other: &Self, row: usize, column: usize) -> Polynomial {
        sum((0..self.size()).map(|i| &self[(row, i)] * &other[(i, column)]))
    }
}

fn sum(terms: impl Iterator<Item = Polynomial>) -> Polynomial {
    terms.fold(Polynomial::zero(), |sum, term| &sum + &term)
}

impl Index<(usize, usize)> for PolynomialMatrix {
    type Output = Polynomial;

    fn index(&self, (row, column): (usize, usize)) -> &Polynomial {
        &self.rows[row][column]
    }
}

impl Mul for &PolynomialMatrix {
    type Output = PolynomialMatrix;

    fn mul(self, other: Self) -> PolynomialMatrix {
        PolynomialMatrix::from_fn(self.size(), |row, column| self.product_entry(other, row, column))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integers(values: &[i32]) -> Vec<Rational> {
        values.iter().map(|&value| Rational::from_integer(value.into())).collect()
    }

    #[test]
    fn the_adjugate_inverts_up_to_the_determinant() {
        let entries: [[&[i32]; 3]; 3] =
            [[&[0, 1], &[2], &[0]], [&[1], &[0, 1], &[3]], [&[4], &[0], &[1]]];
        let matrix = PolynomialMatrix::from_fn(3, |r, c| Polynomial::new(&integers(entries[r][c])));
        let (adjugate, determinant) = matrix.adjugate_and_determinant();
        assert_eq!(determinant.coefficients(), integers(&[22, 0, 1]));
        let product = &adjugate * &matrix;
        for row in 0..3 {
            for column in 0..3 {
                let expected: &[i32] = if row == column { &[22, 0, 1] } else { &[] };
                assert_eq!(product[(row, column)].coefficients(), integers(expected));
            }
        }
    }
}
