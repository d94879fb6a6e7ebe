//! The tests of the crate, in one binary.

mod cyclic;
mod local;

use banksmith_design::vector::dot;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn noise(length: usize) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(length as u64);
    (0..length).map(|_| random.random_range(-1.0..1.0)).collect()
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    assert_eq!(found.len(), wanted.len());
    let is_near = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {wanted:?}");
}

#[track_caller]
fn assert_same_energy(a: &[f64], b: &[f64]) {
    assert_near(&[dot(a, a) / dot(b, b)], &[1.0], 1e-13);
}
