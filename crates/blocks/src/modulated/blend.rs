//! Plane rotations whose arithmetic is put off for as long as that saves multiplications.
//!
//! Gains, and further rotations in the same plane, only change the weights of sums that are not yet
//! made. When a rotation moves on to another plane, each sum is made with one weight of 1, and
//! leaves its gain to that rotation (Gentleman 1973).
//!
//! A rotation that has to be made in full takes four multiplications. Forms with three come to no
//! fewer adders, as two constants on one word share theirs, and need a longer pipeline.

use std::collections::BTreeMap;

use super::mixer::{Mixer, Value};

/// A weight below this share of its sum's largest is what rounding left of a zero.
const NOISE: f64 = 1e-14;

/// A sum that is not yet made: the weight of each of a mixer's nodes.
#[derive(Clone, Default)]
pub struct Blend(Vec<(f64, usize)>);

impl Blend {
    pub fn of(terms: impl IntoIterator<Item = (f64, Value)>) -> Self {
        let mut weights: BTreeMap<usize, f64> = BTreeMap::new();
        for (weight, value) in terms {
            value.iter().for_each(|&(own, node)| *weights.entry(node).or_default() += weight * own);
        }
        let mut blend = Self(weights.into_iter().map(|(node, weight)| (weight, node)).collect());
        let floor = NOISE * blend.largest();
        blend.0.retain(|term| term.0.abs() > floor);
        blend
    }

    pub fn times(&self, gain: f64) -> Self {
        Self::of(self.terms(gain))
    }

    fn terms(&self, gain: f64) -> impl Iterator<Item = (f64, Value)> {
        self.0.iter().map(move |&term| (gain, Some(term)))
    }

    fn largest(&self) -> f64 {
        self.0.iter().fold(0.0, |largest, term| term.0.abs().max(largest))
    }
}

impl From<Value> for Blend {
    fn from(value: Value) -> Self {
        Self(value.into_iter().collect())
    }
}

/// Drops the last bits, so that weights which should be equal, or powers of two, are.
fn tidy(weight: f64) -> f64 {
    const DROPPED: u32 = 6;
    f64::from_bits((weight.to_bits() + (1 << (DROPPED - 1))) >> DROPPED << DROPPED)
}

impl Mixer {
    pub fn make(&mut self, blend: &Blend) -> Value {
        self.sum(blend.0.iter().map(|&(weight, node)| (tidy(weight), Some((1.0, node)))))
    }

    /// Makes a sum but for its gain, which stays in the value. That saves one multiplication.
    pub fn make_unscaled(&mut self, blend: &Blend) -> Value {
        let gain = blend.largest();
        self.make(&blend.times(gain.recip())).map(|(sign, node)| (sign * gain, node))
    }

    /// Takes the blends at `[a, b]` to `[a cos + b sin, b cos - a sin]`.
    pub fn rotate(&mut self, blends: &mut [Blend], [a, b]: [usize; 2], [cos, sin]: [f64; 2]) {
        let rotated = |a: &Blend, b: &Blend| {
            [[cos, sin], [-sin, cos]].map(|row| Blend::of(a.terms(row[0]).chain(b.terms(row[1]))))
        };
        let mut pair = rotated(&blends[a], &blends[b]);
        if sin != 0.0 && pair.iter().any(|blend| blend.0.len() > 2) {
            let [a, b] = [a, b].map(|index| self.make_unscaled(&blends[index]).into());
            pair = rotated(&a, &b);
        }
        [blends[a], blends[b]] = pair;
    }
}
