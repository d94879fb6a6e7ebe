//! What a pair's complex wavelet passes at negative frequencies, and the search for its least peak.
//!
//! That peak is E1. It is taken here on a coarse grid around the main lobe, to be quick.

use std::f64::consts::PI;

use banksmith_design::vector::Complex;

use super::LEVELS;
use super::descent::{Family, Point};
use super::spectrum::{Grid, magnitude};

/// How far the wavelet's spectrum is followed, in multiples of π, and the points in each.
const SPAN: usize = 16;
const DENSITY: usize = 16;

/// How often the frequencies are weighted anew, and the steps of descent in between.
const ROUNDS: usize = 30;
const STEPS_PER_ROUND: usize = 2;

/// The frequencies as each level of the cascade sees them.
pub struct Cascade(Vec<Grid>);

impl Cascade {
    pub fn new(taps: usize) -> Self {
        let edge = |level| PI * SPAN as f64 / f64::from(1 << (LEVELS - level));
        Self((0..LEVELS).map(|level| Grid::new(taps, SPAN * DENSITY, edge(level), 0.0)).collect())
    }

    /// The spectrum of the deepest high band of the tree with this low-pass.
    pub fn wavelet(&self, low: &[f64]) -> Vec<Complex> {
        let signs = [-1.0, 1.0].iter().cycle();
        let high: Vec<f64> = low.iter().rev().zip(signs).map(|(tap, sign)| tap * sign).collect();
        let mut spectrum = self.0[LEVELS - 1].response(&high);
        for grid in &self.0[..LEVELS - 1] {
            spectrum.iter_mut().zip(grid.response(low)).for_each(|(value, stage)| *value *= stage);
        }
        spectrum
    }
}

/// The spectrum of first + j·second at negative frequencies, over its peak at positive ones.
pub fn leakage(first: &[Complex], second: &[Complex]) -> Vec<Complex> {
    let side = |j: Complex| first.iter().zip(second).map(|(a, b)| a + j * b).collect::<Vec<_>>();
    let strongest = peak(&side(Complex::I));
    side(-Complex::I).iter().map(|value| value / strongest).collect()
}

pub fn peak(spectrum: &[Complex]) -> f64 {
    spectrum.iter().map(Complex::norm_sqr).fold(0.0, f64::max).sqrt()
}

/// The filter near `start` whose leakage has the least peak, which becomes its cost. Least squares
/// tend to that if each frequency's weight keeps growing with its error (Lawson 1961).
pub fn least_peak(family: &Family, start: &Point, leak: &dyn Fn(&[f64]) -> Vec<Complex>) -> Point {
    let mut best = start.judged(peak(&leak(&start.taps)));
    let mut point = best.clone();
    let mut weights = vec![1.0; SPAN * DENSITY];
    for _ in 0..ROUNDS {
        let errors = |taps: &[f64]| {
            let weighted =
                leak(taps).into_iter().zip(&weights).map(|(value, weight)| value * weight);
            weighted.flat_map(|value: Complex| [value.re, value.im]).collect()
        };
        point = family.descend(&point, &errors, STEPS_PER_ROUND);
        let spectrum = leak(&point.taps);
        let highest = peak(&spectrum);
        if highest < best.cost {
            best = point.judged(highest);
        }
        for (weight, value) in weights.iter_mut().zip(&spectrum) {
            *weight *= (magnitude(value) / highest).sqrt();
        }
    }
    best
}
