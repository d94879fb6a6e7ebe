//! The gains of whole coders, and of a band in noise.

use banksmith_design::{Process, Refusal};

use crate::prediction::{filtered_lag, half_whitening, predictor};

/// What is done to each band of an orthonormal bank (Makur and Arunkumar 2004).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coder {
    /// It is quantised as it is.
    Orthonormal,
    /// It is quantised between a half-whitening filter and its inverse.
    HalfWhitening { order: usize },
    /// It is predicted from its quantised past, and the error is quantised.
    FullWhitening { order: usize },
}

impl Coder {
    /// The variance that costs a plain quantiser the noise which this band costs the coder.
    fn effective_variance(self, lags: &[f64]) -> Result<f64, Refusal> {
        Ok(match self {
            Self::Orthonormal => predictor(lags, 0)?.error_variance,
            Self::HalfWhitening { order } => {
                let filter = half_whitening(lags, order)?;
                filter.error_variance * filter.noise_gain()
            }
            Self::FullWhitening { order } => predictor(lags, order)?.error_variance,
        })
    }
}

/// The gain over quantising the samples, at high rates and with the best allocation, from the
/// autocorrelation of each band of a uniform orthonormal bank.
pub fn coding_gain_db(bands: &[Vec<f64>], coder: Coder) -> Result<f64, Refusal> {
    let count = bands.len() as f64;
    let (mut mean, mut mean_log) = (0.0, 0.0);
    for lags in bands {
        mean_log += libm::log10(coder.effective_variance(lags)?) / count;
        mean += lags[0] / count;
    }
    Ok(if mean > 0.0 { 10.0 * (libm::log10(mean) - mean_log) } else { 0.0 })
}

/// The first `count` lags of a process that is filtered and then decimated by `lanes`.
pub fn band_autocorrelation(
    process: &Process,
    taps: &[f64],
    lanes: usize,
    count: usize,
) -> Vec<f64> {
    let lags = process.lags(lanes * count + taps.len());
    (0..count).map(|lag| filtered_lag(&lags, taps, lanes * lag)).collect()
}

/// The factor that brings a signal in uncorrelated noise nearest to the signal alone. A variance
/// below zero, as the difference of two estimates may be, counts as none.
pub fn wiener_gain(signal_variance: f64, noise_variance: f64) -> f64 {
    if signal_variance > 0.0 {
        1.0 / (1.0 + noise_variance.max(0.0) / signal_variance)
    } else {
        0.0
    }
}
