//! Paraunitary fitting against Tkacenko, Vouras and their co-authors.

mod factor;
mod greedy;
mod interpolation;
mod pointwise;
mod realisation;
mod scores;

use std::f64::consts::PI;

use banksmith_design::Process;
use banksmith_design::paraunitary::{Paraunitary, fit};
use nalgebra::{Complex, DMatrix};

use crate::common::{noise, seeded};

type Matrix = DMatrix<Complex<f64>>;

/// Poles at 0.9 exp(±0.2πj) and 0.85 exp(±0.9πj).
fn ar4() -> Process {
    let denominator = [1.0, 0.16056548782685542, -0.821927905939069, 0.25747822175380736, 0.585225];
    Process::autoregressive(&denominator).unwrap()
}

fn random_cascade(channels: usize, degree: usize, seed: u64) -> Paraunitary {
    let mut rng = seeded(seed);
    let mut stage =
        |_| noise(&mut rng, channels * (channels - 1) / 2).iter().map(|a| a * PI).collect();
    Paraunitary::from_givens(channels, &(0..=degree).map(&mut stage).collect::<Vec<_>>()).unwrap()
}

/// A real matrix by its rows, over a common denominator.
fn matrix<const N: usize>(rows: &[[i32; N]], denominator: f64) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), N, |i, j| f64::from(rows[i][j]) / denominator)
}

fn complex(matrix: &DMatrix<f64>) -> Matrix {
    matrix.map(Complex::from)
}

/// A polynomial in 1/z on the unit circle.
fn response(coefficients: &[Matrix], omega: f64) -> Matrix {
    let (delay, (rows, columns)) = (Complex::cis(-omega), coefficients[0].shape());
    Matrix::from_fn(rows, columns, |i, j| {
        coefficients.iter().rev().fold(Complex::ZERO, |sum, own| sum * delay + own[(i, j)])
    })
}

/// The sum of the squared differences.
fn squared_error(a: &Matrix, b: &Matrix) -> f64 {
    a.iter().zip(b.iter()).map(|(a, b)| (a - b).norm_sqr()).sum()
}

fn variances(process: &Process, filters: &[Vec<f64>]) -> Vec<f64> {
    filters.iter().map(|taps| process.variance_after(taps)).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The figures of four bands.
struct Scores {
    variances: [f64; 4],
    gain_db: f64,
    partial_sums: [f64; 4],
    /// In noise of variance 1 and 4.
    wiener: [f64; 2],
    /// For 2, 3, 4 and 5 bits, with one error in 1e9.
    dmt: f64,
}

impl Scores {
    #[track_caller]
    fn check(&self, variances: &[f64], decibels: f64, relative: f64) {
        use fit::scores::*;
        assert_near(coding_gain_db(variances), self.gain_db, decibels);
        let wiener = [1.0, 4.0].map(|noise| wiener_error(variances, noise));
        let dmt = dmt_power(variances, &[2, 3, 4, 5], 1e-9);
        let found = [variances, &partial_sums(variances), &wiener, &[dmt]].concat();
        let expected =
            [&self.variances[..], &self.partial_sums, &self.wiener, &[self.dmt]].concat();
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.into_iter().zip(expected) {
            assert_near(found, expected, relative * expected);
        }
    }
}
