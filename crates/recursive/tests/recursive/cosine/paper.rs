//! Table I of Mao, Chan and Ho (2000): four channels, 40 taps and a delay of 23.

use banksmith_design::vector::{add_scaled, peak};
use banksmith_math::{convolve, to_f64s};
use banksmith_recursive::cosine::{Cosine, Prototype};
use banksmith_stability::is_stable;

use super::{assert_exact, attenuation, decibels, modulation, rationals, round_trip_error};
use crate::cosine::gain;

/// The paper drops a 5 from the middle term of the third part, which then misses by 3e-13.
#[rustfmt::skip]
const PARTS: [[f64; 5]; 8] = [
    [-0.003125579445445457, 0.0783542294645486, 0.08420258281000559, 0.02540743531696396, 0.002382617025834014],
    [-0.001600091322669139, 0.108716394434436, 0.06857102162062063, 0.01606833288080864, 0.003706573603708072],
    [-0.01831376700806724, 0.127933368937127, 0.0601788955552845, 0.00801528985062975, -0.001630448510605056],
    [-0.01580682191601748, 0.1417235349573783, 0.05188330124351559, 0.002523146053594161, -0.0004782722743037482],
    [-0.01014604326970816, 0.1428920780308221, 0.04750079231828455, -0.000455708296417499, -0.0009153019499318281],
    [-0.002357436393473307, 0.1329104878273331, 0.04206994115288004, -0.0006510818843298294, -0.0003932388395548742],
    [0.02698192299073904, 0.1235497579354557, 0.04153601572557963, 0.001313837619211361, -0.0001729779976911428],
    [0.05131102949572527, 0.1036074866008372, 0.03377592682063479, 0.002837070581719559, -0.0001837322324691471],
];
const DENOMINATOR: [f64; 3] = [1.0, 0.4279018931760565, 0.04582067643614702];
const BETA: f64 = 0.03130696027842296;

fn numerator() -> Vec<f64> {
    (0..40).map(|n| PARTS[n % 8][n / 8]).collect()
}

/// The poles are a conjugate pair, but only 0.007 off the real axis.
pub fn prototype() -> Prototype {
    Prototype { numerator: numerator(), poles: vec![-DENOMINATOR[1] / 2.0; 2] }
}

fn rounded(values: &[f64], bits: i32) -> Vec<f64> {
    values.iter().map(|value| libm::scalbn(libm::scalbn(*value, bits).round(), -bits)).collect()
}

fn impulse_response(mut taps: Vec<f64>, denominator: &[f64]) -> Vec<f64> {
    taps.resize(240, 0.0);
    for n in 0..taps.len() {
        for age in 1..denominator.len().min(n / 8 + 1) {
            taps[n] -= denominator[age] * taps[n - 8 * age];
        }
    }
    taps
}

/// The analysis filters and the synthesis filters.
fn bank(prototype: &[f64]) -> [Vec<Vec<f64>>; 2] {
    let filter = |band, time: fn(i64) -> i64| {
        (0..).zip(prototype).map(|(n, tap)| tap * modulation(4, band, time(n))).collect()
    };
    [|n| n, |n| 23 - n].map(|time| (0..4).map(|band| filter(band, time)).collect())
}

/// A pair's matrix, by column and then by row.
fn columns(pair: usize) -> [[Vec<f64>; 2]; 2] {
    let negated = PARTS[3 - pair].map(|term| -term);
    [[PARTS[pair], negated], [PARTS[4 + pair], PARTS[7 - pair]]].map(|own| own.map(Vec::from))
}

fn determinant([[a, c], [b, d]]: &[[Vec<f64>; 2]; 2]) -> Vec<f64> {
    let mut terms = convolve::<f64>(a, d);
    add_scaled(&mut terms, -1.0, &convolve::<f64>(b, c));
    terms
}

#[test]
fn the_table_reconstructs_and_has_its_figures() {
    for pair in 0..2 {
        let mut misses = determinant(&columns(pair));
        add_scaled(&mut misses[2..], -BETA, &convolve::<f64>(&DENOMINATOR, &DENOMINATOR));
        assert!(peak(&misses) < 1e-14);
    }
    let taps = impulse_response(numerator(), &DENOMINATOR);
    let [analysis, synthesis] = bank(&taps);
    assert!(round_trip_error(&analysis, &synthesis, 23, BETA) < 1e-11);
    assert!((gain(&taps, 0.0) - 1.0).abs() < 0.01);
    assert!((decibels(gain(&taps, 1.0 / 16.0)) + 3.01).abs() < 0.1);
    assert!((attenuation(&taps, 0.125) - 31.31).abs() < 0.1);
    for (band, wanted) in [30.0, 29.53, 28.93, 29.22].into_iter().enumerate() {
        let gains: Vec<f64> =
            (0..=256).map(|at| gain(&analysis[band], at as f64 / 512.0)).collect();
        let far =
            (0..=256_usize).filter(|at| at.abs_diff(64 * band + 32) >= 64).map(|at| gains[at]);
        assert!((decibels(peak(&gains) / far.fold(0.0, f64::max)) - wanted).abs() < 0.1);
    }
    assert!((DENOMINATOR[2].sqrt() - 0.214058).abs() < 1e-6);
}

#[test]
fn rounding_the_table_loses_reconstruction() {
    for (bits, wanted) in [(8, 2.8e-4), (12, 1.95e-5), (16, 1.28e-6)] {
        let taps = impulse_response(rounded(&numerator(), bits), &rounded(&DENOMINATOR, bits));
        let [analysis, synthesis] = bank(&taps);
        let through = |band: usize| convolve::<f64>(&analysis[band], &synthesis[band])[23] / 4.0;
        let error = round_trip_error(&analysis, &synthesis, 23, (0..4).map(through).sum());
        assert!((error / wanted - 1.0).abs() < 0.1, "{error} at {bits} bits");
    }
}

/// The simpler way to keep reconstruction, which ladders are measured against: take out the delays,
/// round what is left, and let synthesis divide by its determinant.
#[test]
fn peeling_only_the_delays_takes_ten_bits_and_moves_the_poles_of_synthesis() {
    let figures = [(6, 23.7, 0.4), (8, 30.65, 0.395), (10, 30.88, 0.338), (12, 31.29, 0.254)];
    for (bits, wanted, radius) in figures {
        let (mut taps, mut determinants) = (vec![0.0; 40], Vec::new());
        for (pair, weights) in
            [[0.30805895, -0.29550108], [0.6787421, -0.12739834]].iter().enumerate()
        {
            let mut core = columns(pair);
            for (column, weight) in weights.iter().enumerate() {
                for (row, other) in core[1 - column].clone().iter().enumerate() {
                    add_scaled(&mut core[column][row], -weight, other);
                    assert!(core[column][row].remove(0).abs() < 1e-7);
                }
            }
            core = core.map(|column| column.map(|entry| rounded(&entry, bits)));
            determinants.push(determinant(&core));
            for (column, weight) in rounded(weights, bits).into_iter().enumerate().rev() {
                for (row, other) in core[1 - column].clone().iter().enumerate() {
                    core[column][row].insert(0, 0.0);
                    add_scaled(&mut core[column][row], weight, other);
                }
            }
            let places = [(pair, 1.0), (3 - pair, -1.0), (4 + pair, 1.0), (7 - pair, 1.0)];
            for (entry, (first, sign)) in core.iter().flatten().zip(places) {
                entry.iter().enumerate().for_each(|(n, term)| taps[first + 8 * n] = sign * term);
            }
        }
        let reached = attenuation(&impulse_response(taps, &rounded(&DENOMINATOR, bits)), 0.125);
        assert!((reached - wanted).abs() < 0.2, "{reached} dB at {bits} bits");
        let is_within = |radius: f64| {
            determinants.iter().all(|terms| {
                let scaled = (0..).zip(terms).map(|(n, term)| term / radius.powi(n));
                is_stable(&rationals(&scaled.collect::<Vec<_>>()))
            })
        };
        assert!(is_within(1.1 * radius) && !is_within(0.9 * radius));
    }
}

#[test]
fn the_table_as_ladders_is_exact_in_few_digits() {
    let bank = Cosine::quantised(&prototype(), 4, 23, 1.0).unwrap();
    assert_exact(&bank, 23, 1.0);
    assert!(bank.prototype_db() >= 30.7 && bank.digits() <= 40);
    let taps = to_f64s(&bank.prototype().numerator).into_iter().zip(numerator());
    assert!(taps.into_iter().all(|(own, given)| (own * BETA.sqrt() - given).abs() < 0.02));
}
