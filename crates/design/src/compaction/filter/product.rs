//! Product filters, and their responses on grids of frequencies.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlannerScalar};

use crate::vector::dot;

/// Points per tap, which put one near enough to each minimum for Newton's method.
const OVERSAMPLING: usize = 32;
const NEWTON_STEPS: usize = 4;

/// A symmetric sequence from its middle on. If its response is nowhere negative, it is the
/// autocorrelation of a filter.
#[derive(Clone, Debug)]
pub struct Product(pub Vec<f64>);

impl Product {
    pub fn of_filter(taps: &[f64]) -> Self {
        Self((0..taps.len()).map(|lag| dot(&taps[lag..], taps)).collect())
    }

    /// The compaction gain for a process with this autocorrelation.
    pub fn gain(&self, lags: &[f64]) -> f64 {
        2.0 * dot(&self.0, lags) / lags[0] - self.0[0]
    }

    /// The least value of the response.
    pub fn minimum(&self) -> f64 {
        let grid = Grid::new((OVERSAMPLING * self.0.len()).next_power_of_two());
        let response = grid.response(&self.0);
        let refine = |point| {
            let (mut omega, mut least) = (grid.frequency(point), f64::INFINITY);
            for _ in 0..NEWTON_STEPS {
                let [value, slope, bend] = self.derivatives(omega);
                least = least.min(value);
                omega -= if bend > 0.0 { slope / bend } else { 0.0 };
            }
            least
        };
        dips(&response).map(refine).fold(f64::INFINITY, f64::min)
    }

    fn derivatives(&self, omega: f64) -> [f64; 3] {
        let (sin, cos) = libm::sincos(omega);
        let (turn, mut phasor) = (Complex::new(cos, sin), Complex::new(2.0, 0.0));
        let [mut value, mut slope, mut bend] = [self.0[0], 0.0, 0.0];
        for (lag, entry) in self.0.iter().enumerate().skip(1) {
            phasor *= turn;
            value += entry * phasor.re;
            slope -= entry * phasor.im * lag as f64;
            bend -= entry * phasor.re * (lag * lag) as f64;
        }
        [value, slope, bend]
    }

    /// With a constant added to its response, and scaled back to one in the middle.
    pub(super) fn lifted(&self, by: f64) -> Self {
        let rest = self.0[1..].iter().map(|entry| entry / (self.0[0] + by));
        Self(std::iter::once(1.0).chain(rest).collect())
    }

    /// Entry by entry, times a window.
    pub fn times(&self, window: &[f64]) -> Self {
        Self(self.0.iter().zip(window).map(|(entry, weight)| entry * weight).collect())
    }
}

/// The points from 0 to π at which a response on a whole grid is no higher than beside them.
pub(super) fn dips(response: &[f64]) -> impl Iterator<Item = usize> {
    let beside = |point: usize| response[point.abs_diff(1)].min(response[point + 1]);
    (0..=response.len() / 2).filter(move |&point| response[point] <= beside(point) + f64::EPSILON)
}

/// Equally spaced frequencies around the unit circle.
pub(super) struct Grid(Arc<dyn Fft<f64>>);

impl Grid {
    pub fn new(points: usize) -> Self {
        Self(FftPlannerScalar::new().plan_fft_forward(points))
    }

    pub fn frequency(&self, point: usize) -> f64 {
        TAU * point as f64 / self.0.len() as f64
    }

    /// The real part of the Fourier transform of a sequence that is wrapped around the grid.
    pub fn transform(&self, sequence: &[f64]) -> Vec<f64> {
        let mut buffer = vec![Complex::default(); self.0.len()];
        for (n, entry) in sequence.iter().enumerate() {
            buffer[n % self.0.len()] += entry;
        }
        self.0.process(&mut buffer);
        buffer.iter().map(|value| value.re).collect()
    }

    /// The response of a symmetric sequence that is given from its middle on.
    pub fn response(&self, half: &[f64]) -> Vec<f64> {
        self.transform(half).iter().map(|value| 2.0 * value - half[0]).collect()
    }
}
