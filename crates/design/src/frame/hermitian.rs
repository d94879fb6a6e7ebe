//! The two ends of the spectrum of a Hermitian matrix. The eigensolver of nalgebra would find all
//! of it, and in complex numbers its bits depend on the machine.

use crate::vector::{Complex, add_turned, inner, normalise};

/// An end of a spectrum.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// The factor that makes this end the least.
    pub fn sign(self) -> f64 {
        if self == Self::Lower { 1.0 } else { -1.0 }
    }
}

/// Holds each column from the top down to the diagonal.
#[derive(Clone)]
pub struct Hermitian {
    size: usize,
    entries: Vec<Complex>,
}

/// Where a column starts.
fn start(column: usize) -> usize {
    column * (column + 1) / 2
}

impl Hermitian {
    /// `Eᴴ W E`, from the columns of `E` and the diagonal of `W`.
    pub fn gram(columns: &[Complex], weights: &[f64]) -> Self {
        let size = columns.len() / weights.len();
        let mut entries = Vec::with_capacity(start(size));
        let mut weighted = vec![Complex::ZERO; weights.len()];
        for (index, column) in columns.chunks(weights.len()).enumerate() {
            for row in 0..weights.len() {
                weighted[row] = column[row] * weights[row];
            }
            for other in 0..=index {
                entries.push(inner(&columns[other * weights.len()..], &weighted));
            }
        }
        Self { size, entries }
    }

    fn column(&self, index: usize) -> &[Complex] {
        &self.entries[start(index)..start(index + 1)]
    }

    /// Adds `factor a bᴴ` at the top left. The caller sees to it that the sum is Hermitian.
    pub fn add_outer(&mut self, factor: f64, a: &[Complex], b: &[Complex]) {
        for (index, entry) in b.iter().enumerate() {
            add_turned(&mut self.entries[start(index)..start(index + 1)], entry.conj() * factor, a);
        }
    }

    /// The product of the top left with a vector.
    fn times(&self, vector: &[Complex]) -> Vec<Complex> {
        let mut product = Vec::with_capacity(vector.len());
        for (index, &entry) in vector.iter().enumerate() {
            add_turned(&mut product, entry, self.column(index));
            product.push(inner(self.column(index), vector));
        }
        product
    }

    /// A matrix of the same eigenvalues, by reflections (Householder 1958).
    pub fn tridiagonal(mut self) -> Tridiagonal {
        let mut rows = Vec::with_capacity(self.size);
        for index in (0..self.size).rev() {
            let (diagonal, above) = self.column(index).split_last().expect("it has a diagonal");
            let square = inner(above, above).re;
            rows.push([diagonal.re, square]);
            if index < 2 || square < f64::MIN_POSITIVE {
                continue;
            }
            let mut normal = above.to_vec();
            let (last, length) = (normal[index - 1], square.sqrt());
            let size = last.norm_sqr().sqrt();
            normal[index - 1] += if size > 1e-150 { last / size * length } else { length.into() };
            normalise(&mut normal);
            let mut image = self.times(&normal);
            let along = inner(&normal, &image);
            add_turned(&mut image, -along, &normal);
            self.add_outer(-2.0, &image, &normal);
            self.add_outer(-2.0, &normal, &image);
        }
        Tridiagonal(rows)
    }

    /// The unit eigenvector of the `eigenvalue` at one end, by inverse iteration (Wielandt 1944).
    pub fn eigenvector(&self, end: End, eigenvalue: f64) -> Vec<Complex> {
        let trace: f64 = (0..self.size).map(|index| self.column(index)[index].re).sum();
        let margin = 16.0 * f64::EPSILON * trace;
        // Shifted just past its end the matrix is definite, and so is Uᴴ U for a triangular U.
        let mut factor = Self { size: 0, entries: Vec::with_capacity(self.entries.len()) };
        for index in 0..self.size {
            let mut column: Vec<_> = self.column(index).iter().map(|z| z * end.sign()).collect();
            let diagonal = column.pop().expect("it has a diagonal").re - end.sign() * eigenvalue;
            factor.divide_by_adjoint(&mut column);
            let pivot = (diagonal + margin - inner(&column, &column).re).max(margin);
            factor.entries.extend(column);
            factor.entries.push(pivot.sqrt().into());
            factor.size += 1;
        }
        // A start without any symmetry that an eigenvector might be orthogonal to.
        let entry = |n: usize| Complex::new(libm::sin((n * n + 1) as f64), 1.0 / (n + 1) as f64);
        let mut vector: Vec<_> = (0..self.size).map(entry).collect();
        for _ in 0..2 {
            factor.divide_by_adjoint(&mut vector);
            for index in (0..self.size).rev() {
                vector[index] /= factor.column(index)[index].re;
                let entry = vector[index];
                add_turned(&mut vector[..index], -entry, factor.column(index));
            }
            normalise(&mut vector);
        }
        vector
    }

    /// Solves `Uᴴ x = vector` in place, where `U` is the triangle that is held.
    fn divide_by_adjoint(&self, vector: &mut [Complex]) {
        for index in 0..self.size {
            let known = inner(self.column(index), &vector[..index]);
            vector[index] = (vector[index] - known) / self.column(index)[index].re;
        }
    }
}

/// Each row's diagonal entry, and the squared magnitude of the one that joins it to the next row.
pub struct Tridiagonal(Vec<[f64; 2]>);

impl Tridiagonal {
    /// By bisection (Givens 1954).
    pub fn eigenvalue(&self, end: End) -> f64 {
        let sign = end.sign();
        let mut high = self.0.iter().map(|row| sign * row[0]).fold(f64::INFINITY, f64::min);
        let reach = self.0.iter().map(|row| row[1]).fold(0.0, f64::max).sqrt();
        if let [[a, _], [b, _]] = self.0[..] {
            return (a + b) / 2.0 - sign * ((a - b) * (a - b) / 4.0 + reach * reach).sqrt();
        }
        // No eigenvalue is further than this from the diagonal (Gershgorin 1931).
        let mut low = high - 2.0 * reach;
        let resolution = f64::EPSILON / 2.0 * (high.abs() + 2.0 * reach);
        while high - low > 4.0 * resolution + f64::MIN_POSITIVE {
            let middle = (low + high) / 2.0;
            *(if self.is_above(sign, middle) { &mut low } else { &mut high }) = middle;
        }
        sign * (low + high) / 2.0
    }

    /// Of a matrix without negative eigenvalues.
    pub fn log_determinant(&self) -> f64 {
        let (mut sum, mut carried) = (0.0, 0.0);
        for &[diagonal, square] in &self.0 {
            if diagonal <= carried {
                return f64::NEG_INFINITY;
            }
            sum += libm::log(diagonal - carried);
            carried = square / (diagonal - carried);
        }
        sum
    }

    /// Whether all eigenvalues of this matrix times `sign` exceed `level`.
    fn is_above(&self, sign: f64, level: f64) -> bool {
        let mut carried = 0.0;
        for &[diagonal, square] in &self.0 {
            let pivot = sign * diagonal - level - carried;
            if pivot <= 0.0 {
                return false;
            }
            carried = square / pivot;
        }
        true
    }
}
