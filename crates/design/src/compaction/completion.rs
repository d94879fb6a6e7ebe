//! From one filter to a whole bank (Moulin and Mihçak 1998).

use nalgebra::DVector;

use super::filter::Factors;
use super::lanes::{Lanes, remove};
use crate::Process;
use crate::paraunitary::Paraunitary;
use crate::vector::{add_scaled, dot};

/// The multiplications, as `Lanes::work` counts them, that the choice of a factor may take.
const WORK: usize = 1_000_000_000;

/// The energy of a filter that its cascade may fail to reproduce.
const FAITHFUL: f64 = 1e-10;

/// These stages, followed by the mixing that gives them their best coding gain.
pub fn decorrelated(process: &Process, channels: usize, vectors: &[DVector<f64>]) -> Paraunitary {
    let joined: Vec<f64> = vectors.iter().flatten().copied().collect();
    Lanes::new(process, channels, vectors.len()).cascade(&joined)
}

/// The best bank with the stages of a filter that is orthonormal to its shifts. Its first band
/// keeps at least as much variance as the filter, and is the filter if no other could keep more.
pub fn completed(process: &Process, channels: usize, filter: &[f64]) -> Paraunitary {
    let degree = filter.len().div_ceil(channels) - 1;
    Lanes::new(process, channels, degree).cascade(&peel(filter, channels, degree).0)
}

/// The vectors of a filter's stages, and the energy that did not fit them.
fn peel(filter: &[f64], channels: usize, degree: usize) -> (Vec<f64>, f64) {
    let mut beats = filter.to_vec();
    beats.resize(channels * (degree + 1), 0.0);
    beats.chunks_mut(channels).for_each(<[f64]>::reverse);
    let (mut vectors, mut lost) = (Vec::new(), 0.0);
    for last in (1..=degree).rev() {
        let vector = stage_vector(&beats[..channels], &beats[last * channels..]);
        let mut newer = 0.0;
        for beat in beats.chunks_mut(channels).rev() {
            let along = dot(beat, &vector);
            add_scaled(beat, newer - along, &vector);
            newer = along;
        }
        let dropped = beats.split_off(last * channels);
        lost += newer * newer + dot(&dropped, &dropped);
        vectors.extend(vector);
    }
    (vectors, lost)
}

/// The unit vector along a filter's last beat, and across its first. Rounding makes the two
/// disagree, and the larger beat is the one to trust.
fn stage_vector(first: &[f64], last: &[f64]) -> Vec<f64> {
    let unit = |vector: &[f64]| {
        let energy = dot(vector, vector);
        energy.is_normal().then(|| vector.iter().map(|x| x / energy.sqrt()).collect::<Vec<_>>())
    };
    let across_first = |mut vector: Vec<f64>| {
        if let Some(first) = unit(first) {
            remove(&mut vector, &first);
        }
        unit(&vector).filter(|_| dot(&vector, &vector) > f64::EPSILON)
    };
    let found = match unit(last) {
        Some(along) if dot(last, last) >= dot(first, first) => Some(along),
        along => along.and_then(across_first),
    };
    let lane = |lane| (0..first.len()).map(|n| f64::from(n == lane)).collect();
    found
        .or_else(|| (0..first.len()).map(lane).find_map(across_first))
        .expect("no vector lies along every lane")
}

/// The stages of the spectral factor whose bank has the best coding gain. All factors are tried if
/// they are few, and otherwise one zero after another is mirrored for as long as that helps.
pub(super) fn best_vectors(lanes: &Lanes, factors: &Factors, most_tries: usize) -> Vec<f64> {
    let (channels, choices) = (lanes.channels(), factors.choices());
    let degree = lanes.lags().len() / channels - 1;
    let tries = (WORK / lanes.work(degree)).min(most_tries);
    let mut vectors = peel(factors.minimum_phase(), channels, degree).0;
    let mut least = lanes.loss(&vectors);
    let mut improves = |mirrored: &[bool]| {
        let (tried, lost) = peel(&factors.with(mirrored), channels, degree);
        let loss = if lost < FAITHFUL { lanes.loss(&tried) } else { f64::INFINITY };
        let better = loss < least;
        if better {
            (least, vectors) = (loss, tried);
        }
        better
    };
    if choices <= tries.ilog2() as usize {
        for bits in 1..1 << choices {
            improves(&(0..choices).map(|choice| bits >> choice & 1 == 1).collect::<Vec<_>>());
        }
    } else {
        let mut mirrored = vec![improves(&vec![true; choices]); choices];
        let mut failures = 0;
        for choice in (0..choices).cycle().take(tries) {
            mirrored[choice] ^= true;
            if improves(&mirrored) {
                failures = 0;
            } else {
                mirrored[choice] ^= true;
                failures += 1;
            }
            if failures == choices {
                break;
            }
        }
    }
    vectors
}
