//! The search of a whole cascade for the best coding gain.
//!
//! Local optima abound, and random starts seldom find a good one beyond a few stages. So the best
//! few cascades of one degree are grown into the starts of the next, which race for their places.
//! At the end the winner meets the completion of a compaction filter, which suits long cascades.

mod descent;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::completion::best_vectors;
use super::filter::{self, Factors};
use super::lanes::Lanes;
use crate::Progress;
use descent::Descent;

/// Starts for the race at one degree, each with the multiplications that so many may take, as
/// `Lanes::work` counts them. The race is the largest that any of these allows.
const RACES: [(usize, usize); 2] = [(64, 50_000_000), (16, 300_000_000)];
const FEWEST_STARTS: usize = 3;
const RACE_ROUNDS: usize = 3;

/// The best cascade of one degree is often not the parent of the best of the next.
const FEWEST_PLACES: usize = 6;

/// The work and the evaluations for each of the two last descents.
const FINAL_WORK: usize = 3_000_000_000;
const FINAL_EVALUATIONS: usize = 3000;
const FINAL_ROUNDS: usize = 10;

/// The spectral factors that are tried for the completion, which is only a start here.
const FACTORS: usize = 32;

/// Losses this close are taken for the same optimum.
const SAME: f64 = 1e-7;

/// The vectors of the best cascade that is found.
pub fn search(lanes: &Lanes, degree: usize, progress: Progress) -> Vec<f64> {
    if degree == 0 {
        return Vec::new();
    }
    let grown = grow(lanes, degree, &|share| progress(share / 2.0));
    let head = filter::by_analysis(lanes.lags(), lanes.channels())
        .unwrap_or_else(|_| filter::by_window(lanes.lags(), lanes.channels()));
    let completed = best_vectors(lanes, &Factors::of(&head), FACTORS);

    let mut field = [grown, completed].map(|vectors| Descent::new(lanes, vectors));
    let evaluations = (FINAL_WORK / lanes.work(degree)).min(FINAL_EVALUATIONS);
    for round in 0..FINAL_ROUNDS {
        progress(0.5 + 0.5 * round as f64 / FINAL_ROUNDS as f64);
        run(lanes, &mut field, evaluations / FINAL_ROUNDS);
    }
    let [winner, _] = field;
    winner.vectors
}

fn grow(lanes: &Lanes, degree: usize, progress: Progress) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut survivors, mut reached) = (vec![Vec::new()], 0);
    while reached < degree {
        let added = (reached / 8).clamp(1, degree - reached);
        reached += added;
        // A descent needs a few evaluations for each unknown to learn the curvature.
        let per_start = 4 * (reached * lanes.channels() + 10);
        let allowed = |(starts, work)| usize::min(starts * per_start, work / lanes.work(reached));
        let evaluations = RACES.map(allowed).into_iter().fold(0, usize::max);
        let start = |index: usize| {
            let mut vectors = survivors[index % survivors.len()].clone();
            add_stages(lanes, &mut vectors, added, index / survivors.len(), &mut rng);
            Descent::new(lanes, vectors)
        };
        let field = (0..(evaluations / per_start).max(FEWEST_STARTS)).map(start).collect();
        survivors = race(lanes, field, evaluations);
        progress(reached as f64 / degree as f64);
    }
    survivors.swap_remove(0)
}

/// Adds stages in one of three ways. The first only delays bands, so it cannot lose any gain.
fn add_stages(lanes: &Lanes, vectors: &mut Vec<f64>, count: usize, way: usize, rng: &mut impl Rng) {
    let (channels, end) = (lanes.channels(), vectors.len());
    let place = if way % 3 == 1 { channels * rng.random_range(0..=end / channels) } else { end };
    let stages: Vec<f64> = if way % 3 == 2 {
        (0..count * channels).map(|_| rng.random_range(-1.0..1.0)).collect()
    } else {
        let bands = lanes.bands(&vectors[..place]);
        (0..count).flat_map(|_| bands[rng.random_range(0..channels)].clone()).collect()
    };
    vectors.splice(place..place, stages);
}

/// The best few ends of these descents. The worse half drops out after each round.
fn race(lanes: &Lanes, mut field: Vec<Descent>, evaluations: usize) -> Vec<Vec<f64>> {
    for _ in 0..RACE_ROUNDS {
        let (each, places) =
            (evaluations / RACE_ROUNDS / field.len(), FEWEST_PLACES.max(field.len() / 2));
        run(lanes, &mut field, each);
        field.dedup_by(|a, b| (a.loss - b.loss).abs() < SAME);
        field.truncate(places);
    }
    field.into_iter().map(|descent| descent.vectors).collect()
}

/// Advances each descent and puts the best first. Rounding errors do not decide a tie.
fn run(lanes: &Lanes, field: &mut [Descent], evaluations: usize) {
    field.par_iter_mut().for_each(|descent| descent.advance(lanes, evaluations));
    field.sort_by_key(|descent| (descent.loss / SAME).round() as i64);
}
