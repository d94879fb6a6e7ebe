//! Small matrices in multiprecision.

use std::ops::{Mul, Sub};

use banksmith_math::Fixed;
use num_traits::Zero;

/// Each step of a square root halves its error at least, and in the end squares it.
const MOST_ROOT_STEPS: usize = 300;

/// A matrix with at least one row and one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix(Vec<Vec<Fixed>>);

impl Matrix {
    /// `None` unless the rows are equally long, and hold something.
    pub fn new(rows: Vec<Vec<Fixed>>) -> Option<Self> {
        let width = rows.first()?.len();
        (width > 0 && rows.iter().all(|row| row.len() == width)).then_some(Self(rows))
    }

    pub fn rows(&self) -> &[Vec<Fixed>] {
        &self.0
    }

    pub(super) fn from_fn(shape: (usize, usize), entry: impl Fn(usize, usize) -> Fixed) -> Self {
        let row = |row| (0..shape.1).map(|column| entry(row, column)).collect();
        Self((0..shape.0).map(row).collect())
    }

    pub(super) fn identity(size: usize) -> Self {
        Self::from_fn((size, size), |row, column| i32::from(row == column).into())
    }

    pub(super) fn shape(&self) -> (usize, usize) {
        (self.0.len(), self.0[0].len())
    }

    pub(super) fn transposed(&self) -> Self {
        let (rows, columns) = self.shape();
        Self::from_fn((columns, rows), |row, column| self.0[column][row].clone())
    }

    /// Whether every entry is below two to the power of minus `bits`.
    pub(super) fn is_within(&self, bits: usize) -> bool {
        let limit = Fixed::half_to_the(bits);
        self.0.iter().flatten().all(|entry| entry.abs() < limit)
    }

    /// By the elimination of Gauss and Jordan.
    pub(super) fn inverse(&self) -> Option<Self> {
        let size = self.0.len();
        let beside = |(own, unit): (&Vec<Fixed>, Vec<Fixed>)| [own.clone(), unit].concat();
        let mut rows: Vec<_> = self.0.iter().zip(Self::identity(size).0).map(beside).collect();
        for column in 0..size {
            let largest = (column..size).max_by_key(|&row| rows[row][column].abs())?;
            rows.swap(column, largest);
            let pivot = Some(&rows[column][column]).filter(|pivot| !pivot.is_zero())?;
            let unit: Vec<Fixed> = rows[column].iter().map(|entry| entry / pivot).collect();
            for row in &mut rows {
                *row = row.iter().zip(&unit).map(|(own, by)| own - &(by * &row[column])).collect();
            }
            rows[column] = unit;
        }
        Some(Self(rows.iter().map(|row| row[size..].to_vec()).collect()))
    }

    /// The lower triangular `L` of Cholesky with `L Lᵀ` this matrix, if it is positive definite.
    pub(super) fn triangular_root(&self) -> Option<Self> {
        let mut root = Self::from_fn(self.shape(), |_, _| Fixed::zero()).0;
        for row in 0..root.len() {
            for column in 0..=row {
                let rest = &self.0[row][column] - &Fixed::dot(&root[row], &root[column]);
                root[row][column] = match column < row {
                    true => &rest / &root[column][column],
                    false => (rest > Fixed::zero()).then(|| rest.sqrt())?,
                };
            }
        }
        Some(Self(root))
    }

    /// The symmetric root of a positive definite matrix, by Denman and Beavers (1976).
    pub(super) fn symmetric_root(&self) -> Option<Self> {
        self.triangular_root()?;
        let half = Fixed::half_to_the(1);
        let mean = |a: &Self, b: Self| {
            Self::from_fn(a.shape(), |row, column| &(&a.0[row][column] + &b.0[row][column]) * &half)
        };
        let (mut root, mut inverse) = (self.clone(), Self::identity(self.0.len()));
        for _ in 0..MOST_ROOT_STEPS {
            (root, inverse) = (mean(&root, inverse.inverse()?), mean(&inverse, root.inverse()?));
            if (&(&root * &root) - self).is_within(256) {
                return Some(root);
            }
        }
        None
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: Self) -> Matrix {
        let columns = other.transposed().0;
        Matrix::from_fn((self.0.len(), columns.len()), |row, column| {
            Fixed::dot(&self.0[row], &columns[column])
        })
    }
}

impl Sub for &Matrix {
    type Output = Matrix;

    fn sub(self, other: Self) -> Matrix {
        Matrix::from_fn(self.shape(), |row, column| &self.0[row][column] - &other.0[row][column])
    }
}
