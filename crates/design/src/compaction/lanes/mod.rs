//! A process as a cascade sees it: a beat at a time.
//!
//! The vectors of a cascade lie one after another in one slice, in the order of the input.

mod stage;

use nalgebra::{DMatrix, DVector};

pub use stage::remove;

use super::toeplitz::predictor;
use crate::Process;
use crate::paraunitary::Paraunitary;
use stage::Stage;

/// White noise, 120 dB down, that keeps the bands beside a pure tone clear of rounding errors.
const NOISE_FLOOR: f64 = 1e-12;

/// The correlations between the lanes of a process of unit variance, as far as a degree needs them.
pub struct Lanes {
    channels: usize,
    lags: Vec<f64>,
    correlations: Vec<f64>,
}

impl Lanes {
    pub fn new(process: &Process, channels: usize, degree: usize) -> Self {
        let taps = channels * (degree + 1);
        let mut lags: Vec<f64> =
            process.lags(taps).iter().map(|lag| lag / process.variance()).collect();
        let mut floor = NOISE_FLOOR / 2.0;
        lags[0] += floor;
        while predictor(&lags, 0.0).len() < taps {
            lags[0] += floor;
            floor *= 2.0;
        }
        lags[0] += floor;
        let entry = |index: usize| lags[(index / channels).abs_diff(index % channels)];
        Self { channels, correlations: (0..taps * channels).map(entry).collect(), lags }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The autocorrelation, at as many lags as a filter has taps.
    pub fn lags(&self) -> &[f64] {
        &self.lags
    }

    /// About how many multiplications a loss and its gradient are worth at a degree.
    pub fn work(&self, degree: usize) -> usize {
        let size = self.channels;
        (degree + 2) * (degree + 2) * (size + 3) * (size + 3) * 8 + 2 * size * size * size
    }

    /// The covariance of the lanes behind the stages.
    fn pass(&self, vectors: &[f64]) -> (DMatrix<f64>, Vec<Stage>) {
        let size = self.channels;
        let mut correlations = self.correlations[..(vectors.len() + size) * size].to_vec();
        let stages = vectors.chunks(size).map(|v| Stage::apply(v, &mut correlations)).collect();
        (DMatrix::from_vec(size, size, correlations), stages)
    }

    /// The logarithm of the product of the bands' variances, under the best mixing.
    pub fn loss(&self, vectors: &[f64]) -> f64 {
        self.pass(vectors).0.cholesky().map_or(f64::INFINITY, |root| log_square(root.l_dirty()))
    }

    pub fn loss_and_gradient(&self, vectors: &[f64]) -> (f64, Vec<f64>) {
        let (covariance, stages) = self.pass(vectors);
        let mut gradient = vec![0.0; vectors.len()];
        let Some(root) = covariance.cholesky() else { return (f64::INFINITY, gradient) };
        let mut derivative = root.inverse().as_slice().to_vec();
        for (stage, gradient) in stages.iter().zip(gradient.chunks_mut(self.channels)).rev() {
            stage.pull_back(&mut derivative, gradient);
        }
        (log_square(root.l_dirty()), gradient)
    }

    /// The rows of the Karhunen–Loève transform behind the stages, by falling variance.
    pub fn bands(&self, vectors: &[f64]) -> Vec<Vec<f64>> {
        let eigen = self.pass(vectors).0.symmetric_eigen();
        let mut order: Vec<usize> = (0..self.channels).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let row = |band| {
            let row = eigen.eigenvectors.column(band);
            // Stages pass DC as it is, so this gives a low-pass band a positive gain.
            let sign = row[row.iamax()].signum();
            row.iter().map(|entry| sign * entry).collect()
        };
        order.into_iter().map(row).collect()
    }

    pub fn cascade(&self, vectors: &[f64]) -> Paraunitary {
        let size = self.channels;
        let mixing = DMatrix::from_row_slice(size, size, &self.bands(vectors).concat());
        Paraunitary::new(vectors.chunks(size).map(DVector::from_column_slice).collect(), mixing)
    }
}

/// The logarithm of the squared determinant of a triangular matrix.
fn log_square(triangle: &DMatrix<f64>) -> f64 {
    2.0 * libm::log((0..triangle.nrows()).map(|n| triangle[(n, n)]).product())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_loss() {
        let lanes = Lanes::new(&Process::autoregressive(&[1.0, -1.2, 0.7]).unwrap(), 3, 4);
        let vectors: Vec<f64> = (0..12).map(|n| libm::sin(f64::from(n * n + 1))).collect();
        for (index, slope) in lanes.loss_and_gradient(&vectors).1.into_iter().enumerate() {
            let [below, above] = [-1e-6, 1e-6].map(|step| {
                let mut moved = vectors.clone();
                moved[index] += step;
                lanes.loss(&moved)
            });
            assert!(((above - below) / 2e-6 - slope).abs() < 1e-7);
        }
    }
}
