//! Square matrices of fractions over one denominator, which is far quicker than reducing each.

use std::ops::{Add, Mul, Sub};

use banksmith_math::{Rational, from_f64};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::integers::{fraction, gcd, primitive, substituted};
use crate::matrices::{berkowitz, cleared, dot};

/// A matrix in lowest terms, so that equal matrices compare as equal.
#[derive(Clone, PartialEq)]
pub struct Square {
    rows: Vec<Vec<BigInt>>,
    scale: BigInt,
}

fn table(size: usize, entry: impl Fn(usize, usize) -> BigInt) -> Vec<Vec<BigInt>> {
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

fn product(left: &[Vec<BigInt>], right: &[Vec<BigInt>]) -> Vec<Vec<BigInt>> {
    let columns = table(right.len(), |row, column| right[column][row].clone());
    table(left.len(), |row, column| dot(&left[row], &columns[column]))
}

/// A polynomial with falling coefficients, at a matrix.
fn evaluated(falling: &[BigInt], rows: &[Vec<BigInt>]) -> Vec<Vec<BigInt>> {
    falling.iter().fold(table(rows.len(), |_, _| BigInt::zero()), |sum, term| {
        let mut sum = product(&sum, rows);
        sum.iter_mut().enumerate().for_each(|(index, row)| row[index] += term);
        sum
    })
}

impl Square {
    pub fn new(rows: &[Vec<Rational>]) -> Self {
        let (rows, scale) = cleared(rows);
        Self { rows, scale }
    }

    fn reduced(mut rows: Vec<Vec<BigInt>>, scale: BigInt) -> Self {
        let common = rows.iter().flatten().fold(scale.abs(), |common, entry| gcd(&common, entry));
        let common = common * scale.signum();
        rows.iter_mut().flatten().for_each(|entry| *entry /= &common);
        Self { rows, scale: scale / common }
    }

    /// A multiple of the identity.
    pub fn diagonal(size: usize, value: &Rational) -> Self {
        let rows = table(size, |row, column| value.numer() * u8::from(row == column));
        Self { rows, scale: value.denom().clone() }
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn entries(&self) -> Vec<Vec<Rational>> {
        let row =
            |row: &Vec<_>| row.iter().filter_map(|entry| fraction(entry, &self.scale)).collect();
        self.rows.iter().map(row).collect()
    }

    pub fn is_zero(&self) -> bool {
        self.rows.iter().flatten().all(Zero::is_zero)
    }

    pub fn trace(&self) -> Rational {
        let sum = self.rows.iter().enumerate().map(|(index, row)| &row[index]).sum();
        Rational::new(sum, self.scale.clone())
    }

    pub fn transposed(&self) -> Self {
        let rows = table(self.size(), |row, column| self.rows[column][row].clone());
        Self { rows, scale: self.scale.clone() }
    }

    /// By the theorem of Cayley and Hamilton.
    pub fn inverse(&self) -> Option<Self> {
        let mut terms = berkowitz(&self.rows);
        let last = terms.pop().filter(|last| !last.is_zero())?;
        terms.iter_mut().for_each(|term| *term *= &self.scale);
        Some(Self::reduced(evaluated(&terms, &self.rows), -last))
    }

    /// The projection on the null space along the other eigenvectors, and its rank, for a matrix
    /// that has a basis of them. It is the characteristic polynomial without its roots at zero.
    pub fn null_projection(&self) -> (Self, usize) {
        let mut terms = berkowitz(&self.rows);
        while terms.pop_if(|last| last.is_zero()).is_some() {}
        let rank = self.size() + 1 - terms.len();
        if rank == 0 {
            return (Self::diagonal(self.size(), &Rational::zero()), 0);
        }
        (Self::reduced(evaluated(&terms, &self.rows), terms[terms.len() - 1].clone()), rank)
    }

    /// The square roots of the eigenvalues, if those are real and not negative: from the largest
    /// down, each rounded up to a double. So one exceeds 1 exactly if its eigenvalue does.
    pub fn roots_of_eigenvalues(&self) -> Vec<f64> {
        let scaled = |(power, term): (u32, BigInt)| term * self.scale.pow(power);
        let rising = (0..).zip(berkowitz(&self.rows).into_iter().rev()).map(scaled);
        let mut falling = primitive(rising.collect());
        falling.reverse();
        // Descartes' rule of signs is exact where all roots are real.
        let count_above = |root: f64| {
            let (above, below) = from_f64(root).unwrap_or_default().into_raw();
            let (top, bottom) =
                ([&above * &above, BigInt::one()], [&below * &below, BigInt::zero()]);
            let shifted = substituted(&falling, &top, &bottom);
            let mut signs: Vec<_> =
                shifted.iter().filter(|term| !term.is_zero()).map(BigInt::sign).collect();
            signs.dedup();
            signs.len() - 1
        };
        let bisect = |index| {
            // Positive doubles are in the order of their bits.
            let (mut low, mut high) = (0, f64::MAX.to_bits());
            while low < high {
                let middle = low.midpoint(high);
                if count_above(f64::from_bits(middle)) > index {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            f64::from_bits(low)
        };
        (0..self.size()).map(bisect).collect()
    }

    fn combined(&self, other: &Self, sign: i8) -> Self {
        let common = gcd(&self.scale, &other.scale);
        let (own, theirs) = (&other.scale / &common, &self.scale / common * sign);
        let entry = |row: usize, column: usize| {
            &self.rows[row][column] * &own + &other.rows[row][column] * &theirs
        };
        Self::reduced(table(self.size(), entry), &self.scale * &own)
    }
}

impl Add for &Square {
    type Output = Square;

    fn add(self, other: Self) -> Square {
        self.combined(other, 1)
    }
}

impl Sub for &Square {
    type Output = Square;

    fn sub(self, other: Self) -> Square {
        self.combined(other, -1)
    }
}

impl Mul for &Square {
    type Output = Square;

    fn mul(self, other: Self) -> Square {
        Square::reduced(product(&self.rows, &other.rows), &self.scale * &other.scale)
    }
}
