use std::f64::consts::SQRT_2;

use banksmith_design::linear_phase::{Extension, LinearPhaseLattice, Padding};
use banksmith_design::rational::complementary::lagrange_pair;
use banksmith_design::{Bank, wavelet, wavelet_names};
use banksmith_math::{Rational, to_f64, to_f64s};
use num_traits::{One, Signed};

use crate::common::{bank_distance, distance, filters, fractions, random_fractions, seeded, typed};

#[test]
fn two_sections_give_the_filters_worked_by_hand() {
    // u = (1 + 3/z) + (3 + 1/z)/(2z²), and v is its reverse.
    let gains = fractions("2 4").try_into().ok();
    let lattice = LinearPhaseLattice::from_coefficients(&fractions("3 1/2"), gains).unwrap();
    assert_eq!(lattice.bank().analysis(), filters("3 9 9 3; 2 6 -6 -2"));
    assert_eq!(lattice.without_last_section().bank().analysis(), lattice.bank().analysis());
}

#[test]
fn default_gains_are_those_of_pywavelets() {
    for (coefficients, name) in [("0", "haar"), ("-3 0", "bior3.1"), ("3 1/2", "rbio3.1")] {
        let bank =
            LinearPhaseLattice::from_coefficients(&fractions(coefficients), None).unwrap().bank();
        let ideal = wavelet(name).unwrap();
        assert!(bank_distance(&bank, &ideal) < 1e-15, "{name}");
        for (built, ideal) in bank.synthesis().iter().zip(ideal.synthesis()) {
            assert!(distance(&to_f64s(built), &to_f64s(ideal)) < 1e-15, "{name}");
        }
    }
}

#[test]
fn the_even_splines_factor_exactly_and_no_other_wavelet_does() {
    let short =
        |name: &String| name.contains('.') || ["haar", "db2", "sym4", "coif1"].contains(&&**name);
    for name in wavelet_names().into_iter().filter(short) {
        let bank = wavelet(&name).unwrap();
        let even = name == "haar" || name.contains("1.") || name.contains("3.");
        let built = LinearPhaseLattice::factor(&bank).map(|lattice| lattice.bank());
        assert_eq!(built.as_ref().map(Bank::analysis), even.then(|| bank.analysis()), "{name}");
    }
}

#[test]
fn bior1_3_is_haar_and_one_step() {
    let lattice = LinearPhaseLattice::factor(&wavelet("bior1.3").unwrap()).unwrap();
    assert_eq!(lattice.coefficients(), fractions("0"));
    assert_eq!(lattice.extensions(), [Extension { target: 0, delay: 1, taps: fractions("-1/8") }]);
    assert_eq!(lattice.padding(), Padding { sample: false, beats: [0, 1] });
}

#[test]
fn rounded_pairs_factor_to_their_own_precision() {
    let irrational =
        [[10, 10], [10, 6], [18, 14], [22, 22]].map(|taps| lagrange_pair(taps, None).unwrap());
    let banks =
        irrational.into_iter().map(|bank| (bank, 1e-12)).chain([(typed("bior3.5", 6), 1e-5)]);
    for (bank, tolerance) in banks {
        let built = LinearPhaseLattice::factor(&bank).unwrap().bank();
        assert!(bank_distance(&built, &bank) < tolerance);
        assert_eq!(built.round_trip().error, 0.0);
    }
}

#[test]
fn any_coefficients_give_linear_phase_and_are_recovered() {
    let mut rng = seeded(1989);
    for sections in (1..=12).chain([32]) {
        let mut coefficients = random_fractions(&mut rng, sections, 200);
        coefficients.retain(|k| !k.abs().is_one());
        let lattice = LinearPhaseLattice::from_coefficients(&coefficients, None).unwrap();
        let bank = lattice.bank();
        let [low, high] = bank.analysis() else { panic!("not two channels") };
        assert!(low.iter().eq(low.iter().rev()));
        assert!(high.iter().cloned().eq(high.iter().rev().map(|tap| -tap)));
        assert!((to_f64(&low.iter().sum::<Rational>()) - SQRT_2).abs() < 1e-15);
        // With a unit determinant, the synthesis filters are the analysis filters modulated.
        assert!(bank.synthesis()[1].iter().map(Signed::abs).eq(low.iter().map(Signed::abs)));
        assert_eq!(bank.round_trip().error, 0.0);

        let factored = LinearPhaseLattice::factor(&bank).unwrap();
        assert_eq!(factored.coefficients(), lattice.without_last_section().coefficients());
        assert_eq!(factored.bank().analysis(), bank.analysis());
    }
}

#[test]
fn impossible_lattices_are_refused() {
    let refusal = |coefficients: &str, gains: &str| {
        let gains = fractions(gains).try_into().ok();
        LinearPhaseLattice::from_coefficients(&fractions(coefficients), gains).unwrap_err()
    };
    let (huge, large) = (format!("1{}", "0".repeat(50)), format!("1{} ", "0".repeat(30)));
    for coefficients in ["", "1/2 1", "-1", &"1/2 ".repeat(65), &huge, &large.repeat(20)] {
        assert_eq!(refusal(coefficients, "").parameter, "coefficients", "{coefficients}");
    }
    assert_eq!(refusal("1/2 -1", "").fix, "use a value near it, such as -63/64");
    assert_eq!(refusal("1/2", "1 0").parameter, "gains");
    assert_eq!(refusal("1/2", &format!("1 {huge}")).parameter, "gains");
}
