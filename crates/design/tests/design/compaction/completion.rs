use std::f64::consts::PI;

use banksmith_design::Process;
use banksmith_design::compaction::filter::{Factors, Product, by_programme, by_window};
use banksmith_design::compaction::{Solver, bank, completed, decorrelated};
use nalgebra::DVector;

use super::{ar1, ar4, assert_all_near, assert_near, coding_gain, ecg, gains, ma1};

/// The compaction and coding gains with the thesis's vectors, which list the newest sample first.
fn gains_with(process: &Process, vectors: &[[f64; 3]]) -> [f64; 2] {
    let lanes = |vector: &[f64; 3]| DVector::from_iterator(3, vector.iter().rev().copied());
    let cascade = decorrelated(process, 3, &vectors.iter().rev().map(lanes).collect::<Vec<_>>());
    [gains(process, &cascade)[0], coding_gain(process, &cascade)]
}

/// The angle over π of the five-tap bank with the most of one gain, and both of its gains.
fn best_angle(process: &Process, gain: usize) -> [f64; 3] {
    let at = |angle: f64| gains_with(process, &[[(PI * angle).cos(), (PI * angle).sin(), 0.0]]);
    let (mut low, mut high) = (0.0, 0.3);
    while high - low > 1e-7 {
        let middle = (low + high) / 2.0;
        let rises = at(middle + 1e-6)[gain] > at(middle - 1e-6)[gain];
        *if rises { &mut low } else { &mut high } = middle;
    }
    [low, at(low)[0], at(low)[1]]
}

#[test]
fn no_bank_is_best_at_both_gains_in_section_2_2_3() {
    assert_all_near(&best_angle(&ar1(0.9), 0), &[0.1695, 2.7682, 3.2052], 1e-4);
    assert_all_near(&best_angle(&ar1(0.9), 1), &[0.1507, 2.7672, 3.2176], 1e-4);
}

#[test]
fn one_bank_is_best_at_both_gains_in_example_2() {
    for gain in 0..2 {
        assert_all_near(&best_angle(&ma1(0.3), gain), &[0.166667, 1.45, 1.078342], 1e-5);
    }
}

#[test]
fn the_phase_matters_in_example_3() {
    let process = ma1(0.3);
    let factors = Factors::of(&by_programme(&process.lags(18), 3).unwrap());
    assert_eq!(1 << factors.choices(), 8);
    let minimum = completed(&process, 3, factors.minimum_phase());
    let best = bank(&process, 3, 5, Solver::LinearProgramme, &|_| {}).unwrap().cascade;
    // The filter is a mixture of the bands, and all but the first, which improves on the grid.
    let share = |band: &Vec<f64>| {
        band.iter().zip(factors.minimum_phase()).map(|(a, b)| a * b).sum::<f64>().powi(2)
    };
    let shares: Vec<f64> = minimum.filters().iter().map(share).collect();
    assert_near(shares.iter().sum(), 1.0, 1e-12);
    assert_near(shares[0], 1.0, 1e-6);
    for (cascade, gain) in [(minimum, 1.0653), (best, 1.0944)] {
        assert_near(gains(&process, &cascade)[0], 1.492, 1e-4);
        assert_near(coding_gain(&process, &cascade), gain, 0.002);
    }
}

#[test]
fn known_vectors_beat_the_search_of_example_3() {
    let vectors = [
        [-0.25757, -0.951652, 0.167382],
        [-0.70911, 0.423157, -0.564005],
        [-0.665831, 0.387008, -0.637883],
        [0.190437, 0.945098, -0.265564],
        [0.587664, -0.022592, -0.80879],
    ];
    assert_all_near(&gains_with(&ma1(0.3), &vectors), &[1.490329, 1.096041], 1e-5);
}

#[test]
fn mirrored_zeros_keep_the_magnitude() {
    let product = by_window(&ar4().lags(64), 4);
    let factors = Factors::of(&product);
    let mirrored = factors.with(&(0..factors.choices()).map(|n| n % 2 == 0).collect::<Vec<_>>());
    assert!(mirrored[0].abs() < factors.minimum_phase()[0] / 2.0);
    assert_all_near(&Product::of_filter(&mirrored).0, &product.0, 1e-10);
}

#[test]
fn multiple_zeros_on_the_circle_are_factored() {
    let binomial = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0].map(|tap| tap / 924_f64.sqrt());
    let product = Product::of_filter(&binomial);
    let factors = Factors::of(&product);
    assert_all_near(&Product::of_filter(factors.minimum_phase()).0, &product.0, 1e-10);
}

#[test]
fn a_long_filter_keeps_its_gain_in_its_bank() {
    let process = ecg();
    let product = by_window(&process.lags(256), 4);
    let cascade = completed(&process, 4, Factors::of(&product).minimum_phase());
    assert_near(gains(&process, &cascade)[0], product.gain(&process.lags(256)), 1e-5);
}
