//! Few signed digits for the poles and weights.
//!
//! They are rounded one by one, and those that are still free make up for each miss as far as a
//! linear model of the response lets them (Babai 1986).

use banksmith_design::few_digits;
use banksmith_design::vector::Complex;
use banksmith_math::{Rational, from_f64, signed_digit_count};
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::grid::{Grid, STOPBAND, bump, leak};
use super::squares::{Gram, slopes};
use super::{Kind, LARGEST_POLE, Prototype, Shape, Window};

/// The stopband may rise by half a decibel, and the outer bands' bump by a fifth of one.
const LEAK_GROWTH: f64 = 1.059;
const BUMP_GROWTH: f64 = 1.023;

/// The roundings tried, times the taps of the numerator.
const WORK: usize = 100_000;

/// Those of each weight, and of the pole of each echo that is left.
pub fn digits(window: &Window<Rational>) -> usize {
    let rungs = window.ladders.iter().flat_map(|ladder| &ladder.rungs);
    let numbers = rungs.filter(|rung| !rung.weight.is_zero()).flat_map(|rung| match rung.kind {
        Kind::Echo(Some(pole)) => vec![&rung.weight, &window.poles[pole]],
        _ => vec![&rung.weight],
    });
    numbers.filter_map(signed_digit_count).sum()
}

/// The window with the fewest digits found, if any is nearly as good as the `ideal`.
pub fn shortened(
    shape: &Shape,
    grid: &Grid,
    window: &Window<f64>,
    ideal: &Prototype,
) -> Option<Window<Rational>> {
    let (ideal, exact) = (grid.response(ideal), window.numbers());
    let (level, height) = (leak(&ideal), bump(&ideal));
    let response_at = |numbers: &[f64]| grid.response(&window.with(numbers).prototype(shape));

    // Changes count as shares of what the bump and the stopband may grow by.
    let weights = [(STOPBAND, BUMP_GROWTH - 1.0), (grid.points(), (LEAK_GROWTH - 1.0) * level)]
        .map(|(points, room)| 1.0 / (room * (points as f64).sqrt()));
    let weighted = |(index, value): (usize, Complex)| {
        [value.re, value.im].map(|part| part * weights[usize::from(index >= STOPBAND)])
    };
    let slopes = slopes(&exact, |near| {
        response_at(near).into_iter().enumerate().flat_map(weighted).collect()
    });
    // The damping keeps the moves so short that their squares, which the model omits, are small.
    let factor = Gram::of(&slopes).factor(level.recip())?;

    // The gains join the cosines, where their digits cost nothing.
    let (stride, poles) = (window.ladders[0].numbers().len(), exact.len() - shape.order);
    let is_gain = |index: usize| index < poles && index.is_multiple_of(stride);
    let (mut random, mut tolerance) = (Xoshiro256PlusPlus::seed_from_u64(0), 1.0_f64);
    let attempt = |_| {
        let mut numbers = exact.clone();
        factor.backward(vec![0.0; exact.len()], |index, change, stiffness| {
            let room = tolerance * random.random_range(0.25..1.0) / stiffness;
            let wanted = exact[index] + change;
            numbers[index] = if is_gain(index) { wanted } else { few_digits(wanted, room) };
            numbers[index] - exact[index]
        });
        let response = response_at(&numbers);
        let is_good = leak(&response) <= LEAK_GROWTH * level
            && bump(&response) <= BUMP_GROWTH * height
            && numbers[poles..].iter().all(|pole| pole.abs() <= LARGEST_POLE);
        // The tolerance settles where about one rounding in twenty is good enough.
        tolerance = (tolerance * if is_good { 1.5 } else { 0.98 }).clamp(1e-3, 1e3);
        let numbers = is_good.then_some(numbers)?.into_iter().map(from_f64);
        Some(window.with(&numbers.collect::<Option<Vec<_>>>()?))
    };
    (0..WORK / shape.taps()).filter_map(attempt).min_by_key(digits)
}
