//! A beam search over the Euclidean algorithm on the two bands (Daubechies and Sweldens 1998), kept
//! causal.
//!
//! Each move takes a multiple of one band from the other, longer one, and so removes a beat from
//! one of its ends. That the determinant is a single term is why one multiple cancels both taps of
//! the beat. A beat removed from the front becomes a delay. What remains at last is a constant
//! matrix.

use std::collections::BTreeSet;

use super::cost;
use super::draft::{Draft, Term, View, append, lift, split_constant};
use crate::response::{Analysis, Response, dot};

/// Bounds the width of the beam times the square of the number of moves.
const WORK: usize = 600_000;
const WIDEST_BEAM: usize = 400;

/// The relative size below which a difference is taken for the rounding error of the taps.
pub fn noise_floor(analysis: &Analysis) -> f64 {
    (30.0 * analysis.defect).clamp(1e-10, 2e-2)
}

/// Schemes that come close to the bank, though not yet as close as they can.
pub fn search(analysis: &Analysis) -> Vec<Draft> {
    let moves: usize = analysis.bands.iter().map(|band| band.beats.len()).sum();
    let width = (WORK / (moves * moves)).clamp(1, WIDEST_BEAM);
    let floor = noise_floor(analysis);
    let most_loss = (100.0 * analysis.defect).clamp(1e-6, 0.2);

    let effect = |band: usize| Response::unit(band).scaled(1.0 / analysis.bands[band].norm(), 0);
    let mut beam = vec![State {
        rest: analysis.bands.clone(),
        effects: [0, 1].map(effect),
        removed: Vec::new(),
        spread_cost: 0.0,
        loss: 0.0,
    }];
    let mut drafts = Vec::new();
    while !beam.is_empty() {
        let mut next = Vec::new();
        for state in beam {
            drafts.extend(state.completions(analysis.degree));
            let successors = state
                .moves(analysis.degree)
                .filter_map(|(target, end)| state.after(target, end, floor));
            next.extend(successors.filter(|state| state.loss < most_loss));
        }
        // Moves within a step commute, so most states are reached more than once.
        let mut seen = BTreeSet::new();
        beam = cost::cheapest(next, usize::MAX, |state| state.cost(floor) + state.loss / most_loss);
        beam.retain(|state| seen.insert(state.shape()));
        beam.truncate(width);
    }
    drafts
}

#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

#[derive(Clone)]
struct State {
    /// What is left of the two bands.
    rest: [Response; 2],
    /// The response of the normalised bands to each of those.
    effects: [Response; 2],
    /// The terms that lead from there to the bands, the last first.
    removed: Vec<Term>,
    spread_cost: f64,
    /// The effect on the bands of all that should have cancelled exactly and was dropped.
    loss: f64,
}

impl State {
    /// An end can cancel only while the determinant has no term there.
    fn moves(&self, degree: i32) -> impl Iterator<Item = (usize, End)> {
        let [a, b] = &self.rest;
        let front = (a.first + b.first < degree).then_some(End::Front);
        let back = (a.end() + b.end() - 2 > degree).then_some(End::Back);
        (0..2)
            .filter(|&target| self.rest[target].beats.len() >= self.rest[1 - target].beats.len())
            .flat_map(move |target| front.into_iter().chain(back).map(move |end| (target, end)))
    }

    fn after(&self, target: usize, end: End, floor: f64) -> Option<Self> {
        let (before, source) = (&self.rest[target], &self.rest[1 - target]);
        let [at, source_at] = [before, source].map(|rest| match end {
            End::Front => rest.first,
            End::Back => rest.end() - 1,
        });
        let pivot = source.at(source_at);
        let (value, delay) = (dot(before.at(at), pivot) / dot(pivot, pivot), at - source_at);

        let mut next = self.clone();
        lift(&mut next.rest, target, -value, delay);
        lift(&mut next.effects, 1 - target, value, delay);
        append(&mut next.removed, Term { target, delay, value });

        let rest = &mut next.rest[target];
        let mut dropped = 0.0;
        for ((beat, pair), old) in (before.first..).zip(&mut rest.beats).zip(&before.beats) {
            for (weight, old) in pair.iter_mut().zip(old) {
                if beat == at || weight.abs() < floor * old.abs() {
                    dropped += weight.abs();
                    *weight = 0.0;
                }
            }
        }
        rest.trim();
        next.loss += dropped * next.effects[target].norm();
        let spread = |band: usize| next.rest[band].norm() * next.effects[band].norm();
        next.spread_cost += cost::of_spread(spread(0).max(spread(1)));
        (!next.rest[target].beats.is_empty()).then_some(next)
    }

    /// The cost so far, and a coefficient for each beat still to be removed.
    fn cost(&self, floor: f64) -> f64 {
        let beats = self.rest[0].beats.len() + self.rest[1].beats.len();
        cost::of_terms(&self.removed, floor) + self.spread_cost + beats as f64
    }

    fn shape(&self) -> Vec<(usize, i32)> {
        let terms = self.removed.iter().map(|term| (term.target, term.delay));
        terms.chain(self.rest.iter().map(|rest| (rest.beats.len(), rest.first))).collect()
    }

    /// The whole schemes, once only a constant matrix is left.
    fn completions(&self, degree: i32) -> Vec<Draft> {
        let [a, b] = &self.rest;
        if a.beats.len() > 1 || b.beats.len() > 1 || a.first + b.first != degree {
            return Vec::new();
        }
        let complete = |start: Draft| {
            let bands = [0, 1].map(|band| View { lag: self.rest[band].first, ..start.bands[band] });
            let later = self.removed.iter().rev().map(|term| term.through(&bands));
            Draft::new(start.terms.into_iter().chain(later), bands)
        };
        split_constant([a.beats[0], b.beats[0]]).map(complete).collect()
    }
}
