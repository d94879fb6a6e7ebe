//! What must hold for any filter.

use std::f64::consts::PI;

use banksmith_design::measures::*;
use banksmith_design::wavelet;
use banksmith_math::{Rational, to_f64s};
use rand::Rng;

use super::{assert_near, doubles, exactly, low_pass, numbers, reversed, with_zeros};
use crate::common::{fractions, noise, seeded};

#[test]
fn regularity_ignores_scale_padding_and_direction_and_gains_one_per_zero() {
    let mut rng = seeded(1);
    for _ in 0..8 {
        let length = rng.random_range(2..8);
        let mut remainder: Vec<f64> = (0..length).map(|_| rng.random_range(1..9).into()).collect();
        remainder[length / 2] = -64.0;
        let zeros = rng.random_range(0..5);
        let low = exactly(&with_zeros(&remainder, zeros));
        let smoother = exactly(&reversed(&with_zeros(&remainder, zeros + 1)));
        let scale = Rational::new((-1).into(), 3_000_000.into());
        let smoother =
            [fractions("0"), smoother.iter().map(|tap| tap * &scale).collect(), fractions("0 0")];
        let smoother = smoother.concat();
        assert_eq!(vanishing_moments(&low, Taps::Exact), zeros);
        assert_eq!(vanishing_moments(&smoother, Taps::Exact), zeros + 1);

        let exponent = sobolev(&low, Taps::Exact).unwrap();
        let rounded = exactly(&to_f64s(&smoother));
        assert_near(sobolev(&rounded, Taps::Rounded).unwrap(), exponent + 1.0, 1e-8);
        let tight = holder(&smoother, Taps::Exact).unwrap();
        let rioul = rioul_bounds(&low, Taps::Exact, 8).unwrap();
        let rising = [rioul.lower, tight.lower - 1.0, tight.upper - 1.0, rioul.upper];
        assert!(rising.is_sorted_by(|a, b| *a <= b + 1e-8), "{rising:?}");
        assert!(rioul.lower <= exponent + 1e-8 && exponent - 0.5 <= rioul.upper + 1e-8);
    }
}

#[test]
fn coding_gain_ignores_the_scale_of_each_band_and_of_the_round_trip() {
    let bank = wavelet("bior2.2").unwrap();
    let scaled = |filters, factors: [f64; 2]| {
        let bands = doubles(filters).into_iter().zip(factors);
        bands
            .map(|(taps, factor)| taps.iter().map(|tap| tap * factor).collect())
            .collect::<Vec<_>>()
    };
    let (analysis, synthesis) = (doubles(bank.analysis()), doubles(bank.synthesis()));
    let others = (scaled(bank.analysis(), [1e9, -2.0]), scaled(bank.synthesis(), [-6e-9, 3.0]));
    for levels in [1, 5, usize::MAX] {
        let gain = coding_gain_db(&analysis, &synthesis, levels);
        assert_near(coding_gain_db(&others.0, &others.1, levels), gain, 1e-9);
    }
    assert_eq!(coding_gain_db(&analysis, &synthesis, 0), 0.0);
}

#[test]
fn haar_and_a_plain_split_have_their_coding_gains_in_closed_form() {
    let gain = coding_gain_db(&["1 1", "1 -1"].map(numbers), &["1 1", "-1 1"].map(numbers), 1);
    assert_near(gain, -5.0 * (1.0 - 0.95_f64 * 0.95).log10(), 1e-12);
    let [analysis, synthesis] =
        [["1", "0 1", "0 0 1"], ["0 0 1", "0 1", "1"]].map(|side| side.map(numbers));
    assert_near(coding_gain_db(&analysis, &synthesis, 3), 0.0, 1e-12);
}

#[test]
fn a_symmetric_filter_has_a_constant_delay_whatever_pads_it() {
    let low = low_pass("bior4.4");
    assert_eq!(symmetry(&low), Symmetry::Symmetric);
    assert_eq!(symmetry(&fractions("1 0 -1 0")), Symmetry::Antisymmetric);
    assert_eq!(symmetry(&fractions("1 1 -1")), Symmetry::Neither);
    assert_eq!(asymmetry(&to_f64s(&low)), 0.0);
    let delay = group_delay(&to_f64s(&low));
    assert_near(delay.mean, 5.0, 1e-12);
    assert_near(delay.error, 0.0, 1e-12);
}

#[test]
fn an_orthogonal_low_pass_is_power_complementary() {
    let low = to_f64s(&low_pass("coif3"));
    for omega in noise(&mut seeded(2), 20) {
        assert_near(
            magnitude(&low, omega).hypot(magnitude(&low, PI - omega)),
            2.0_f64.sqrt(),
            1e-12,
        );
    }
    assert_near(stopband_db(&low, PI / 2.0), 10.0 * 2.0_f64.log10(), 1e-9);
}

#[test]
fn degenerate_filters_have_no_regularity() {
    for text in ["", "0 0", "1 -1", "1e-300 -1e-300", "NaN 1", "inf 1"] {
        let low = numbers(text);
        assert_eq!((holder_estimate(&low), scaling_function(&low, 3)), (None, None), "{text}");
        assert!(cascade(&low, &low, 3).is_empty());
        assert!(moment_tests(&low).absolute <= 1);
        assert!(!stopband_db(&low, 2.0).is_finite());
    }
    for low in ["", "0 0", "1 -1", "1 0 -1"].map(fractions) {
        for taps in [Taps::Exact, Taps::Rounded] {
            assert_eq!(vanishing_moments(&low, taps), usize::from(low.len() == 3));
            assert_eq!(
                (sobolev(&low, taps), holder(&low, taps), stability(&low, taps)),
                (None, None, None)
            );
        }
    }
    let empty = [Vec::new(), Vec::new()];
    assert_eq!(analyticity(&empty, &empty, 4), None);
    assert!(!coding_gain_db(&empty, &empty, 4).is_finite());
    assert!(!asymmetry(&[]).is_finite() && !group_delay(&[]).mean.is_finite());
}

#[test]
fn requests_beyond_the_limits_are_declined() {
    let long = exactly(&[1.0; 1024]);
    assert_eq!(vanishing_moments(&long, Taps::Rounded), 1);
    assert_eq!((sobolev(&long, Taps::Exact), holder(&long, Taps::Rounded)), (None, None));
    let haar = fractions("1 1");
    for depth in [0, 21, usize::MAX] {
        assert_eq!(rioul_bounds(&haar, Taps::Exact, depth), None);
        assert_eq!(fourier_test(&haar, Taps::Exact, depth), None);
    }
    assert!(cascade(&[1.0; 2], &[1.0; 2], usize::MAX).is_empty());
    assert_eq!(wavelet_function(&[1.0; 2], &[1.0, -1.0], 20), None);
}
