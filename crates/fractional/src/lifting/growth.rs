//! Adds the terms that help most, by orthogonal least squares (Chen, Billings and Luo 1989).

use rand::Rng;

use super::Random;
use super::causal::mean_beats;
use super::descent::{Entrant, Fit};
use super::mask::Mask;
use super::slopes::linearised;
use super::steps::{Lift, MOST_LAG, Move, Steps, Tap};

/// Ever dearer tests narrow the field: first by chance, then by slope, then by gain beside the
/// present terms, and last by delay.
const MOST_CANDIDATES: f64 = 600.0;
const MOST_PROJECTED: usize = 200;
const FINALISTS_PER_PLACE: usize = 12;

struct Offer {
    change: Move,
    /// The terms that it adds, and at last the beats too.
    price: f64,
    entrant: Entrant,
}

impl Offer {
    fn worth(&self) -> f64 {
        self.entrant.gain() / self.price
    }
}

fn keep_best(offers: &mut Vec<Offer>, count: usize) {
    offers.sort_by(|a, b| b.worth().total_cmp(&a.worth()));
    offers.truncate(count);
}

/// The taps near a target in time, oldest first.
fn taps_near(target: usize, lanes: usize) -> Vec<Tap> {
    let reach = lanes as i32 + 2;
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
    let mut fit = Fit::new(mask, steps, &freedoms, 0.7 * mask.loads(steps).cost);
    let mut candidates = candidates(steps);
    let share = (MOST_CANDIDATES / candidates.len() as f64).min(1.0);
    candidates.retain(|_| random.random_bool(share));
    let moves: Vec<Move> = candidates.iter().map(|&(change, _)| change).collect();
    let mut offers: Vec<Offer> = (candidates.into_iter().zip(linearised(mask, steps, &moves).1))
        .map(|((change, price), column)| Offer { change, price, entrant: fit.entrant(column) })
        .collect();

    keep_best(&mut offers, MOST_PROJECTED);
    offers.iter_mut().for_each(|offer| fit.project(&mut offer.entrant));
    mask.spend(offers.len() * fit.residuals.len() * (freedoms.len() + 8));
    keep_best(&mut offers, FINALISTS_PER_PLACE * count);

    let beats = mean_beats(steps);
    for offer in &mut offers {
        let mut grown = steps.clone();
        grown.apply(&offer.change, 0.0);
        let wait = (mean_beats(&grown) - beats).max(0.0);
        offer.price = (offer.price + wait) * random.random_range(1.0..1.2);
    }
    let (mut chosen, mut worth) = (Vec::new(), 0.0);
    for _ in 0..count.min(offers.len()) {
        keep_best(&mut offers, usize::MAX);
        let best = offers.remove(0);
        worth = best.worth();
        chosen.push(best.change);
        fit.admit(best.entrant);
        offers.iter_mut().for_each(|offer| fit.project(&mut offer.entrant));
    }
    // From the end, so that a new lift shifts no position that is still needed.
    chosen.sort_by_key(|change| (std::cmp::Reverse(change.position), change.is_new));
    chosen.iter().for_each(|change| steps.apply(change, 0.0));
    worth
}
