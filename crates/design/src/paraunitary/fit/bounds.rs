//! The band variances of the best orthonormal banks without memory and with no limit on it.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::jacobi::{complex, eigenpairs};
use super::target::aliases;
use crate::Process;

/// The share of a band's variance that one panel of the integral may get wrong.
const ACCURACY: f64 = 1e-9;
const MOST_PANELS: usize = 1 << 13;
/// Beyond this many, the frequencies in a panel would be the same double.
const MOST_HALVINGS: usize = 44;

/// The band variances of the Karhunen-Loève transform, falling.
pub fn klt_variances(process: &Process, channels: usize) -> Vec<f64> {
    let pairs = eigenpairs(complex(&correlations(process, channels)));
    pairs.iter().map(|pair| pair.0.max(f64::EPSILON) * process.variance()).collect()
}

/// The autocorrelation matrix of so many samples, scaled to unit variance.
pub(super) fn correlations(process: &Process, samples: usize) -> DMatrix<f64> {
    let lags = process.lags(samples);
    DMatrix::from_fn(samples, samples, |i, j| lags[i.abs_diff(j)] / lags[0])
}

/// The band variances of the principal-component bank, falling. Of the frequencies that alias to
/// each other, its first band takes the strongest, its second the next, and so on (Unser 1993).
///
/// The integral is adaptive, since a peak far narrower than any grid may hold most of the power.
pub fn ideal_variances(process: &Process, channels: usize) -> Vec<f64> {
    let densities = |omega| aliases(process, channels, omega).iter().map(|own| own.1).collect();
    let count = 64 + 2 * process.known_lags().len() / channels.max(1);
    let width = PI / count as f64;
    let panel = |n: usize| {
        let start = n as f64 * width;
        Panel::new(
            start,
            width,
            [0.0, 0.5, 1.0].map(|at| densities(start + at * width)),
            &densities,
        )
    };
    let mut panels: Vec<Panel> = (0..count).map(panel).collect();
    let totals = |panels: &[Panel]| -> Vec<f64> {
        (0..channels).map(|band| panels.iter().map(|own| own.integral(band)).sum()).collect()
    };
    for _ in 0..MOST_HALVINGS {
        let totals = totals(&panels);
        let error = |panel: &Panel| {
            (0..channels).map(|band| panel.error(band) / totals[band]).fold(0.0, f64::max)
        };
        // Taking only the worst keeps the rounding noise of a deep stopband from using up the panels.
        let allowed = ACCURACY.max(panels.iter().map(error).fold(0.0, f64::max) / 1024.0);
        let (coarse, fine): (Vec<_>, _) = panels.into_iter().partition(|own| error(own) > allowed);
        panels = fine;
        panels.extend(coarse.iter().flat_map(|panel| panel.halves(&densities)));
        if coarse.is_empty() || panels.len() > MOST_PANELS {
            break;
        }
    }
    totals(&panels).iter().map(|total| total / PI).collect()
}

/// An interval of frequencies with the density of each band at five evenly spaced points.
struct Panel {
    start: f64,
    width: f64,
    samples: [Vec<f64>; 5],
}

type Densities<'a> = &'a dyn Fn(f64) -> Vec<f64>;

impl Panel {
    fn new(start: f64, width: f64, [first, middle, last]: [Vec<f64>; 3], at: Densities) -> Self {
        let samples = [first, at(start + 0.25 * width), middle, at(start + 0.75 * width), last];
        Self { start, width, samples }
    }

    fn halves(&self, at: Densities) -> [Self; 2] {
        [0, 1].map(|half| {
            let known = [0, 1, 2].map(|n| self.samples[2 * half + n].clone());
            Self::new(self.start + half as f64 * self.width / 2.0, self.width / 2.0, known, at)
        })
    }

    fn weighted(&self, band: usize, weights: [f64; 5]) -> f64 {
        let terms = self.samples.iter().zip(weights).map(|(sample, weight)| sample[band] * weight);
        terms.sum::<f64>() * self.width / 12.0
    }

    /// By Simpson's rule on each half.
    fn integral(&self, band: usize) -> f64 {
        self.weighted(band, [1.0, 4.0, 2.0, 4.0, 1.0])
    }

    /// How far that is from Simpson's rule on the whole.
    fn error(&self, band: usize) -> f64 {
        self.weighted(band, [1.0, -4.0, 6.0, -4.0, 1.0]).abs()
    }
}
