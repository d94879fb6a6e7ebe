//! The measures against published figures. Where a printed figure is wrong, the one here was
//! recomputed with NumPy.

mod biorthogonal;
mod functions;
mod moments;
mod orthogonal;
mod properties;
mod regularity;

use banksmith_design::wavelet;
use banksmith_math::{Rational, convolve, from_f64, to_f64s};
use nalgebra::{DMatrix, DVector};

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn exactly(taps: &[f64]) -> Vec<Rational> {
    taps.iter().map(|&tap| from_f64(tap).unwrap()).collect()
}

fn low_pass(name: &str) -> Vec<Rational> {
    wavelet(name).unwrap().analysis()[0].clone()
}

fn doubles(filters: &[Vec<Rational>]) -> Vec<Vec<f64>> {
    filters.iter().map(|taps| to_f64s(taps)).collect()
}

fn reversed(taps: &[f64]) -> Vec<f64> {
    taps.iter().rev().copied().collect()
}

fn modulated(taps: &[f64]) -> Vec<f64> {
    taps.iter().enumerate().map(|(n, &tap)| if n % 2 == 0 { tap } else { -tap }).collect()
}

fn with_zeros(remainder: &[f64], zeros: usize) -> Vec<f64> {
    (0..zeros).fold(remainder.to_vec(), |taps, _| convolve::<f64>(&taps, &[1.0, 1.0]))
}

/// The filter of so many taps whose product with `factor` comes nearest to `target` at every
/// `stride`-th position from `stride - 1`.
fn quotient(target: &[f64], factor: &[f64], taps: usize, stride: usize) -> Vec<f64> {
    let product = DMatrix::from_fn(target.len(), taps, |row, column| {
        let position = (stride * row + stride - 1).checked_sub(column);
        position.and_then(|n| factor.get(n)).copied().unwrap_or(0.0)
    });
    let (q, r) = product.qr().unpack();
    let projected = q.transpose() * DVector::from_column_slice(target);
    r.solve_upper_triangular(&projected).unwrap().as_slice().to_vec()
}

/// A filter that was printed with few decimals, with its zeros at -1 restored.
fn restored(printed: &[f64], zeros: usize) -> Vec<Rational> {
    let remainder = quotient(printed, &with_zeros(&[1.0], zeros), printed.len() - zeros, 1);
    exactly(&with_zeros(&remainder, zeros))
}
