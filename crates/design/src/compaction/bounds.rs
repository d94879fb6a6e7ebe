//! Ceilings on the compaction gain.

use super::toeplitz::largest_eigenpair;
use crate::Process;
use crate::paraunitary::fit::ideal_variances;

/// What no band of an orthogonal bank can exceed, as ratios of its variance to the signal's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The gain of the best filter of unlimited length.
    pub ideal: f64,
    /// The gain of the best filter of this length and unit energy, orthogonal to its shifts or not.
    pub eigenvalue: f64,
    /// The lesser of the two, which is never above the number of channels.
    pub least: f64,
}

impl Bounds {
    pub fn of(process: &Process, channels: usize, taps: usize) -> Self {
        let variance = process.variance();
        let lags: Vec<f64> = process.lags(taps.max(1)).iter().map(|lag| lag / variance).collect();
        let eigenvalue = largest_eigenpair(&lags).0;
        // What the other bands leave is known better than the integral of a sharp peak.
        let others: f64 = ideal_variances(process, channels).iter().skip(1).sum();
        let ideal = channels as f64 - others / variance;
        Self { ideal, eigenvalue, least: ideal.min(eigenvalue) }
    }
}
