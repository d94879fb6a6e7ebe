//! Pairs of almost symmetric filters (Murugesan 2014). The first is symmetric about the middle of
//! its taps and the second about the next tap, which puts half a sample between them.

use banksmith_design::designers::orthogonal::almost_symmetric;
use banksmith_design::{Bank, Progress};
use banksmith_math::to_f64s;

use super::descent::{Family, Point, best_of};
use super::leakage::{Cascade, leakage, least_peak, peak};
use super::spectrum::{Grid, magnitude};
use super::{Algorithm, Request, banks, reversed};

/// The minima of the asymmetry that are carried to the next length, and then on to be matched.
const KEPT_MINIMA: usize = 4;

/// The steps of descent from every start, and those that the best minima get on top.
const SCOUTING_STEPS: usize = 30;
const FINISHING_STEPS: usize = 200;

/// The weight of the magnitude response against symmetry starts here, and grows by steps.
const FIRST_WEIGHT: f64 = 0.01;
const WEIGHT_RATIO: f64 = 1.4;
const WEIGHTS: usize = 24;
const STEPS_PER_WEIGHT: usize = 6;

/// The matched filters from which E1 is minimised.
const FINALISTS: usize = 2;

pub fn pair(request: &Request, progress: Progress) -> Option<[Bank; 2]> {
    let Request { taps, moments, algorithm } = *request;
    let first = to_f64s(&almost_symmetric(taps, moments[0]).ok()?.analysis()[0]);
    progress(0.2);
    let minima = most_symmetric(taps, moments[1]);
    let (family, cascade) = (Family::new(taps, moments[1]), Cascade::new(taps));

    // The first filter is as symmetric backwards, and may have a better partner that way.
    let mut best: Option<(Vec<f64>, Point)> = None;
    for (first, done) in [(reversed(&first), 0.4), (first, 0.7)] {
        progress(done);
        let wavelet = cascade.wavelet(&first);
        let leak = |second: &[f64]| leakage(&wavelet, &cascade.wavelet(second));
        let judged = |second: &Point| second.judged(peak(&leak(&second.taps)));
        let matched = |start| {
            best_of(towards_magnitude(&family, start, &first).iter().map(judged).collect(), 1)
        };
        let mut seconds = match algorithm {
            Algorithm::AlmostSymmetric => vec![judged(minima.first()?)],
            _ => best_of(minima.iter().flat_map(matched).collect(), FINALISTS),
        };
        if algorithm == Algorithm::Analytic {
            seconds = seconds.iter().map(|start| least_peak(&family, start, &leak)).collect();
        }
        let second = best_of(seconds, 1).pop()?;
        if best.as_ref().is_none_or(|(_, best)| second.cost < best.cost) {
            best = Some((first, second));
        }
    }
    best.and_then(|(first, second)| banks([&first, &second.taps]))
}

/// The differences between taps that face each other across tap `len / 2`. The first faces none.
fn asymmetries(taps: &[f64]) -> Vec<f64> {
    let facing = |n: usize| taps.get(taps.len() - n).unwrap_or(&0.0);
    (0..taps.len() / 2).map(|n| taps[n] - facing(n)).collect()
}

/// Lengthens the lattice a stage at a time. A padded filter keeps its asymmetry, so no stage loses.
fn most_symmetric(taps: usize, moments: usize) -> Vec<Point> {
    let mut minima = Vec::new();
    for stages in moments.max(2)..=taps / 2 {
        let family = Family::new(2 * stages, moments);
        let improved = |points: Vec<Point>, steps| {
            let descend = |point| family.descend(point, &asymmetries, steps);
            best_of(points.iter().map(descend).collect(), KEPT_MINIMA)
        };
        let mut starts = family.starts();
        starts.extend(minima.iter().filter_map(|shorter| family.padded(shorter)));
        minima = improved(improved(starts, SCOUTING_STEPS), FINISHING_STEPS);
    }
    minima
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
