//! Frame bounds and gains against Chai, and duals against the signals that they must return.

mod bounds;
mod chai;
mod dual;
mod gains;

use std::f64::consts::PI;

use banksmith_design::{matrices_of, wavelet};
use banksmith_math::to_f64s;
use nalgebra::DMatrix;
use rand::Rng;

use crate::common::noise;

type Filters = Vec<Vec<f64>>;

fn analysis(name: &str) -> Filters {
    wavelet(name).unwrap().analysis().iter().map(|taps| to_f64s(taps)).collect()
}

fn random(rng: &mut impl Rng, bands: usize, taps: usize) -> Filters {
    (0..bands).map(|_| noise(rng, taps)).collect()
}

fn scaled(filters: &[Vec<f64>], gains: &[f64]) -> Filters {
    let scaled = |(taps, gain): (&Vec<f64>, &f64)| taps.iter().map(|tap| tap * gain).collect();
    filters.iter().zip(gains).map(scaled).collect()
}

fn energy(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// Malvar's modulated lapped transform, which is orthogonal.
fn lapped(bands: usize) -> Filters {
    let size = bands as f64;
    let tap = |band: usize, n: usize| {
        let (band, n) = (band as f64 + 0.5, n as f64 + 0.5);
        let window = (2.0 / size).sqrt() * (PI * n / (2.0 * size)).sin();
        window * (PI / size * band * (n + size / 2.0)).cos()
    };
    (0..bands).map(|band| (0..2 * bands).map(|n| tap(band, n)).collect()).collect()
}

/// Filters and decimations that nothing can be made of.
fn no_banks() -> [(Filters, usize); 5] {
    let (silent, not_finite) = (vec![vec![], vec![0.0]], vec![vec![f64::NAN], vec![f64::INFINITY]]);
    [(vec![], 1), (silent, 2), (not_finite, 1), (analysis("haar"), 0), (analysis("haar"), 3)]
}

/// All eigenvalues of `Eᴴ E` in the middles of so many steps from 0 to π. Each comes twice, since a
/// complex matrix is written as a real one of twice the size.
fn eigenvalues(filters: &[Vec<f64>], lanes: usize, steps: usize) -> Vec<f64> {
    let (bands, matrices) = (filters.len(), matrices_of(filters, lanes));
    let at = |step: usize| {
        let omega = PI * (step as f64 + 0.5) / steps as f64;
        let response = DMatrix::from_fn(2 * bands, 2 * lanes, |row, column| {
            let turn = PI / 2.0 * ((row / bands) as f64 - (column / lanes) as f64);
            let term = |(delay, matrix): (usize, &DMatrix<f64>)| {
                matrix[(row % bands, column % lanes)] * (omega * delay as f64 + turn).cos()
            };
            matrices.iter().enumerate().map(term).sum::<f64>()
        });
        response.tr_mul(&response).symmetric_eigenvalues().as_slice().to_vec()
    };
    (0..steps).flat_map(at).collect()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}
