//! Counting and dividing out the zeros at -1.

use banksmith_design::measures::*;
use banksmith_design::{wavelet, wavelet_names};
use banksmith_math::{Complex, Fixed, Rational, complex_sqrt, convolve, roots, to_f64s};
use num_traits::One;

use super::{assert_near, exactly, low_pass, modulated, numbers};
use crate::common::fractions;

/// The zeros of the analysis low-pass, as the name states them.
fn named_moments(name: &str) -> usize {
    let family = name.trim_end_matches(|c: char| !c.is_alphabetic());
    let order = |index| name[family.len()..].split('.').nth(index).unwrap().parse().unwrap();
    match (name, family) {
        ("dmey", _) => 0,
        ("haar", _) => 1,
        // This pair is named for having nearly equal lengths.
        ("bior5.5", _) => 4,
        ("rbio5.5", _) => 6,
        (_, "coif") => 2 * order(0),
        (_, "bior") => order(1),
        _ => order(0),
    }
}

#[test]
fn rounding_hides_no_moment_of_a_named_wavelet() {
    for name in wavelet_names() {
        assert_eq!(
            vanishing_moments(&low_pass(&name), Taps::Rounded),
            named_moments(&name),
            "{name}"
        );
    }
    assert!(vanishing_moments(&low_pass("db10"), Taps::Exact) < 2);
}

/// The Daubechies filter with any number of moments, rounded to doubles.
fn daubechies(moments: usize) -> Vec<Rational> {
    let binomials = (0..moments).scan(Rational::one(), |binomial, k| {
        let next = &*binomial * Rational::new((moments + k).into(), (k + 1).into());
        Some(Fixed::from(&std::mem::replace(binomial, next)))
    });
    let zeros = roots(&binomials.collect::<Vec<_>>()).unwrap().into_iter().map(|y| {
        let mean = Complex::one() - (&y + &y);
        let offset = complex_sqrt(&(&mean * &mean - Complex::one()));
        std::cmp::min_by_key(&mean + &offset, &mean - &offset, Complex::norm_sqr)
    });
    let zeros = zeros.chain(std::iter::repeat_n(-Complex::one(), moments));
    let taps = zeros.fold(vec![Complex::one()], |product, zero| {
        convolve::<Complex>(&product, &[-zero, Complex::one()])
    });
    exactly(&taps.iter().map(|tap| tap.re.to_f64()).collect::<Vec<_>>())
}

#[test]
fn regularity_survives_dividing_out_seventy_zeros() {
    // The exponents come from a power iteration in integers on the exact half-band filter.
    for (moments, exponent) in [(20, 5.6930239), (21, 5.9161133), (38, 9.6384718), (70, 16.4873138)]
    {
        let low = daubechies(moments);
        assert_eq!(vanishing_moments(&low, Taps::Rounded), moments);
        assert_near(sobolev(&low, Taps::Rounded).unwrap(), exponent, 1e-6);
        // For long filters both exponents follow from the gain at 2π/3 alone.
        assert_near(rioul_bounds(&low, Taps::Rounded, 1).unwrap().upper, exponent, 2e-3);
    }
}

#[test]
fn both_of_taswells_tests_find_sixteen_moments_in_32_taps() {
    for name in ["db16", "sym16"] {
        let high = to_f64s(&wavelet(name).unwrap().analysis()[1]);
        assert_eq!(moment_tests(&high), MomentTests { absolute: 16, jump: 16 }, "{name}");
    }
}

#[test]
fn the_jump_outlasts_the_absolute_test() {
    let tests = moment_tests(&modulated(&to_f64s(&low_pass("db30"))));
    assert_eq!(tests.jump, 30);
    assert!(tests.absolute < 20);
}

#[test]
fn exact_zeros_make_no_false_jump() {
    for (high, moments) in [("1 -1", 1), ("0 -1 2 -1", 2), ("1 -4 6 -4 1", 4), ("-1 3 -1", 0)] {
        assert_eq!(moment_tests(&numbers(high)), MomentTests { absolute: moments, jump: moments });
    }
}

#[test]
fn sum_rules_count_from_the_first_tap_at_unit_energy() {
    let low = fractions("0 -1 -2 -1 0");
    assert_eq!([0, 1].map(|order| sum_rule(&low, order)), [0.0, 0.0]);
    assert_near(sum_rule(&low, 2), 2.0 / 6.0_f64.sqrt(), 1e-15);
}
