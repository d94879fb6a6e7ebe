use std::collections::BTreeMap;

use banksmith_design::{Bank, wavelet};
use banksmith_math::{Rational, to_f64s};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The lines of a fixture by their first word.
pub fn fixture(text: &'static str) -> BTreeMap<&'static str, Vec<f64>> {
    let entry = |line: &'static str| {
        let (name, values) = line.split_once(' ').unwrap();
        (name, values.split(' ').map(|value| value.parse().unwrap()).collect())
    };
    text.lines().filter(|line| !line.starts_with('#')).map(entry).collect()
}

/// The largest difference, with the shorter side continued by zeros.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    let at = |values: &[f64], n: usize| values.get(n).copied().unwrap_or(0.0);
    let differences = (0..a.len().max(b.len())).map(|n| (at(a, n) - at(b, n)).abs());
    differences.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The largest difference between the analysis taps of two banks.
pub fn bank_distance(a: &Bank, b: &Bank) -> f64 {
    let pairs = a.analysis().iter().zip(b.analysis());
    pairs.map(|(a, b)| distance(&to_f64s(a), &to_f64s(b))).max_by(f64::total_cmp).unwrap()
}

pub fn fractions(text: &str) -> Vec<Rational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// Filters separated by semicolons.
pub fn filters(text: &str) -> Vec<Vec<Rational>> {
    text.split(';').map(fractions).collect()
}

/// A wavelet as someone would type it from a table with so many decimals.
pub fn typed(name: &str, decimals: u32) -> Bank {
    let scale = Rational::from_integer(10_i64.pow(decimals).into());
    let round =
        |taps: &Vec<Rational>| taps.iter().map(|tap| (tap * &scale).round() / &scale).collect();
    Bank::new(wavelet(name).unwrap().analysis().iter().map(round).collect(), None).unwrap()
}

pub fn seeded(seed: u64) -> impl Rng {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Multiples of 1/64 between 1/8 and `largest`/64 in magnitude.
pub fn random_fractions(rng: &mut impl Rng, count: usize, largest: i32) -> Vec<Rational> {
    let mut numerator = || rng.random_range(8..=largest) * if rng.random() { 1 } else { -1 };
    (0..count).map(|_| Rational::new(numerator().into(), 64.into())).collect()
}

pub fn noise(rng: &mut impl Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| rng.random_range(-1.0..1.0)).collect()
}

pub fn is_orthogonal(name: &str) -> bool {
    !name.contains('.') || name.ends_with("1.1")
}
