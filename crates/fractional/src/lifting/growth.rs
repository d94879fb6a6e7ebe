//! Adds the terms that help most, by orthogonal least squares (Chen, Billings and Luo 1989).

use rand::Rng;

use super::Random;
use super::causal::mean_beats;
use super::descent::{Entrant, Fit};
use super::mask::Mask;
use super::slopes::linearised;
use super::steps::{Lift, MOST_LAG, Move, Steps, Tap};

/// The taps near a target in time, oldest first.
fn taps_near(target: usize, lanes: usize) -> Vec<Tap> {
    let reach = (1.0 * lanes as f64) as i32 + 2;
    let is_near = |tap: &Tap| {
        let distance = tap.lane as i32 - lanes as i32 * tap.lag - target as i32;
        tap.lane != target && distance.abs() <= reach
    };
    let beat = |lag| (0..lanes).map(move |lane| Tap { lane, lag });
    (-MOST_LAG..=MOST_LAG).rev().flat_map(beat).filter(is_near).collect()
}

/// The moves that would add terms, in order of position, each with the number that it adds.
fn candidates(steps: &Steps) -> Vec<(Move, f64)> {
    let lanes = steps.split.block();
    let near: Vec<Vec<Tap>> = (0..lanes).map(|target| taps_near(target, lanes)).collect();
    let (mut moves, mut dc) = (Vec::new(), vec![f64::from(steps.has_moment); lanes]);
    for position in 0..=steps.lifts.len() {
        let (previous, next) = (steps.lifts[..position].last(), steps.lifts.get(position));
        for (target, taps) in near.iter().enumerate() {
            let host = next.filter(|lift| lift.target == target);
            let terms = host.map_or(&[][..], |lift| &lift.terms);
            let pivot = terms.iter().find(|term| term.is_tied).map(|term| term.tap);
            // A new lift that commutes with the previous one was offered before it.
            let is_fresh = |tap: Tap| {
                let blocks = |lift: &Lift| lift.target == tap.lane || lift.reads(target);
                host.is_some() || previous.is_none_or(blocks)
            };
            let mut neighbour = None;
            for &rises in taps.iter().filter(|&&tap| terms.iter().all(|term| term.tap != tap)) {
                let (falls, count) = match (dc[rises.lane] > 0.5, pivot) {
                    (false, _) => (None, 1.0),
                    (true, Some(_)) => (pivot, 1.0),
                    (true, None) => match neighbour.replace(rises) {
                        None => continue,
                        falls => (falls, 2.0),
                    },
                };
                if is_fresh(rises) || falls.is_some_and(is_fresh) {
                    moves.push((
                        Move { position, is_new: host.is_none(), target, rises, falls },
                        count,
                    ));
                }
            }
        }
        if let Some(lift) = next {
            let change = lift.terms.iter().map(|term| term.weight * dc[term.tap.lane]);
            dc[lift.target] = libm::round(dc[lift.target] + change.sum::<f64>());
        }
    }
    moves
}

/// Adds so many moves at zero weight, and says what the last should gain for each of its terms.
pub fn grow(mask: &Mask, steps: &mut Steps, count: usize, random: &mut Random) -> f64 {
    let freedoms = steps.freedoms();
    let mut fit = Fit::new(mask, steps, &freedoms, 3.0 * mask.loads(steps).cost + 1e-9);
    let mut offers = candidates(steps);
    let share = (600.0 / offers.len() as f64).min(1.0);
    offers.retain(|_| random.random_bool(share));
    let moves: Vec<Move> = offers.iter().map(|offer| offer.0).collect();
    let columns = linearised(mask, steps, &moves).1;

    let mut field: Vec<(Move, f64, Entrant)> = (offers.into_iter().zip(columns))
        .map(|((change, terms), column)| (change, terms, fit.entrant(column)))
        .collect();
    let keep_best = |field: &mut Vec<(Move, f64, Entrant)>, count| {
        field.sort_by(|a, b| (b.2.gain() / b.1).total_cmp(&(a.2.gain() / a.1)));
        field.truncate(count);
    };
    keep_best(&mut field, 200);
    field.iter_mut().for_each(|(_, _, entrant)| fit.project(entrant));
    mask.spend(field.len() * fit.residuals.len() * (freedoms.len() + 8));
    keep_best(&mut field, 12 * count);

    let beats = mean_beats(steps);
    for (change, price, _) in &mut field {
        let mut grown = steps.clone();
        grown.apply(change, 0.0);
        *price += 0.5 * (mean_beats(&grown) - beats);
        *price *= random.random_range(1.0..1.5);
    }
    let (mut chosen, mut worth) = (Vec::new(), 0.0);
    while chosen.len() < count && !field.is_empty() {
        keep_best(&mut field, usize::MAX);
        let (change, price, entrant) = field.remove(0);
        worth = entrant.gain() / price;
        chosen.push(change);
        fit.admit(entrant);
        field.iter_mut().for_each(|(_, _, entrant)| fit.project(entrant));
    }
    // From the end, so that a new lift shifts no position that is still needed.
    chosen.sort_by_key(|change| (std::cmp::Reverse(change.position), change.is_new));
    chosen.iter().for_each(|change| steps.apply(change, 0.0));
    worth
}
