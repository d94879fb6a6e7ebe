//! Lifting steps while they are designed: their weights are real, and they may read ahead.

use super::FRACTION_BITS;
use crate::Split;

/// The most beats that a step reads back or ahead.
pub const MOST_LAG: i32 = 2;

/// A lane, some beats ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tap {
    pub lane: usize,
    pub lag: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub tap: Tap,
    pub weight: f64,
    /// Its lane carries DC. The tied weights of a lift keep their sum, which makes the moment exact.
    pub is_tied: bool,
    pub is_rounded: bool,
}

#[derive(Clone, Debug)]
pub struct Lift {
    pub target: usize,
    pub terms: Vec<Term>,
}

/// A direction in which weights can change and keep the moment: one rises, and another may fall.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The lift that it changes, or before which it puts a new one.
    pub position: usize,
    pub is_new: bool,
    pub target: usize,
    pub rises: Tap,
    pub falls: Option<Tap>,
}

#[derive(Clone, Debug)]
pub struct Steps {
    pub split: Split,
    pub has_moment: bool,
    pub lifts: Vec<Lift>,
}

/// The lanes that end as the low and the high band, in time order, each spread evenly over a block.
pub fn band_lanes(split: Split) -> [Vec<usize>; 2] {
    let is_low = |lane: &usize| lane * split.low() % split.block() < split.low();
    let (low, high) = (0..split.block()).partition(is_low);
    [low, high]
}

/// The sign that the `rank`-th high result needs for its filter to pass half the sample rate.
pub fn high_sign(split: Split, rank: usize, lane: usize) -> f64 {
    if (split.block() * rank + split.high() * lane).is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The fewest signed powers of two that add up to a rounded weight.
pub fn digits(weight: f64) -> u32 {
    let whole = u64::from(libm::scalbn(weight.abs(), FRACTION_BITS) as u32);
    ((3 * whole) ^ whole).count_ones()
}

impl Lift {
    pub fn reads(&self, lane: usize) -> bool {
        self.terms.iter().any(|term| term.tap.lane == lane)
    }

    /// The tied terms that are not yet rounded.
    pub fn loose_ties(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(|term| term.is_tied && !term.is_rounded)
    }

    fn add(&mut self, tap: Tap, weight: f64, is_tied: bool) {
        match self.terms.iter_mut().find(|term| term.tap == tap) {
            Some(term) => (term.weight, term.is_rounded) = (term.weight + weight, false),
            None => self.terms.push(Term { tap, weight, is_tied, is_rounded: false }),
        }
    }
}

impl Steps {
    /// Subtracts the latest low sample from each high one, so that only the low lanes carry DC.
    pub fn differences(split: Split, has_moment: bool) -> Self {
        let [low, high] = band_lanes(split);
        let difference = |&target: &usize| {
            let lane = low.iter().copied().rfind(|&lane| lane < target).unwrap_or(0);
            let mut lift = Lift { target, terms: Vec::new() };
            lift.add(Tap { lane, lag: 0 }, -1.0, has_moment);
            lift
        };
        Self { split, has_moment, lifts: high.iter().map(difference).collect() }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.lifts.iter().flat_map(|lift| &lift.terms)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.lifts.iter_mut().flat_map(|lift| &mut lift.terms)
    }

    pub fn digits(&self) -> u32 {
        self.terms().map(|term| digits(term.weight)).sum()
    }

    /// A basis of the moves that are left to the weights that are not yet rounded.
    pub fn freedoms(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        for (position, lift) in self.lifts.iter().enumerate() {
            let pivot = lift.loose_ties().next().map(|term| term.tap);
            for term in lift.terms.iter().filter(|own| !own.is_rounded && Some(own.tap) != pivot) {
                let (rises, falls) = (term.tap, pivot.filter(|_| term.is_tied));
                moves.push(Move { position, is_new: false, target: lift.target, rises, falls });
            }
        }
        moves
    }

    pub fn apply(&mut self, change: &Move, amount: f64) {
        if change.is_new {
            self.lifts.insert(change.position, Lift { target: change.target, terms: Vec::new() });
        }
        let lift = &mut self.lifts[change.position];
        lift.add(change.rises, amount, change.falls.is_some());
        if let Some(tap) = change.falls {
            lift.add(tap, -amount, true);
        }
    }

    /// Drops the terms that are zero, and joins the lifts of a lane that nothing stands between.
    pub fn tidy(&mut self) {
        let mut lifts: Vec<Lift> = Vec::new();
        for mut lift in self.lifts.drain(..) {
            lift.terms.retain(|term| term.weight.abs() > 1e-9);
            let meets = |other: &&mut Lift| {
                other.target == lift.target || other.reads(lift.target) || lift.reads(other.target)
            };
            match lifts.iter_mut().rfind(meets).filter(|other| other.target == lift.target) {
                Some(earlier) => {
                    for term in lift.terms {
                        match earlier.terms.iter().any(|own| own.tap == term.tap) {
                            true => earlier.add(term.tap, term.weight, term.is_tied),
                            false => earlier.terms.push(term),
                        }
                    }
                }
                None if lift.terms.is_empty() => {}
                None => lifts.push(lift),
            }
        }
        self.lifts = lifts;
    }
}
