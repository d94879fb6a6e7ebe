//! Where the descents start.
//!
//! Each start is near a block transform, whose bands are in order already. The kind of transform
//! settles the phases of neighbouring bands, which a descent hardly changes. Half of them are then drawn
//! towards a cosine-modulated bank, since the others often settle for using only their middle taps.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::descent::Descent;
use super::fit::Fit;
use super::layout::{self, Transform};
use super::structure::Structure;
use super::vector::{dot, scaled};

/// How far the weights are shaken, in turn, times the root of the number of taps.
const SPREADS: [f64; 3] = [0.3, 1.0, 2.0];

/// The weights of the start with this number, found in so many evaluations.
pub fn weights(structure: &Structure, number: usize, evaluations: usize) -> Option<Vec<f64>> {
    let transform = match number % 4 {
        _ if structure.is_linear_phase => Transform::Dct2,
        0 | 2 => Transform::Dct4,
        1 => Transform::Dst4,
        _ => Transform::Dct2,
    };
    let (cascade, idle) = layout::of(structure, transform);
    let spread = SPREADS[number % SPREADS.len()] / (structure.taps() as f64).sqrt();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(number as u64);
    let shaken = idle.iter().map(|weight| weight + spread * rng.random_range(-1.0..1.0)).collect();
    if number % 4 >= 2 {
        return Some(shaken);
    }
    let delay = structure.channels * (cascade.depths[0] + 1) - 1;
    let band = |(band, plain): (usize, &Vec<f64>)| {
        let taps = modulated(structure, transform, band, delay.min(2 * structure.taps() - 2));
        scaled(&taps, dot(&taps, plain).signum() / dot(&taps, &taps).sqrt())
    };
    let wanted: Vec<_> = cascade.analysis(&idle).rows.iter().enumerate().map(band).collect();
    let fit = Fit { cascade: &cascade, wanted: &wanted, is_fixed: Vec::new() };
    let mut descent = Descent::new(&fit, shaken)?;
    descent.advance(&fit, evaluations);
    Some(descent.point)
}

/// A root-raised cosine, centred on half the round trip's delay and moved to a band.
fn modulated(structure: &Structure, transform: Transform, band: usize, delay: usize) -> Vec<f64> {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) };
    let phase = match transform {
        Transform::Dct2 => FRAC_PI_2 * band as f64,
        Transform::Dct4 => FRAC_PI_2 * band as f64 + FRAC_PI_4,
        Transform::Dst4 => FRAC_PI_2 * band as f64 - FRAC_PI_4,
    };
    let tap = |n: usize| {
        let beats = (n as f64 - delay as f64 / 2.0) / structure.channels as f64;
        (sinc(beats - 0.5) + sinc(beats + 0.5))
            * libm::cos(PI * (band as f64 + 0.5) * beats + phase)
    };
    (0..structure.taps()).map(tap).collect()
}
