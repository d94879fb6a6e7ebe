//! Pairs of a filter and its reverse, whose delays lie a quarter sample either side of the middle.
//!
//! The search is over lattices, which hold every spectral factor of every product filter. It first
//! fits the delay, and then minimises E1.

use banksmith_design::Progress;

use super::descent::Family;
use super::leakage::{Cascade, leakage, least_peak};
use super::minima::minima;
use super::reversed;
use super::spectrum::Grid;

/// Pairs of low-passes to choose from.
pub fn candidates(taps: usize, moments: usize, progress: Progress) -> Vec<[Vec<f64>; 2]> {
    let grid = Grid::whole(taps, (taps - 1) as f64 / 2.0 - 0.25);
    let phase_errors = |low: &[f64]| {
        let margin = vec![0.0; (taps - low.len()) / 2];
        let centred = [&margin, low, &margin].concat();
        grid.response(&centred).iter().map(|value| value.im).collect()
    };
    let fits = minima(taps, moments, &phase_errors);

    let (family, cascade) = (Family::new(taps, moments), Cascade::new(taps));
    let leak = |low: &[f64]| leakage(&cascade.wavelet(low), &cascade.wavelet(&reversed(low)));
    let finish = |(index, fit)| {
        progress((fits.len() + index) as f64 / (2 * fits.len()) as f64);
        let first = least_peak(&family, fit, &leak).taps;
        [first.clone(), reversed(&first)]
    };
    fits.iter().enumerate().map(finish).collect()
}
