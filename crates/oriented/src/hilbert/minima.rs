//! The best local minima of a cheap cost, from many starts.

use std::f64::consts::{FRAC_PI_2, PI};

use banksmith_design::designers::orthogonal::parts::spectral_starts;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::descent::{Errors, Family, Point, best_of};

/// The minima that are carried to the next length, and at last returned.
const KEPT: usize = 4;

/// Short lattices have few spectral factors, so drawn angles make their starts up to this many.
const STARTS: usize = 24;

/// The steps of descent from every start, and those that the best minima get on top.
const SCOUTING_STEPS: usize = 30;
const FINISHING_STEPS: usize = 200;

/// Lengthens the lattice a stage at a time, which adds a zero at each end of the filter. So the
/// errors must take any even length, and count positions from its middle.
pub fn minima(taps: usize, moments: usize, errors: Errors) -> Vec<Point> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut minima: Vec<Point> = Vec::new();
    for stages in moments.max(2)..=taps / 2 {
        let mut starts = spectral_angles(stages);
        while starts.len() < STARTS {
            starts.push((0..stages).map(|_| random.random_range(0.0..PI)).collect());
        }
        starts.extend(minima.iter().map(|shorter| [&shorter.angles[..], &[0.0]].concat()));

        let family = Family::new(2 * stages, moments);
        minima = starts.into_iter().filter_map(|angles| family.near(angles)).collect();
        for steps in [SCOUTING_STEPS, FINISHING_STEPS] {
            let descend = |point| family.descend(point, errors, steps);
            minima = best_of(minima.iter().map(descend).collect(), KEPT);
        }
    }
    minima
}

/// The most symmetric of Daubechies' filters, each in both directions.
fn spectral_angles(stages: usize) -> Vec<Vec<f64>> {
    let mut starts = Vec::new();
    for angles in spectral_starts(stages).unwrap_or_default() {
        let mut reversed: Vec<f64> = angles.as_slice().iter().map(|angle| -angle).collect();
        reversed[0] += FRAC_PI_2;
        starts.extend([angles.as_slice().to_vec(), reversed]);
    }
    starts
}
