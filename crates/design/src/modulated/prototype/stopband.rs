//! The stopband of a symmetric filter, as a function of the first half of its taps.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};

use super::dense::{combine, project};
use crate::measures::magnitude;

/// Frequencies per tap: for the descent, and for the verdict on its result.
const DESIGN_DENSITY: usize = 4;
const CHECK_DENSITY: usize = 16;

/// A gain of -160 dB is as good as none, which keeps the descent clear of rounding noise.
const FLOOR: f64 = 1e-8;

/// A frequency with less than this share of the weight has no say in the curvature.
const NEGLIGIBLE: f64 = 1e-12;

/// From the edge to π, spaced like the ripples of a Dolph-Chebyshev window, which crowd at the edge.
fn frequencies(edge: f64, steps: usize) -> impl Iterator<Item = f64> {
    let reach = libm::cos(edge / 2.0);
    let angle = move |step| FRAC_PI_2 * step as f64 / steps as f64;
    (0..=steps).map(move |step| 2.0 * libm::acos(reach * libm::cos(angle(step))))
}

/// A bound on the gain from the edge to π, over that at DC, that is tight to 0.011 dB. The response
/// is a trigonometric polynomial in the grid's angle, which limits its rise between two points.
pub fn highest_gain(taps: &[f64], edge: f64) -> f64 {
    let gains = frequencies(edge, CHECK_DENSITY * taps.len()).map(|omega| magnitude(taps, omega));
    let between = libm::cos(FRAC_PI_2 / (2 * CHECK_DENSITY) as f64);
    gains.fold(0.0, f64::max) / between / magnitude(taps, 0.0)
}

pub struct Stopband {
    taps: usize,
    /// The sine and cosine of each frequency.
    turns: Vec<(f64, f64)>,
    /// What each tap, with its mirror image, adds to the gain at DC, which is about 1 in all.
    at_dc: DVector<f64>,
    /// The same for each frequency, in columns.
    table: DMatrix<f64>,
}

/// The squared p-norm of the gains, with half its first and second derivatives.
pub struct Model {
    pub level: f64,
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

impl Stopband {
    pub fn new(taps: usize, edge: f64, period: usize) -> Self {
        let omegas: Vec<f64> = frequencies(edge, DESIGN_DENSITY * taps).collect();
        let at_dc = DVector::from_fn(taps.div_ceil(2), |tap, _| {
            (if 2 * tap + 1 == taps { 1.0 } else { 2.0 }) / (period as f64).sqrt()
        });
        let table = DMatrix::from_fn(at_dc.len(), omegas.len(), |tap, point| {
            at_dc[tap] * libm::cos(omegas[point] * (taps - 1 - 2 * tap) as f64 / 2.0)
        });
        Self { taps, turns: omegas.into_iter().map(libm::sincos).collect(), at_dc, table }
    }

    /// The highest gain on the grid, over that at DC.
    pub fn peak(&self, half: &DVector<f64>) -> f64 {
        project(&self.table, half).amax().max(FLOOR) / self.at_dc.dot(half).abs()
    }

    /// The squared p-norm of the gains, for `p = 2^order`.
    pub fn level(&self, half: &DVector<f64>, order: u32) -> f64 {
        weigh(&project(&self.table, half), order).0
    }

    pub fn model(&self, half: &DVector<f64>, order: u32) -> Model {
        let gains = project(&self.table, half);
        let (level, weights) = weigh(&gains, order);
        let gradient = combine(&self.table, &weights.component_mul(&gains));
        let p = f64::from(1 << order);
        // A product of two cosines is the mean of two others: Toeplitz plus Hankel.
        let moments = self.moments(weights.as_slice());
        let (at_dc, slope) = (self.at_dc.as_slice(), gradient.as_slice());
        let hessian = DMatrix::from_fn(half.len(), half.len(), |a, b| {
            let products = (moments[a.abs_diff(b)] + moments[self.taps - 1 - a - b]) / 2.0;
            (p - 1.0) * at_dc[a] * at_dc[b] * products - (p - 2.0) / level * slope[a] * slope[b]
        });
        Model { level, gradient, hessian }
    }

    /// `Σ weight · cos(kω)` for each `k` below the length.
    fn moments(&self, weights: &[f64]) -> Vec<f64> {
        let least = NEGLIGIBLE * weights.iter().sum::<f64>();
        let points = weights.iter().zip(&self.turns).filter(|(weight, _)| **weight > least);
        let mut phasors: Vec<[f64; 4]> =
            points.map(|(&weight, &(sin, cos))| [weight, 0.0, sin, cos]).collect();
        let mut moments = vec![0.0; self.taps];
        for moment in &mut moments {
            let mut sum = 0.0;
            for [re, im, sin, cos] in &mut phasors {
                sum += *re;
                (*re, *im) = (*re * *cos - *im * *sin, *re * *sin + *im * *cos);
            }
            *moment = sum;
        }
        moments
    }
}

/// The squared p-norm, and the weights under which the squared gains add up to it.
fn weigh(gains: &DVector<f64>, order: u32) -> (f64, DVector<f64>) {
    let powers = gains.map(|gain| gain * gain + FLOOR * FLOOR);
    let highest = powers.amax();
    let raised = powers.map(|power| (1..order).fold(power / highest, |share, _| share * share));
    let total = raised.sum();
    let level = highest * (1..order).fold(total / gains.len() as f64, |mean, _| mean.sqrt());
    (level, raised.component_div(&powers) * (level / total))
}
