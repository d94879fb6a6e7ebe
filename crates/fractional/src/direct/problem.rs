//! One design problem, with every choice made, and what the algorithms share.
//!
//! Filters have the gains of an orthonormal bank, so a good determinant is near ±1.

use banksmith_design::vector::{dot, peak};

use super::flat::{Equation, Flat, Form};
use super::polyphase::Polyphase;
use super::target::Target;
use crate::measures::{mirrored, moment_conditions};
use crate::{Filters, Split};

/// An equation with weights this small follows from the others, or holds well enough unasked. The
/// determinant's outermost terms are such: enforcing them would fit the taps to rounding errors.
pub const NEGLIGIBLE: f64 = 1e-12;

/// Newton's method ends when the determinant's other terms are this small beside its own.
const SETTLED: f64 = 1e-14;
const MOST_NEWTON_STEPS: usize = 40;

/// A tap this small beside the largest is what rounding left of a zero.
const NOISE: f64 = 1e-14;

pub struct Problem<'a> {
    pub split: Split,
    pub moments: usize,
    pub taps: [usize; 2],
    pub targets: [Target; 2],
    /// The term of the determinant that stays.
    pub delay: usize,
    pub polyphase: &'a Polyphase,
}

impl Problem<'_> {
    pub fn form(&self, band: usize) -> Form {
        self.targets[band].form(self.taps[band])
    }

    /// The equations for a filter's gain and moments.
    pub fn regularity(&self, band: usize) -> Vec<Equation> {
        let ones = vec![1.0; self.taps[band]];
        let gain = ((self.split.results()[band] * self.split.block()) as f64).sqrt();
        (0..self.moments)
            .flat_map(|order| moment_conditions(self.split, band, self.taps[band], order))
            .map(|weights| (weights, 0.0))
            .chain([(if band == 0 { ones.clone() } else { mirrored(&ones) }, gain)])
            .collect()
    }

    /// The best regular low-pass that is zero at every q-th tap from its centre.
    pub fn low_pass(&self) -> Vec<f64> {
        let (centre, block) = (self.targets[0].centre as usize, self.split.block());
        let zero = |place: usize| ((0..self.taps[0]).map(|n| f64::from(n == place)).collect(), 0.0);
        let zeros = (centre % block..self.taps[0]).step_by(block).filter(|&place| place != centre);
        let equations = zeros.map(zero).chain(self.regularity(0)).collect();
        Flat::default().and(equations, NEGLIGIBLE).least(&self.form(0))
    }

    /// Moves the taps after `fixed` to the nearest in `flat` that reconstruct, by Newton's method.
    pub fn reconstructing(&self, fixed: &[f64], mut free: Vec<f64>, flat: &Flat) -> Vec<f64> {
        for _ in 0..MOST_NEWTON_STEPS {
            let expansion = self.polyphase.expand(&[fixed, &free].concat());
            let mut misses = expansion.determinant.clone();
            let scale = std::mem::take(&mut misses[self.delay]).abs();
            let miss = peak(&misses);
            if miss <= SETTLED * scale {
                break;
            }
            let tangent = |term: usize| {
                let slopes = self.polyphase.slopes(&expansion, term).split_off(fixed.len());
                let value = dot(&slopes, &free) - misses[term];
                (slopes, value)
            };
            // An equation that is weaker than the miss would ask for a leap.
            let negligible = miss.max(SETTLED * scale);
            free = flat.and(self.other_terms().map(tangent).collect(), negligible).nearest(free);
        }
        [fixed, &free].concat()
    }

    /// The terms of the determinant that must vanish.
    pub fn other_terms(&self) -> impl Iterator<Item = usize> {
        (0..self.polyphase.terms()).filter(|&term| term != self.delay)
    }

    /// The bank of these analysis taps, scaled so that each band has a gain of 1.
    pub fn filters(&self, taps: &[f64]) -> Filters {
        let (low, high) = taps.split_at(self.taps[0]);
        let analysis =
            [(low, self.split.low()), (high, self.split.high())].map(|(taps, results)| {
                let scale = (results as f64 / self.split.block() as f64).sqrt();
                cleaned(taps.iter().map(|tap| tap * scale).collect())
            });
        let synthesis = self.polyphase.synthesis(&analysis.concat(), self.delay);
        let synthesis: Vec<_> = synthesis.into_iter().map(cleaned).collect();
        Filters::completed(self.split, analysis, &synthesis)
    }
}

fn cleaned(taps: Vec<f64>) -> Vec<f64> {
    let noise = NOISE * peak(&taps);
    taps.into_iter().map(|tap| if tap.abs() < noise { 0.0 } else { tap }).collect()
}
