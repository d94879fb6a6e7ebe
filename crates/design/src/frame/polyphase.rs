//! The analysis polyphase matrix, in time and on the unit circle.

use std::iter::successors;

use rustfft::FftPlannerScalar;

use crate::vector::{Complex, dot, strided_dot};

/// The matrix at one frequency: the bands' responses to the first lane, then to the second, and so
/// on.
pub type Response = Vec<Complex>;

#[derive(Clone)]
pub struct Polyphase {
    pub lanes: usize,
    pub beats: usize,
    /// The weights of each band: those of every lane without delay, then a beat ago, and so on.
    pub rows: Vec<Vec<f64>>,
}

impl Polyphase {
    /// `None` without a lane or a tap, or if an energy is not finite.
    pub fn new(filters: &[Vec<f64>], lanes: usize) -> Option<Self> {
        if lanes == 0 || filters.iter().any(|taps| !dot(taps, taps).is_finite()) {
            return None;
        }
        let last = |taps: &Vec<f64>| taps.iter().rposition(|&tap| tap != 0.0);
        let beats = filters.iter().filter_map(last).max()? / lanes + 1;
        let row = |taps: &Vec<f64>| {
            let mut row = taps.clone();
            row.resize(beats * lanes, 0.0);
            row.chunks_mut(lanes).for_each(<[f64]>::reverse);
            row
        };
        Some(Self { lanes, beats, rows: filters.iter().map(row).collect() })
    }

    pub fn bands(&self) -> usize {
        self.rows.len()
    }

    /// The taps of a filter, in whole beats.
    pub fn taps(&self) -> usize {
        self.beats * self.lanes
    }

    /// Each band's gain for white noise, or 1 if it is silent.
    pub fn norms(&self) -> Vec<f64> {
        let norm = |energy: f64| if energy > 0.0 { energy.sqrt() } else { 1.0 };
        self.rows.iter().map(|row| norm(dot(row, row))).collect()
    }

    /// The same bank with each band divided by a number.
    pub fn over(&self, divisors: &[f64]) -> Self {
        let divided = |(row, divisor): (&Vec<f64>, &f64)| row.iter().map(|w| w / divisor).collect();
        Self { rows: self.rows.iter().zip(divisors).map(divided).collect(), ..*self }
    }

    /// The response at `omega` radians per beat.
    pub fn at(&self, omega: f64) -> Response {
        let (sin, cos) = libm::sincos(omega);
        let phases = successors(Some(Complex::ONE), |phase| Some(phase * Complex::new(cos, -sin)));
        let phases: Vec<_> = phases.take(self.beats).collect();
        let mut response = Response::with_capacity(self.lanes * self.bands());
        for lane in 0..self.lanes {
            for row in &self.rows {
                response.push(strided_dot(&phases, &row[lane..], self.lanes));
            }
        }
        response
    }

    /// The responses from 0 to π inclusive, of an even number of points around the circle that is
    /// no less than the beats.
    pub fn on_circle(&self, points: usize) -> Vec<Response> {
        let fft = FftPlannerScalar::new().plan_fft_forward(points);
        let mut responses = Vec::new();
        responses
            .resize_with(points / 2 + 1, || Response::with_capacity(self.lanes * self.bands()));
        for lane in 0..self.lanes {
            for row in &self.rows {
                let weights = row[lane..].iter().step_by(self.lanes);
                let mut bins: Vec<_> = weights.map(Complex::from).collect();
                bins.resize(points, Complex::ZERO);
                fft.process(&mut bins);
                responses.iter_mut().zip(bins).for_each(|(response, bin)| response.push(bin));
            }
        }
        responses
    }
}
