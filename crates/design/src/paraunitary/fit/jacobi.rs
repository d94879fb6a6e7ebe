//! Eigenvectors and polar factors by Jacobi's one-sided method (Hestenes 1958).
//!
//! It resolves the smallest singular values, leaves a real matrix real, and takes nothing from the
//! platform but square roots.

use nalgebra::DMatrix;

use super::{Complex, Matrix, add, columns, inner, normalised};

/// Convergence is quadratic, and seldom takes ten.
const MOST_SWEEPS: usize = 40;

pub fn complex(matrix: &DMatrix<f64>) -> Matrix {
    matrix.map(Complex::from)
}

pub fn real(matrix: &Matrix) -> DMatrix<f64> {
    matrix.map(|entry| entry.re)
}

/// The eigenvalues and eigenvectors of `PᴴP - NᴴN`, where `P` is the first `positive` rows of the
/// matrix and `N` the rest. The matrix is left multiplied by the eigenvectors.
pub fn diagonalise(matrix: &mut Matrix, positive: usize) -> (Vec<f64>, Matrix) {
    let (rows, size) = matrix.shape();
    let halves = |a: &[Complex], b: &[Complex]| {
        (inner(&a[..positive], &b[..positive]), inner(&a[positive..], &b[positive..]))
    };
    let negligible = inner(matrix.as_slice(), matrix.as_slice()).re * 1e-60;
    let mut vectors = Matrix::identity(size, size);
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
            let (a, b) = two_columns(matrix, i, j);
            let [own, other, cross] = [halves(a, a), halves(b, b), halves(a, b)];
            let energies = [(own.0 + own.1).re, (other.0 + other.1).re];
            let (cross, gap) = (cross.0 - cross.1, (other.0 - other.1 - own.0 + own.1).re);
            let coupling = cross.norm_sqr().sqrt();
            let rounding = f64::EPSILON * (rows as f64 * energies[0] * energies[1]).sqrt();
            if coupling <= rounding || energies[0].min(energies[1]) <= negligible {
                continue;
            }
            settled = false;
            let cotangent = gap / (2.0 * coupling);
            let tangent =
                1.0 / (cotangent + (1.0 + cotangent * cotangent).sqrt().copysign(cotangent));
            let cos = 1.0 / (1.0 + tangent * tangent).sqrt();
            let sin = cross * (cos * tangent / coupling);
            for (a, b) in [(a, b), two_columns(&mut vectors, i, j)] {
                for (a, b) in a.iter_mut().zip(b) {
                    (*a, *b) = (*a * cos - *b * sin.conj(), *b * cos + *a * sin);
                }
            }
        }
        if settled {
            break;
        }
    }
    let values = columns(matrix).map(|column| halves(column, column)).map(|(p, n)| p.re - n.re);
    (values.collect(), vectors)
}

fn two_columns(matrix: &mut Matrix, i: usize, j: usize) -> (&mut [Complex], &mut [Complex]) {
    let rows = matrix.nrows();
    let (before, after) = matrix.as_mut_slice().split_at_mut(j * rows);
    (&mut before[i * rows..][..rows], &mut after[..rows])
}

/// The eigenvalues of a positive semidefinite matrix, falling, each with its eigenvector.
pub fn eigenpairs(mut matrix: Matrix) -> Vec<(f64, Vec<Complex>)> {
    let size = matrix.nrows();
    let (squares, vectors) = diagonalise(&mut matrix, size);
    let pairs = squares.iter().zip(columns(&vectors));
    let mut pairs: Vec<_> =
        pairs.map(|(square, vector)| (square.sqrt(), vector.to_vec())).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

/// The nearest matrix with orthonormal columns, or one of them if the columns are dependent. There
/// must be at least as many rows.
pub fn polar(matrix: &Matrix) -> Matrix {
    let (rows, size) = matrix.shape();
    let mut scaled = matrix.clone();
    let (squares, right) = diagonalise(&mut scaled, rows);
    let lost = squares.iter().sum::<f64>() * f64::EPSILON * f64::EPSILON;
    let (mut order, missing): (Vec<_>, Vec<_>) = (0..size).partition(|&k| squares[k] > lost);
    let mut left: Vec<_> =
        order.iter().map(|k| normalised(&scaled.as_slice()[k * rows..][..rows])).collect();
    for k in missing {
        left.push(orthogonal_to(&left, rows));
        order.push(k);
    }
    Matrix::from_fn(rows, size, |row, column| {
        left.iter().zip(&order).map(|(left, &k)| left[row] * right[(column, k)].conj()).sum()
    })
}

/// A unit vector orthogonal to these orthonormal ones, from the axis that they cover least.
fn orthogonal_to(basis: &[Vec<Complex>], size: usize) -> Vec<Complex> {
    let covered = |axis: usize| basis.iter().map(|vector| vector[axis].norm_sqr()).sum::<f64>();
    let axis = (0..size).min_by(|&a, &b| covered(a).total_cmp(&covered(b)));
    let mut rest: Vec<_> = (0..size).map(|n| Complex::from(f64::from(Some(n) == axis))).collect();
    for vector in basis {
        let along = inner(vector, &rest);
        add(&mut rest, -along, vector);
    }
    normalised(&rest)
}
