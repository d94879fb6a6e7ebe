//! Pairs of a filter and its reverse, whose delays lie a quarter sample either side of the middle.
//!
//! The search is over lattices, which hold every spectral factor of every product filter. It first
//! fits the delay, and then minimises E1.

use banksmith_design::{Bank, Progress};

use super::descent::{Family, best_of};
use super::leakage::{Cascade, leakage, least_peak};
use super::spectrum::Grid;
use super::{banks, reversed};

const FITTING_STEPS: usize = 60;

/// The best fits, from which E1 is minimised.
const FINALISTS: usize = 3;

pub fn pair(taps: usize, moments: usize, progress: Progress) -> Option<[Bank; 2]> {
    let family = Family::new(taps, moments);
    let grid = Grid::whole(taps, (taps - 1) as f64 / 2.0 - 0.25);
    let phase_errors = |low: &[f64]| grid.response(low).iter().map(|value| value.im).collect();
    let fit = |start| family.descend(start, &phase_errors, FITTING_STEPS);
    let fits = best_of(family.starts().iter().map(fit).collect(), FINALISTS);

    let cascade = Cascade::new(taps);
    let leak = |low: &[f64]| leakage(&cascade.wavelet(low), &cascade.wavelet(&reversed(low)));
    let finish = |(index, fit)| {
        progress((index + 1) as f64 / (FINALISTS + 1) as f64);
        least_peak(&family, fit, &leak)
    };
    let first = best_of(fits.iter().enumerate().map(finish).collect(), 1).pop()?.taps;
    banks([&first, &reversed(&first)])
}
