//! What a filter's response should be, as a quadratic form in its taps.

use std::f64::consts::{PI, TAU};

use banksmith_design::vector::dot;

use super::flat::{Form, times};

/// The response that one analysis filter is fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub is_high: bool,
    /// The stopband's edge.
    pub stopband: f64,
    /// The edge of the band that should be flat, if there is one.
    pub passband: Option<f64>,
    /// The delay in that band, in taps.
    pub centre: f64,
}

impl Target {
    /// The energy in the stopband, plus that of the passband's departure from flatness.
    pub fn cost(&self, taps: &[f64]) -> f64 {
        dot(taps, &times(&self.form(taps.len()), taps))
    }

    pub(super) fn form(&self, taps: usize) -> Form {
        // A high-pass is a low-pass with every other tap negated.
        let omega = |edge: f64| TAU * if self.is_high { 0.5 - edge } else { edge };
        let integrals = |edge: f64, origin: f64| -> Vec<f64> {
            (0..taps).map(|n| cosine_integral(n as f64 - origin, omega(edge))).collect()
        };
        let unstopped = integrals(self.stopband, 0.0);
        let passed = self.passband.map(|edge| [0.0, self.centre].map(|at| integrals(edge, at)));
        let entry = |m: usize, n: usize| {
            let lag = m.abs_diff(n);
            let stop = if lag == 0 { PI } else { 0.0 } - unstopped[lag];
            let pass = passed
                .as_ref()
                .map_or(0.0, |[by_lag, by_tap]| by_lag[0] - by_tap[m] - by_tap[n] + by_lag[lag]);
            (stop + pass) * if self.is_high && lag % 2 == 1 { -2.0 } else { 2.0 } / PI
        };
        (0..taps).map(|m| (0..taps).map(|n| entry(m, n)).collect()).collect()
    }
}

/// The integral of cos(`lag` ω) from 0 to `omega`.
fn cosine_integral(lag: f64, omega: f64) -> f64 {
    if lag == 0.0 { omega } else { libm::sin(lag * omega) / lag }
}
