//! Moves all vectors of a real cascade at once (Levenberg 1944). Near an exact fit, where greedy
//! updates crawl, this converges quadratically.
//!
//! Taken back through the stages of an exact fit, all wanted matrices become the same real one. So
//! their spread is what is minimised, and the mixing is no unknown.

use nalgebra::{DMatrix, DVector};

use super::{Complex, Matrix, Point, add, inner, normalised, pass, phasor};

/// Keeps the equations regular, although a vector's length does not matter.
const LEAST_DAMPING: f64 = 1e-14;
/// With this much, a step that still fails shows a minimum.
const MOST_DAMPING: f64 = 1e4;

/// About the products that a step takes.
pub fn cost(size: usize, degree: usize, points: usize) -> usize {
    let unknowns = size * degree;
    (unknowns * unknowns * (points * (size + 2) * size + unknowns / 3)).max(1)
}

/// The vectors after at most so many steps, for points of equal weight.
pub fn polished(points: &[Point], vectors: &[Vec<Complex>], steps: usize) -> Vec<Vec<Complex>> {
    let residuals = |vectors: &[Vec<Complex>]| {
        spread(points.iter().map(|point| back(point.wanted.clone(), point, vectors)).collect())
    };
    let mut vectors = vectors.to_vec();
    let (mut left, mut damping) = (residuals(&vectors), 1e-2);
    for _ in 0..steps {
        let slopes = slopes(points, &vectors, left.len());
        let (curvature, gradient) = (slopes.tr_mul(&slopes), slopes.tr_mul(&left));
        loop {
            if damping > MOST_DAMPING {
                return vectors;
            }
            let damped = &curvature + DMatrix::identity(gradient.len(), gradient.len()) * damping;
            if let Some(factors) = damped.cholesky() {
                let trial = moved(&vectors, &-factors.solve(&gradient));
                let after = residuals(&trial);
                if after.norm() < left.norm() {
                    (vectors, left, damping) = (trial, after, LEAST_DAMPING.max(damping / 3.0));
                    break;
                }
            }
            damping *= 4.0;
        }
    }
    vectors
}

fn moved(vectors: &[Vec<Complex>], change: &DVector<f64>) -> Vec<Vec<Complex>> {
    let mut changes = change.iter();
    let moved = |vector: &Vec<Complex>| {
        normalised(&vector.iter().zip(&mut changes).map(|(own, by)| own + by).collect::<Vec<_>>())
    };
    vectors.iter().map(moved).collect()
}

/// Undoes these stages at a point's frequency.
fn back(mut matrix: Matrix, point: &Point, vectors: &[Vec<Complex>]) -> Matrix {
    let step = phasor(point.frequency) - 1.0;
    vectors.iter().rev().for_each(|vector| pass(&mut matrix, vector, step));
    matrix
}

/// The real and imaginary parts of the differences between the matrices and their real mean.
fn spread(matrices: Vec<Matrix>) -> DVector<f64> {
    let mut parts = Vec::new();
    for entry in 0..matrices[0].len() {
        let values = || matrices.iter().map(|matrix| matrix.as_slice()[entry]);
        let mean = values().map(|value| value.re).sum::<f64>() / matrices.len() as f64;
        values().for_each(|value| parts.extend([value.re - mean, value.im]));
    }
    DVector::from_vec(parts)
}

/// The derivatives of the spread, with a column for each entry of each vector.
fn slopes(points: &[Point], vectors: &[Vec<Complex>], residuals: usize) -> DMatrix<f64> {
    let size = points[0].wanted.nrows();
    let mut slopes = DMatrix::zeros(residuals, size * vectors.len());
    for (stage, vector) in vectors.iter().enumerate() {
        let behind = |point: &Point| back(point.wanted.clone(), point, &vectors[stage + 1..]);
        let behind: Vec<Matrix> = points.iter().map(behind).collect();
        for entry in 0..size {
            let mut tangent: Vec<Complex> = vector.iter().map(|own| -own * vector[entry]).collect();
            tangent[entry] += 1.0;
            let slope = |(point, matrix): (&Point, &Matrix)| {
                let (step, mut slope) = (phasor(point.frequency) - 1.0, matrix.clone());
                for column in slope.as_mut_slice().chunks_exact_mut(size) {
                    let (along, across) = (inner(vector, column), inner(&tangent, column));
                    column.fill(Complex::ZERO);
                    add(column, step * along, &tangent);
                    add(column, step * across, vector);
                }
                back(slope, point, &vectors[..stage])
            };
            let column = spread(points.iter().zip(&behind).map(slope).collect());
            slopes.set_column(size * stage + entry, &column);
        }
    }
    slopes
}
