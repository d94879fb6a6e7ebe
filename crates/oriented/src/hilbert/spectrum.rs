//! Responses of many filters at the same frequencies.

use std::f64::consts::PI;

use banksmith_design::vector::{Complex, strided_dot};

/// For each frequency, what each tap is multiplied by.
pub struct Grid(Vec<Vec<Complex>>);

impl Grid {
    /// The middles of so many equal parts of the band from 0 to `edge` radians per sample. Phases
    /// are relative to a delay of `origin` samples.
    pub fn new(taps: usize, points: usize, edge: f64, origin: f64) -> Self {
        let phasor = |point: usize, n: usize| {
            let omega = edge * (point as f64 + 0.5) / points as f64;
            let (sin, cos) = libm::sincos(omega * (origin - n as f64));
            Complex::new(cos, sin)
        };
        Self((0..points).map(|point| (0..taps).map(|n| phasor(point, n)).collect()).collect())
    }

    /// Enough points up to the Nyquist frequency to stand for an integral.
    pub fn whole(taps: usize, origin: f64) -> Self {
        Self::new(taps, 2 * taps, PI, origin)
    }

    pub fn response(&self, taps: &[f64]) -> Vec<Complex> {
        self.0.iter().map(|row| strided_dot(row, taps, 1)).collect()
    }
}

pub fn magnitude(value: &Complex) -> f64 {
    value.norm_sqr().sqrt()
}
