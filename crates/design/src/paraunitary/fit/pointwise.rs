//! Banks that are unitary on a grid of frequencies, and only there (Vouras and Tran).

use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;

use super::limits::{MOST_TAPS, check_channels};
use super::target::centred_target;
use super::{Complex, Matrix, polar};
use crate::{Process, Refusal};

/// The K coefficients, by rising delay, of the polynomial matrix that at each frequency `2πk/K` is
/// the nearest to `wanted[k]` with orthonormal columns.
///
/// Between these it stays near unitary only if the wanted response is smooth and has a delay of
/// about K/2, without which its anticipating half wraps around.
pub fn unitary_on_grid(wanted: &[Matrix]) -> Vec<Matrix> {
    let mut matrices: Vec<Matrix> = wanted.iter().map(polar).collect();
    let transform = FftPlannerScalar::new().plan_fft_inverse(wanted.len());
    for entry in 0..wanted.first().map_or(0, Matrix::len) {
        let mut values: Vec<Complex> = matrices.iter().map(|matrix| matrix[entry]).collect();
        transform.process(&mut values);
        for (matrix, value) in matrices.iter_mut().zip(values) {
            matrix[entry] = value / wanted.len() as f64;
        }
    }
    matrices
}

/// Real analysis filters of `channels · points` taps that equal the principal-component bank at so
/// many frequencies per beat, strongest band first.
///
/// They are not paraunitary, and near the edges of their bands they may be far from it at any
/// length. Their frame bounds tell how far.
pub fn pointwise(
    process: &Process,
    channels: usize,
    points: usize,
) -> Result<Vec<Vec<f64>>, Refusal> {
    check_channels(channels)?;
    let most = MOST_TAPS / channels;
    if !(1..=most).contains(&points) {
        return Err(Refusal::new(
            "taps",
            format!("filters of {} taps cannot be designed", channels.saturating_mul(points)),
            format!("ask for a multiple of {channels} from {channels} to {}", most * channels),
        ));
    }
    let grid: Vec<f64> = (0..=points / 2).map(|k| TAU * k as f64 / points as f64).collect();
    let half = centred_target(process, channels, &grid, channels * points);
    let wanted = |k: usize| match half.get(k) {
        Some(point) if (2 * k).is_multiple_of(points) => real_basis(&point.wanted),
        Some(point) => point.wanted.clone(),
        None => half[points - k].wanted.map(|entry| entry.conj()),
    };
    let matrices = unitary_on_grid(&(0..points).map(wanted).collect::<Vec<_>>());
    let tap = |band, n: usize| matrices[n / channels][(n % channels, band)].re;
    Ok((0..channels).map(|band| (0..channels * points).map(|n| tap(band, n)).collect()).collect())
}

/// At 0 and π per beat, opposite frequencies tie. The real parts of their two columns are a cosine
/// and a sine of half the energy. A column at 0 or π per sample is either real or imaginary.
fn real_basis(wanted: &Matrix) -> Matrix {
    let energy = |band| wanted.column(band).iter().map(|entry| entry.re * entry.re).sum::<f64>();
    Matrix::from_fn(wanted.nrows(), wanted.ncols(), |lane, band| {
        let entry = wanted[(lane, band)];
        Complex::from(if energy(band) > 0.25 { entry.re } else { entry.im })
    })
}
