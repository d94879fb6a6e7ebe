//! Orthogonal filters as the null space of a matrix built from free parameters (Mansour).

use std::ops::Neg;

use banksmith_math::{Rational, from_f64, to_f64s};
use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::equations::Equations;
use super::{alternated, numerators, rational_bank, reversed, scaled};
use crate::{Bank, Refusal};

const MOST_ENTRIES: usize = 15;
const MOST_TAPS: usize = 2 * MOST_ENTRIES + 2;

/// How closely recovered parameters must return the taps, scaled to a sum of 2.
const TOLERANCE: f64 = 1e-6;

/// The exactly orthogonal bank of 2K + 2 rational taps that a vector of K entries and σ select.
/// Mansour's filter is the synthesis low-pass. K is from 1 to 15, the vector's scale is irrelevant,
/// and one of its last two entries must not be zero.
pub fn null_space(vector: &[Rational], sigma: &Rational) -> Result<Bank, Refusal> {
    let low_pass = low_pass(vector, sigma)?;
    rational_bank([reversed(&low_pass), low_pass]).ok_or_else(singular)
}

/// A vector and σ for which [`null_space`] has this synthesis low-pass, at any scale, to 1e-6. They
/// are irrational in general, and come rounded to 60 binary places, the vector at unit length.
///
/// Each singular value δ of Mansour's matrix L gives an answer, with σ² = 1/δ² - 1. This is the
/// one of least |σ| that rounding leaves intact.
pub fn null_space_parameters(low_pass: &[Rational]) -> Result<(Vec<Rational>, Rational), Refusal> {
    let nearest = low_pass.len().clamp(4, MOST_TAPS).next_multiple_of(2);
    if low_pass.len() != nearest {
        let cause = format!("the filter must have an even number of taps from 4 to {MOST_TAPS}");
        return Err(Refusal::new("low_pass", cause, format!("use {nearest} taps")));
    }
    let taps = to_f64s(low_pass);
    let sum: f64 = taps.iter().sum();
    let taps: Vec<f64> = taps.iter().map(|tap| tap / sum).collect();
    let returns_taps = |(vector, sigma): &(Vec<Rational>, Rational)| {
        let close = |(a, b): (&f64, &f64)| 2.0 * (a - b).abs() <= TOLERANCE;
        self::low_pass(vector, sigma)
            .is_ok_and(|found| to_f64s(&found).iter().zip(&taps).all(close))
    };
    let candidates = candidates(&taps).unwrap_or_default();
    candidates.into_iter().find(returns_taps).ok_or_else(|| {
        let cause = format!("no parameters were found that return this filter to {TOLERANCE:e}");
        let fix = "give an orthogonal low-pass to full precision, without padding";
        Refusal::new("low_pass", cause, fix)
    })
}

/// The solution of Γh = (0, …, 0, 1), which sums to 1.
fn low_pass(vector: &[Rational], sigma: &Rational) -> Result<Vec<Rational>, Refusal> {
    let nearest = vector.len().clamp(1, MOST_ENTRIES);
    if vector.len() != nearest {
        let cause = format!("the vector must have from 1 to {MOST_ENTRIES} entries");
        let fix = format!("give it {nearest}, for {} taps", 2 * nearest + 2);
        return Err(Refusal::new("vector", cause, fix));
    }
    let vector = numerators("vector", vector)?;
    numerators("sigma", std::slice::from_ref(sigma))?;
    let times = |factor: &BigInt| vector.iter().map(|entry| entry * factor).collect::<Vec<_>>();

    let ones = vec![BigInt::one(); 2 * vector.len() + 2];
    let mut equations = Equations::new(ones.len());
    for row in rows(&times(sigma.denom()), &times(sigma.numer())) {
        equations.require(row, BigInt::zero());
    }
    equations.require(alternated(&ones), BigInt::zero());
    equations.require(ones, BigInt::one()).and_then(|()| equations.solution()).ok_or_else(singular)
}

/// The 2K rows of Γ that make its null space orthogonal, from v and σv.
fn rows<T: Clone + Zero + Neg<Output = T>>(vector: &[T], times_sigma: &[T]) -> Vec<Vec<T>> {
    let tail = alternated(times_sigma).into_iter().map(Neg::neg);
    let sequence: Vec<T> = reversed(vector).into_iter().chain(tail).collect();
    let pair = |count: usize| {
        let row = [&vec![T::zero(); sequence.len() + 2 - count], &sequence[..count]].concat();
        [alternated(&reversed(&row)), row]
    };
    (2..=sequence.len()).step_by(2).flat_map(pair).collect()
}

/// For given taps those rows read (A + σL)v = 0, where v is a right singular vector of L.
fn candidates(taps: &[f64]) -> Option<Vec<(Vec<Rational>, Rational)>> {
    // No tap of an orthogonal filter of sum 1 is larger, and this keeps out what is not a number.
    if !taps.iter().all(|tap| tap.abs() <= 1.0) {
        return None;
    }
    let size = taps.len() / 2 - 1;
    let zeros = vec![0.0; size];
    let apply = |rows: Vec<Vec<f64>>| rows.iter().map(|row| dot(row, taps)).collect::<Vec<_>>();
    let times_a = |vector: &[f64]| apply(rows(vector, &zeros));
    let times_l = |vector: &[f64]| apply(rows(&zeros, vector));

    let unit = |k: usize| (0..size).map(|n| f64::from(n == k)).collect::<Vec<_>>();
    let columns: Vec<_> = (0..size).map(|k| times_l(&unit(k))).collect();
    let gram = DMatrix::from_fn(size, size, |i, j| dot(&columns[i], &columns[j]));
    let vectors = gram.try_symmetric_eigen(f64::EPSILON, 10_000)?.eigenvectors;

    let with_sigma = |vector: &[f64]| {
        let (a, l) = (times_a(vector), times_l(vector));
        let sigma = rounded(-dot(&a, &l) / dot(&l, &l))?;
        let vector: Vec<_> = vector.iter().copied().map(rounded).collect::<Option<_>>()?;
        let sign = vector.iter().find(|entry| !entry.is_zero())?.signum();
        Some((scaled(&vector, &sign), sigma))
    };
    let mut found: Vec<_> = vectors.as_slice().chunks(size).filter_map(with_sigma).collect();
    found.sort_by_key(|(_, sigma)| sigma.abs());
    Some(found)
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn rounded(value: f64) -> Option<Rational> {
    const STEPS: f64 = (1_u64 << 60) as f64;
    from_f64((value * STEPS).round() / STEPS)
}

fn singular() -> Refusal {
    let cause = "a vector that ends in two zeros, or is zero, selects no single filter";
    Refusal::new("vector", cause, "make its last entry 1")
}
