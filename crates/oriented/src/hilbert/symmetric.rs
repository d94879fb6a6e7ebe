//! Pairs of almost symmetric filters (Murugesan 2014). The first is symmetric about the middle of
//! its taps and the second about the next tap, which puts half a sample between them.

use banksmith_design::Progress;
use banksmith_design::designers::orthogonal::almost_symmetric;
use banksmith_math::to_f64s;

use super::descent::{Family, Point, best_of};
use super::leakage::{Cascade, leakage, least_peak, peak};
use super::minima::minima;
use super::spectrum::{Grid, magnitude};
use super::{Algorithm, Request, lags, reversed};

/// The weight of the magnitude response against symmetry starts here, and grows by steps.
const FIRST_WEIGHT: f64 = 0.01;
const WEIGHT_RATIO: f64 = 1.2;
const WEIGHTS: usize = 44;
const STEPS_PER_WEIGHT: usize = 4;

/// The matched filters from which E1 is minimised.
const FINALISTS: usize = 2;

/// Pairs of low-passes to choose from.
pub fn candidates(request: &Request, progress: Progress) -> Vec<[Vec<f64>; 2]> {
    let Request { taps, moments, algorithm } = *request;
    let Ok(bank) = almost_symmetric(taps, moments[0]) else { return Vec::new() };
    let first = to_f64s(&bank.analysis()[0]);
    progress(0.2);
    let minima = minima(taps, moments[1], &asymmetries);
    let (family, cascade) = (Family::new(taps, moments[1]), Cascade::new(taps));

    // The first filter is as symmetric backwards, and may have a better partner that way.
    let mut pairs = Vec::new();
    for (first, done) in [(reversed(&first), 0.5), (first, 0.75)] {
        progress(done);
        let wavelet = cascade.wavelet(&first);
        let leak = |second: &[f64]| leakage(&wavelet, &cascade.wavelet(second));
        let matched = |start| {
            let mut path = towards_magnitude(&family, start, &first);
            path.retain(|second| lags(&first, &second.taps));
            best_of(path.iter().map(|second| second.judged(peak(&leak(&second.taps)))).collect(), 1)
        };
        let mut seconds = match algorithm {
            Algorithm::AlmostSymmetric => best_of(minima.clone(), 1),
            _ => best_of(minima.iter().flat_map(matched).collect(), FINALISTS),
        };
        if algorithm == Algorithm::Analytic {
            seconds = seconds.iter().map(|start| least_peak(&family, start, &leak)).collect();
        }
        pairs.extend(seconds.into_iter().map(|second| [first.clone(), second.taps]));
    }
    pairs
}

/// The differences between taps that face each other across tap `len / 2`. The first faces none.
fn asymmetries(taps: &[f64]) -> Vec<f64> {
    let facing = |n: usize| taps.get(taps.len() - n).unwrap_or(&0.0);
    (0..taps.len() / 2).map(|n| taps[n] - facing(n)).collect()
}

/// The filters from `start` on that trade ever more symmetry for the magnitude response of `first`.
/// Murugesan raises a bound on the asymmetry; lowering its weight traces the same curve.
fn towards_magnitude(family: &Family, start: &Point, first: &[f64]) -> Vec<Point> {
    let grid = Grid::whole(first.len(), 0.0);
    let wanted: Vec<f64> = grid.response(first).iter().map(magnitude).collect();
    let mut weight = FIRST_WEIGHT / (wanted.len() as f64).sqrt();
    let mut path = vec![start.clone()];
    for step in 0..WEIGHTS {
        let errors = |taps: &[f64]| {
            let gains = grid.response(taps);
            let misses = gains.iter().zip(&wanted).map(|(gain, wanted)| magnitude(gain) - wanted);
            misses.map(|miss| weight * miss).chain(asymmetries(taps)).collect()
        };
        path.push(family.descend(&path[step], &errors, STEPS_PER_WEIGHT));
        weight *= WEIGHT_RATIO;
    }
    path
}
