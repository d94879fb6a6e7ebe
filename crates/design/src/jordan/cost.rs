//! Reddy's cost, which is the squared error of each band's magnitude, plus a price on noise gain.

use std::f64::consts::PI;

use super::cascade::Cascade;
use super::descent::Objective;
use super::vector::{dot, scaled};
use crate::vector::add_scaled;

/// How far beyond a band's edge its stopband starts, in band widths, times the root of the beats.
/// Longer filters thus get both steeper and quieter.
const TRANSITION: f64 = 0.8;

/// The stopband starts at the centres of the neighbouring bands, at the latest.
const WIDEST_TRANSITION: f64 = 0.5;

/// The most that the passband ends before a band's edge, in band widths.
const WIDEST_SHOULDER: f64 = 0.35;

/// What the mean squared error of the passband counts, against the energy in the stopband.
const PASSBAND: f64 = 0.3;

/// What it costs to double a band's noise gain.
const NOISE: f64 = 0.02;

struct Band {
    /// The quadratic form of the stopband energy is Toeplitz. These are its diagonals.
    stopband: Vec<f64>,
    /// Cosines and sines at some frequencies of the passband, scaled for a filter of unit energy.
    passband: Vec<[Vec<f64>; 2]>,
}

pub struct Cost<'a> {
    cascade: &'a Cascade,
    bands: Vec<Band>,
}

impl Band {
    fn new(band: usize, channels: usize, beats: usize) -> Self {
        let (taps, width) = (channels * beats, PI / channels as f64);
        let transition = width * (TRANSITION / (beats as f64).sqrt()).min(WIDEST_TRANSITION);
        let edges = |margin: f64| {
            let [low, high] = [band, band + 1].map(|edge| edge as f64 * width);
            [
                if band == 0 { low } else { low - margin },
                if band + 1 == channels { high } else { high + margin },
            ]
        };

        let [low, high] = edges(transition);
        let diagonal = |lag: f64| match lag {
            0.0 => 1.0 - (high - low) / PI,
            _ => (libm::sin(low * lag) - libm::sin(high * lag)) / (PI * lag),
        };
        let stopband = (1..2 * taps).map(|n| diagonal(n as f64 - taps as f64)).collect();

        let [low, high] = edges(-transition.min(WIDEST_SHOULDER * width));
        let (points, height) = (beats + 2, (channels as f64).sqrt());
        let point = |point: usize| {
            let omega = low + (high - low) * (point as f64 + 0.5) / points as f64;
            [libm::cos, libm::sin]
                .map(|wave| (0..taps).map(|n| wave(omega * n as f64) / height).collect())
        };
        Self { stopband, passband: (0..points).map(point).collect() }
    }

    /// The cost of a filter, and its slope by each tap.
    fn judge(&self, taps: &[f64]) -> (f64, Vec<f64>) {
        let mut slopes: Vec<f64> =
            self.stopband.windows(taps.len()).rev().map(|row| 2.0 * dot(row, taps)).collect();
        let mut cost = dot(&slopes, taps) / 2.0;
        let share = PASSBAND / self.passband.len() as f64;
        for [cosines, sines] in &self.passband {
            let (real, imaginary) = (dot(cosines, taps), dot(sines, taps));
            let magnitude = (real * real + imaginary * imaginary + f64::MIN_POSITIVE).sqrt();
            let pull = 2.0 * share * (magnitude - 1.0) / magnitude;
            add_scaled(&mut slopes, pull * real, cosines);
            add_scaled(&mut slopes, pull * imaginary, sines);
            cost += share * (magnitude - 1.0) * (magnitude - 1.0);
        }
        (cost, slopes)
    }
}

impl<'a> Cost<'a> {
    pub fn new(cascade: &'a Cascade) -> Self {
        let band = |band| Band::new(band, cascade.channels, cascade.order + 1);
        Self { cascade, bands: (0..cascade.channels).map(band).collect() }
    }
}

impl Objective for Cost<'_> {
    fn at(&self, weights: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (analysis, synthesis) =
            (self.cascade.analysis(weights), self.cascade.synthesis(weights)?);
        let (mut total, mut by_analysis, mut by_synthesis) = (0.0, Vec::new(), Vec::new());
        for ((band, taps), dual) in self.bands.iter().zip(&analysis.rows).zip(&synthesis.rows) {
            let (cost, mut slopes) = band.judge(taps);
            // The product of the two energies is 1 in an orthogonal bank, and more in any other.
            let (energy, dual_energy) = (dot(taps, taps), dot(dual, dual));
            let excess = energy * dual_energy - 1.0;
            total += cost + NOISE * excess * excess;
            let pull = 4.0 * NOISE * excess;
            add_scaled(&mut slopes, pull * dual_energy, taps);
            by_analysis.push(slopes);
            by_synthesis.push(scaled(dual, pull * energy));
        }
        let mut gradient = vec![0.0; weights.len()];
        analysis.pull_back(by_analysis, &mut gradient);
        synthesis.pull_back(by_synthesis, &mut gradient);
        Some((total, gradient))
    }
}
