//! The best compaction filter for two channels, in closed form (Kıraç and Vaidyanathan 1998).
//!
//! Only the odd lags count, and up to the filter's order they are those of a few tones. A filter
//! that stops the aliases of these tones keeps all of their power, so none can do better.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use super::factors::Factors;
use super::product::Product;
use super::roots::zeros;
use crate::compaction::toeplitz::predictor;
use crate::process::{next_lag, step_up};

/// A prediction error below this share of the power marks a singular matrix.
const SINGULAR: f64 = 1e-11;

/// How far below zero rounding may take a response.
const ROUNDING: f64 = 1e-9;

/// Newton's method starts within about 1e-6 of the filter.
const NEWTON_STEPS: usize = 2;

/// The product filter that the tones call for. It may be negative elsewhere.
pub struct Quadrature {
    /// The frequencies, from 0 to π, at which the response has a double zero.
    pub stopped: Vec<f64>,
    pub product: Product,
}

impl Quadrature {
    /// `None` if no tones have these odd lags.
    pub fn of(lags: &[f64]) -> Option<Self> {
        // A high-pass process is a low-pass one whose odd lags have changed their sign.
        let sign = lags[1].signum();
        let folded: Vec<f64> = (0..lags.len() / 2)
            .map(|n| sign * (lags[(2 * n).abs_diff(1)] + lags[2 * n + 1]) / lags[0])
            .collect();
        let stop = |tone: f64| if sign > 0.0 { PI - tone / 2.0 } else { tone / 2.0 };
        let stopped: Vec<f64> = tones(&folded)?.into_iter().map(stop).collect();

        let odd = || (1..lags.len()).step_by(2).map(|lag| lag as f64);
        let count: usize = stopped.iter().map(|&omega| if is_edge(omega) { 1 } else { 2 }).sum();
        let mut equations = Vec::new();
        for &omega in &stopped {
            equations.push((odd().map(|lag| libm::cos(lag * omega)).take(count).collect(), -0.5));
            if !is_edge(omega) {
                let slopes = odd().map(|lag| lag * libm::sin(lag * omega) / count as f64);
                equations.push((slopes.take(count).collect(), 0.0));
            }
        }
        let mut product = vec![0.0; 2 * count];
        product[0] = 1.0;
        for (n, entry) in solve(&equations)?.iter().enumerate() {
            product[2 * n + 1] = *entry;
        }
        Some(Self { stopped, product: Product(product) })
    }

    /// Whether a filter has this product, which is then the best.
    pub fn is_valid(&self) -> bool {
        self.product.minimum() > -ROUNDING
    }

    /// The filter of minimum phase. Factorisation finds only half the digits of a double zero, so
    /// Newton's method then puts the zeros where they are known to be.
    pub fn filter(&self) -> Option<Vec<f64>> {
        let factors = self.is_valid().then(|| Factors::of(&self.product))?;
        let mut taps = factors.minimum_phase().to_vec();
        for _ in 0..NEWTON_STEPS {
            let (count, product) = (taps.len(), Product::of_filter(&taps).0);
            let tap = |n: Option<usize>| n.and_then(|n| taps.get(n)).unwrap_or(&0.0);
            let mut equations = Vec::new();
            for lag in (0..count).step_by(2) {
                let row = (0..count).map(|n| tap(Some(n + lag)) + tap(n.checked_sub(lag)));
                equations.push((row.collect(), product[lag] + self.product.0[lag]));
            }
            for &omega in &self.stopped {
                for wave in [libm::cos, libm::sin].iter().take(if is_edge(omega) { 1 } else { 2 }) {
                    equations.push(((0..count).map(|n| wave(n as f64 * omega)).collect(), 0.0));
                }
            }
            taps = solve(&equations)?;
        }
        Some(taps)
    }
}

/// Whether a zero at this frequency is its own conjugate.
fn is_edge(omega: f64) -> bool {
    omega == 0.0 || omega == PI
}

/// The frequencies from 0 to below π of tones with this autocorrelation, if it is semidefinite.
fn tones(lags: &[f64]) -> Option<Vec<f64>> {
    let mut filter = predictor(lags, SINGULAR);
    let size = Some(filter.len()).filter(|&size| size > 0)?;
    let parity = if size % 2 == 0 { 1.0 } else { -1.0 };
    step_up(&mut filter, parity);
    // A singular matrix has fewer tones, which must account for all the lags that are left.
    if (size..lags.len()).any(|lag| (next_lag(&filter, &lags[..lag]) - lags[lag]).abs() > ROUNDING)
    {
        return None;
    }
    let mut angles: Vec<f64> = zeros(&filter).iter().map(|z| libm::atan2(z.im, z.re)).collect();
    angles.sort_by(f64::total_cmp);
    let mut tones = Some(angles).filter(|angles| angles.len() == size)?.split_off(size / 2);
    if size % 2 == 1 {
        tones[0] = 0.0;
    }
    Some(tones)
}

/// Solves rows with their right-hand sides, if they are as many as the unknowns and independent.
fn solve(equations: &[(Vec<f64>, f64)]) -> Option<Vec<f64>> {
    let size = Some(equations.len()).filter(|&size| size == equations[0].0.len())?;
    let matrix = DMatrix::from_fn(size, size, |row, column| equations[row].0[column]);
    let solution = matrix.lu().solve(&DVector::from_fn(size, |row, _| equations[row].1))?;
    solution.iter().all(|entry| entry.is_finite()).then(|| solution.as_slice().to_vec())
}
