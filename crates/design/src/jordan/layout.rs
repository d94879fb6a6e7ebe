//! Lays out the cascade that has a given Jordan structure, whatever its weights are.
//!
//! Reddy takes the filters from the null space of a matrix of Jordan chains, which is often nearly
//! singular. The recurrence of Beckermann and Labahn (1994) finds that space one zero at a time: a
//! shortest filter, the pivot, is added to the others until they have the zero. Then it gains the
//! zero itself, by a delay if that is finite, or else by an empty beat at its end. The weights of
//! those additions stand for the chains, and no choice of them is singular.
//!
//! The zeros of one level of the blocks stay apart, and do not join into a longer chain, because no
//! pivot is added to an earlier pivot of its level.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::cascade::{Cascade, Stage, Weight};
use super::structure::{Structure, levels};

/// The block transform that a cascade is while its weights are idle.
#[derive(Clone, Copy)]
pub enum Transform {
    Dct2,
    Dct4,
    Dst4,
}

impl Transform {
    fn entry(self, size: usize, band: usize, tap: usize) -> f64 {
        let angle = |shift: f64| PI * (band as f64 + shift) * (tap as f64 + 0.5) / size as f64;
        let wave = match self {
            Self::Dct2 if band == 0 => FRAC_1_SQRT_2,
            Self::Dct2 => libm::cos(angle(0.0)),
            Self::Dct4 => libm::cos(angle(0.5)),
            Self::Dst4 => libm::sin(angle(0.5)),
        };
        wave * (2.0 / size as f64).sqrt()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Zero {
    Finite,
    Infinite,
}

#[derive(Clone)]
struct Lane {
    /// The beats of its filter, less one.
    order: usize,
    /// The tap that it passes on while the weights are idle.
    age: usize,
    /// It was a pivot in this level.
    is_spent: bool,
    /// It was mixed with its peers, which leaves nothing for lifts among them to do.
    is_mixed: bool,
}

struct Layout {
    lanes: Vec<Lane>,
    is_linear_phase: bool,
    stages: Vec<Stage>,
    idle: Vec<f64>,
}

/// The cascade, and weights that make it this transform with a delay.
pub fn of(structure: &Structure, transform: Transform) -> (Cascade, Vec<f64>) {
    let &Structure { channels, order, is_linear_phase, .. } = structure;
    let lane = |age| Lane { order: 0, age, is_spent: false, is_mixed: false };
    let lanes = (0..channels).rev().map(lane).collect();
    let mut layout = Layout { lanes, is_linear_phase, stages: Vec::new(), idle: Vec::new() };
    for (zero, count) in schedule(structure) {
        (0..count).for_each(|_| layout.add(zero));
        layout.lanes.iter_mut().for_each(|lane| lane.is_spent = false);
    }
    layout.mix_into_bands(transform);
    let depths = [&structure.finite, &structure.infinite].map(|blocks| levels(blocks).len());
    (Cascade { channels, order, depths, stages: layout.stages }, layout.idle)
}

/// The levels, with both kinds spread evenly. With linear phase, each finite zero brings its mirror.
fn schedule(structure: &Structure) -> Vec<(Zero, usize)> {
    let finite = levels(&structure.finite);
    let mut infinite =
        if structure.is_linear_phase { Vec::new() } else { levels(&structure.infinite) };
    // Wide finite levels meet narrow infinite ones, so that a pair tends to fill a beat.
    infinite.reverse();
    let timed = |zero, counts: &[usize], pace: usize| -> Vec<_> {
        counts.iter().enumerate().map(|(n, &count)| ((2 * n + 1) * pace, zero, count)).collect()
    };
    let mut all = timed(Zero::Finite, &finite, infinite.len());
    all.extend(timed(Zero::Infinite, &infinite, finite.len()));
    all.sort_by_key(|level| level.0);
    all.into_iter().map(|(_, zero, count)| (zero, count)).collect()
}

impl Layout {
    /// The lane whose filter is this one's reverse, if the bank has linear phase.
    fn mirror(&self, lane: usize) -> Option<usize> {
        self.is_linear_phase.then(|| self.lanes.len() - 1 - lane)
    }

    fn is_half_spent(&self, lane: usize) -> bool {
        self.mirror(lane).is_some_and(|mirror| self.lanes[mirror].is_spent)
    }

    fn weight(&mut self, idle: f64) -> Weight {
        self.idle.push(idle);
        Weight { index: self.idle.len() - 1, sign: 1.0 }
    }

    fn add(&mut self, zero: Zero) {
        let unspent: Vec<usize> =
            (0..self.lanes.len()).filter(|&lane| !self.lanes[lane].is_spent).collect();
        let urgency = |&lane: &usize| {
            let Lane { order, age, is_mixed, .. } = self.lanes[lane];
            // Delaying the newest sample keeps the idle taps next to each other.
            let age = if zero == Zero::Finite { age } else { usize::MAX - age };
            (order, !self.is_half_spent(lane), self.mirror(lane) == Some(lane), !is_mixed, age)
        };
        let pivot = unspent.iter().copied().min_by_key(urgency).expect("a level fits the lanes");
        let (order, mirror) = (self.lanes[pivot].order, self.mirror(pivot));
        if !self.lanes[pivot].is_mixed && !self.is_half_spent(pivot) {
            let is_peer =
                |&lane: &usize| self.lanes[lane].order == order && !self.is_half_spent(lane);
            self.mix(unspent.iter().copied().filter(is_peer).collect());
        }
        for target in unspent {
            let is_covered = self.lanes[pivot].is_mixed && self.lanes[target].is_mixed;
            if target != pivot && !is_covered {
                self.lift(target, pivot, zero);
            }
        }
        if zero == Zero::Finite {
            self.stages.push(Stage::Delay { lane: pivot });
            self.lanes[pivot].age += self.lanes.len();
        }
        self.lanes[pivot].is_spent = true;
        for lane in [pivot].into_iter().chain(mirror) {
            self.lanes[lane].order += 1;
            self.lanes[lane].is_mixed = false;
        }
    }

    /// A finite zero aligns the first beats of the two filters, and an infinite one their last.
    fn lift(&mut self, target: usize, source: usize, zero: Zero) {
        let longer_by = self.lanes[target].order - self.lanes[source].order;
        let delay = if zero == Zero::Finite { 0 } else { longer_by };
        let weight = self.weight(0.0);
        self.stages.push(Stage::Lift { target, source, delay, weight });
        if let Some((target, source)) = self.mirror(target).zip(self.mirror(source)) {
            self.stages.push(Stage::Lift { target, source, delay: longer_by, weight });
        }
    }

    /// A full matrix lets the search turn any combination of these lanes into the next pivot, where
    /// lifts alone would have to pass through infinity.
    fn mix(&mut self, lanes: Vec<usize>) {
        let size = lanes.len();
        let mut weights: Vec<Weight> = Vec::new();
        for entry in 0..size * size {
            let twin = weights.get(size * size - 1 - entry).filter(|_| self.is_linear_phase);
            let idle = if entry % (size + 1) == 0 { 1.0 } else { 0.0 };
            weights.push(twin.copied().unwrap_or_else(|| self.weight(idle)));
        }
        lanes.iter().for_each(|&lane| self.lanes[lane].is_mixed = true);
        self.stages.push(Stage::Mix { lanes, weights });
    }

    /// Reddy's free matrix, which picks the bands from the null space.
    fn mix_into_bands(&mut self, transform: Transform) {
        let size = self.lanes.len();
        let mut weights: Vec<Weight> = Vec::new();
        for (band, lane) in (0..size * size).map(|entry| (entry / size, entry % size)) {
            let place = self.lanes.iter().filter(|other| other.age < self.lanes[lane].age).count();
            let is_odd = band % 2 == 1;
            weights.push(match self.mirror(lane) {
                Some(mirror) if mirror < lane => Weight {
                    sign: if is_odd { -1.0 } else { 1.0 },
                    ..weights[band * size + mirror]
                },
                Some(mirror) if mirror == lane && is_odd => Weight { index: 0, sign: 0.0 },
                _ => self.weight(transform.entry(size, band, place)),
            });
        }
        self.stages.push(Stage::Mix { lanes: (0..size).collect(), weights });
    }
}
