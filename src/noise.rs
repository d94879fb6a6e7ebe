//! The full-scale white noise on which signal-to-noise ratios are defined.

use banksmith_graph::{Input, pow2};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::design::Role;
use crate::ideal::Ideal;

/// Enough to measure a ratio within about 0.1 dB.
pub const BEATS: usize = 1 << 13;

/// Each word uniform over its input's range.
pub fn white(inputs: &[Input], beats: usize, seed: u64) -> Vec<Vec<i64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..beats)
        .map(|_| inputs.iter().map(|input| random.random_range(input.min..=input.max)).collect())
        .collect()
}

/// The ideal bands of some samples, rounded to the synthesis core's inputs.
pub fn bands(ideal: &Ideal, samples: &[Vec<i64>], inputs: &[Input]) -> Vec<Vec<i64>> {
    let samples: Vec<Vec<f64>> =
        samples.iter().map(|beat| beat.iter().map(|&word| word as f64).collect()).collect();
    let bands = ideal.reference(Role::Analysis, &samples);
    let word = |value: f64, input: &Input| {
        ((value * pow2(-input.lsb)).round() as i64).clamp(input.min, input.max)
    };
    (0..samples.len())
        .map(|beat| bands.iter().zip(inputs).map(|(band, input)| word(band[beat], input)).collect())
        .collect()
}
