//! Cosine-modulated banks with a recursive prototype.

mod paper;

use std::f64::consts::{PI, TAU};

use banksmith_design::vector::{Complex, add_scaled, dot, peak, strided_dot};
use banksmith_math::{Polynomial, Rational, fraction_bits, from_f64};
use banksmith_recursive::Transfer;
use banksmith_recursive::cosine::{Cosine, Prototype, Request, design};
use banksmith_stability::is_stable;
use num_traits::One;

const EXAMPLE: Request = Request { channels: 4, delay: 23, taps: Some(40), order: 2, rolloff: 1.0 };

fn rationals(values: &[f64]) -> Vec<Rational> {
    values.iter().map(|&value| from_f64(value).unwrap()).collect()
}

fn decibels(gain: f64) -> f64 {
    20.0 * gain.log10()
}

fn gain(taps: &[f64], frequency: f64) -> f64 {
    let (sin, cos) = (TAU * frequency).sin_cos();
    let step = |(re, im): (f64, f64), tap: &f64| (re * cos - im * sin + tap, re * sin + im * cos);
    let (re, im) = taps.iter().fold((0.0, 0.0), step);
    re.hypot(im)
}

fn attenuation(taps: &[f64], edge: f64) -> f64 {
    let gains = (0..=400).map(|at| gain(taps, edge + (0.5 - edge) * at as f64 / 400.0));
    decibels(gain(taps, 0.0) / gains.fold(0.0, f64::max))
}

fn modulation(channels: usize, band: usize, time: i64) -> f64 {
    let (size, band) = (channels as f64, band as f64);
    (2.0 / size).sqrt() * (PI / size * (band + 0.5) * (time as f64 + (size + 1.0) / 2.0)).cos()
}

/// The largest unwanted tap of the distortion and the alias responses.
fn round_trip_error(analysis: &[Vec<f64>], synthesis: &[Vec<f64>], delay: usize, gain: f64) -> f64 {
    let size = analysis.len();
    let length = 2 * analysis.iter().chain(synthesis).map(Vec::len).max().unwrap();
    let mut by_phase = vec![0.0; size * length];
    for (analysis, synthesis) in analysis.iter().zip(synthesis) {
        for (n, tap) in analysis.iter().enumerate() {
            add_scaled(&mut by_phase[n % size * length + n..], tap / size as f64, synthesis);
        }
    }
    (0..size).for_each(|phase| by_phase[phase * length + delay] -= gain / size as f64);
    let of_alias = |alias: usize| {
        let turn = |phase: usize| (TAU * (alias * phase) as f64 / size as f64).sin_cos();
        let turns: Vec<Complex> = (0..size).map(turn).map(|(im, re)| Complex { re, im }).collect();
        let taps = (0..length).map(|n| strided_dot(&turns, &by_phase[n..], length));
        taps.map(|tap| tap.re.hypot(tap.im)).fold(0.0, f64::max)
    };
    peak(&(0..size).map(of_alias).collect::<Vec<_>>())
}

/// The paper's condition holds in rationals, and the filters are the prototype's and reconstruct.
fn assert_exact(bank: &Cosine, delay: usize, rolloff: f64) {
    let (size, prototype, transfers) = (bank.channels(), bank.prototype(), bank.transfers());
    let part = |terms: &[Rational], first: usize| {
        Polynomial::new(&terms[first..].iter().step_by(2 * size).cloned().collect::<Vec<_>>())
    };
    let product = |a, b| &part(&prototype.numerator, a) * &part(&prototype.numerator, b);
    let denominator = part(&prototype.denominator, 0);
    assert!(is_stable(&denominator.coefficients()));
    let wanted = (0..delay / (2 * size)).fold(&denominator * &denominator, |own, _| own.shifted());
    for k in 0..size / 2 {
        let determinant = &product(k, 2 * size - 1 - k) + &product(size + k, size - 1 - k);
        assert_eq!(determinant.coefficients(), wanted.coefficients());
    }
    let weights = bank.ladders().iter().flat_map(|own| &own.rungs).map(|rung| &rung.weight);
    assert!(weights.chain(bank.poles()).all(|number| fraction_bits(number).is_some()));

    let response = |filter: &Transfer| filter.impulse_response().unwrap();
    let [analysis, synthesis] = [transfers.analysis, transfers.synthesis]
        .map(|own| own.iter().map(response).collect::<Vec<_>>());
    assert!(round_trip_error(&analysis, &synthesis, delay, 1.0) < 1e-12);
    assert_eq!(transfers.round_trip, Transfer::delay(delay + 1 - size, Rational::one()));

    let taps = response(&prototype);
    for (n, tap) in taps.iter().enumerate() {
        let share =
            |band: usize| modulation(size, band, n as i64) * analysis[band].get(n).unwrap_or(&0.0);
        assert!(((0..size).map(share).sum::<f64>() - tap).abs() < 1e-12);
    }
    let measured = attenuation(&taps, (1.0 + rolloff) / (4 * size) as f64);
    assert!((measured - bank.prototype_db()).abs() < 0.05);
    for filters in [&analysis, &synthesis] {
        for (band, filter) in filters.iter().enumerate() {
            let centre = gain(filter, (band as f64 + 0.5) / (2 * size) as f64);
            assert!((dot(filter, filter) - 1.0).abs() < 0.15);
            assert!((centre / (size as f64).sqrt() - 1.0).abs() < 0.15);
        }
        let ends = gain(&filters[0], 0.0).max(gain(&filters[size - 1], 0.5));
        assert!(decibels(ends / (size as f64).sqrt()) <= bank.bump_db() + 1e-9);
    }
}

#[test]
fn the_first_example_beats_the_paper_without_a_bump() {
    let bank = design(&Request { taps: None, ..EXAMPLE }, &|_| {}).unwrap();
    assert_exact(&bank, 23, 1.0);
    assert_eq!(bank.prototype().numerator.len(), 40);
    assert!(bank.prototype_db() > 43.0 && bank.bump_db() < 0.5 && bank.digits() <= 60);
}

#[test]
fn other_shapes_are_exact() {
    for (channels, delay, taps, order, rolloff) in
        [(2, 3, 12, 2, 1.0), (2, 15, 16, 1, 0.5), (2, 7, 20, 3, 0.8), (6, 23, 24, 0, 1.0)]
    {
        let request = Request { channels, delay, taps: Some(taps), order, rolloff };
        assert_exact(&design(&request, &|_| {}).unwrap(), delay, rolloff);
    }
}

#[test]
fn a_prototype_too_short_for_its_rolloff_keeps_its_passband() {
    let request = Request { channels: 16, delay: 31, taps: None, order: 0, rolloff: 0.1 };
    let bank = design(&request, &|_| {}).unwrap();
    assert!(bank.prototype_db() > 3.0 && bank.bump_db().abs() < 2.0);
}

#[test]
fn impossible_requests_are_told_the_nearest_that_work() {
    for (request, parameter, fix) in [
        (Request { channels: 5, ..EXAMPLE }, "channels", "use an even number from 2 to 16"),
        (Request { channels: 0, ..EXAMPLE }, "channels", "use an even number from 2 to 16"),
        (Request { delay: 37, ..EXAMPLE }, "delay", "use 31 or 39"),
        (Request { delay: 0, ..EXAMPLE }, "delay", "use 7"),
        (Request { delay: usize::MAX, ..EXAMPLE }, "delay", "use 63"),
        (Request { taps: Some(46), ..EXAMPLE }, "taps", "use 40 or 48"),
        (Request { taps: Some(24), ..EXAMPLE }, "taps", "use 32"),
        (Request { order: 16, ..EXAMPLE }, "order", "use 4 or less"),
        (Request { rolloff: f64::NAN, ..EXAMPLE }, "rolloff", "use 0.1 to 1"),
    ] {
        let refusal = design(&request, &|_| {}).unwrap_err();
        assert_eq!((refusal.parameter, &refusal.fix[..]), (parameter, fix));
    }
}

#[test]
fn prototypes_that_are_unstable_or_do_not_reconstruct_are_refused() {
    let table = paper::prototype;
    for (prototype, delay, parameter) in [
        (Prototype { poles: vec![-0.2, 1.0], ..table() }, 23, "poles"),
        (Prototype { poles: vec![0.5, 0.5], ..table() }, 23, "numerator"),
        (Prototype { numerator: vec![0.0; 40], ..table() }, 23, "numerator"),
        (Prototype { numerator: vec![f64::INFINITY; 40], ..table() }, 23, "numerator"),
        (table(), 31, "numerator"),
    ] {
        assert_eq!(Cosine::quantised(&prototype, 4, delay, 1.0).unwrap_err().parameter, parameter);
    }
}
