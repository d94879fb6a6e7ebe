//! Rationalised pairs: Murugesan (2014), section 2.4, and Neckels's 9/7.

use banksmith_design::measures::*;
use banksmith_design::wavelet;

use super::{assert_near, doubles, exactly, modulated, numbers, quotient, reversed, with_zeros};

/// A symmetric filter from its taps up to the centre.
fn mirrored(half: &[f64]) -> Vec<f64> {
    [half, &reversed(half)[1..]].concat()
}

/// The filter of so many taps and zeros at -1 that reconstructs with `low`.
fn complement(low: &[f64], taps: usize, zeros: usize) -> Vec<f64> {
    let mut half_band = vec![0.0; (low.len() + taps) / 2 - 1];
    half_band[(low.len() + taps) / 4 - 1] = 1.0;
    with_zeros(&quotient(&half_band, &with_zeros(low, zeros), taps - zeros, 2), zeros)
}

fn coding_gain([analysis, synthesis]: &[Vec<f64>; 2], levels: usize) -> f64 {
    let high: Vec<f64> = modulated(analysis).iter().map(|tap| -tap).collect();
    coding_gain_db(&[analysis.clone(), modulated(synthesis)], &[synthesis.clone(), high], levels)
}

#[track_caller]
fn assert_smoothness(pair: &[Vec<f64>; 2], taps: Taps, moments: [usize; 2], exponents: [f64; 2]) {
    let pair = pair.each_ref().map(|low| exactly(low));
    assert_eq!(pair.each_ref().map(|low| vanishing_moments(low, taps)), moments);
    for (low, exponent) in pair.iter().zip(exponents) {
        assert_near(sobolev(low, taps).unwrap(), exponent, 1e-4);
    }
}

#[test]
fn the_original_pairs_have_their_published_figures() {
    for (a, short_side, long_taps, moments, exponents, gain) in [
        ([-3.799730618, 7.82659231], 0, 11, [4, 6], [1.66213, 2.53085], 9.64257),
        ([-5.55632164, 10.6707341], 1, 13, [6, 6], [2.12735, 2.63876], 9.81848),
        ([-4.997142549, 9.52600936], 1, 17, [8, 6], [2.49835, 2.78895], 9.92245),
    ] {
        let short = with_zeros(&mirrored(&[1.0, a[0], a[1]]), moments[short_side]);
        let long = complement(&short, long_taps, moments[1 - short_side]);
        let mut pair = [short, long];
        pair.swap(0, short_side);
        assert_smoothness(&pair, Taps::Rounded, moments, exponents);
        assert_near(coding_gain(&pair, 5), gain, 1e-4);
    }
}

#[test]
fn the_rational_pairs_have_their_published_figures() {
    // The first two gains were printed for six levels.
    for (remainders, moments, exponents, gains) in [
        (["8 -31 64", "328 -697 -2626 3438 9158"], [4, 2], [1.64244, 1.93434], "9.68036 9.7094"),
        (
            ["230 -575 -271 2000 -2111 -7522", "2 -11 21"],
            [2, 6],
            [1.99074, 2.60723],
            "9.79462 9.8157",
        ),
        (
            ["5666 -28330 27711 73920 -206770 71498 371810", "2 -10 19"],
            [4, 6],
            [2.62983, 2.76203],
            "9.91125",
        ),
    ] {
        let pair =
            [0, 1].map(|side| with_zeros(&mirrored(&numbers(remainders[side])), moments[side]));
        assert_smoothness(&pair, Taps::Exact, moments, exponents);
        for (gain, levels) in numbers(gains).into_iter().zip(5..) {
            assert_near(coding_gain(&pair, levels), gain, 1e-4);
        }
    }
}

#[test]
fn selesnicks_dual_tree_loses_a_little_to_rational_taps() {
    // E1 and E2 in percent. Those in print come from mirroring the wrong filter.
    for (remainder, exponents, [peak, energy]) in [
        ("1 -1.6025 -6.005 1.2795 0.2", [2.17899, 1.0411], [3.05267, 0.0561597]),
        ("20 -32 -120 25 4", [2.18904, 1.02196], [4.27308, 0.1456]),
    ] {
        let low = with_zeros(&numbers(remainder), 3);
        let dual = complement(&low, 12, 3);
        let first = [low.clone(), modulated(&dual)];
        let second = first.each_ref().map(|taps| reversed(taps));
        let found = analyticity(&first, &second, 16).unwrap();
        assert_near(100.0 * found.peak, peak, 0.02);
        assert_near(100.0 * found.energy, energy, 0.001);
        assert_smoothness(&[low, dual], Taps::Rounded, [3, 3], exponents);
    }
}

#[test]
fn the_classical_nine_seven_has_its_published_figures() {
    let bank = wavelet("bior4.4").unwrap();
    for (low, exponent) in [(&bank.analysis()[0], 1.06835), (&bank.synthesis()[0], 1.70114)] {
        let bounds = holder(low, Taps::Rounded).unwrap();
        assert_near(bounds.upper, exponent, 1e-5);
        assert_near(bounds.lower, exponent, 1e-3);
    }
    assert_near(sobolev(&bank.analysis()[0], Taps::Rounded).unwrap(), 1.40997, 1e-5);
    let gain = coding_gain_db(&doubles(bank.analysis()), &doubles(bank.synthesis()), 5);
    assert_near(gain, 9.8703, 1e-4);
}

#[test]
fn the_rational_nine_seven_is_rougher_than_single_matrices_suggest() {
    let pair = ["9 -6 -24 86 190", "-3 -2 19 36"].map(|half| mirrored(&numbers(half)));
    assert_near(coding_gain(&pair, 5), 9.8689, 1e-4);
    let [nine, seven] = pair.map(|low| exactly(&low));
    assert_eq!([&nine, &seven].map(|low| vanishing_moments(low, Taps::Exact)), [2, 4]);
    assert_near(holder(&seven, Taps::Exact).unwrap().upper, 1.67807, 1e-5);
    assert_near(rioul_bounds(&nine, Taps::Exact, 1).unwrap().upper, 1.48409, 1e-5);
    let bounds = holder(&nine, Taps::Exact).unwrap();
    assert_near(bounds.upper, 1.3713, 1e-3);
    assert!(bounds.lower > 1.236, "{bounds:?}");
}
