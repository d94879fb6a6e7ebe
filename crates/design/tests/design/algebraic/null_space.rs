//! Mansour's parametrisation of orthogonal filters.

use banksmith_design::designers::algebraic::{null_space, null_space_parameters};
use banksmith_design::{Bank, wavelet};
use banksmith_math::{Rational, from_f64, to_f64, to_f64s};

use super::{assert_exact, assert_refused, fraction, low_passes, moments, over};
use crate::common::{distance, fractions, random_fractions, seeded};

fn synthesis(vector: &str, sigma: &str) -> Vec<Rational> {
    null_space(&fractions(vector), &fraction(sigma)).unwrap().synthesis()[0].clone()
}

/// The largest difference between the synthesis low-passes, at a sum of √2.
fn shape_distance(a: &Bank, b: &Bank) -> f64 {
    let [a, b] = [a, b].map(|bank| {
        let taps = to_f64s(&bank.synthesis()[0]);
        taps.iter().map(|tap| tap * 2_f64.sqrt() / taps.iter().sum::<f64>()).collect::<Vec<_>>()
    });
    distance(&a, &b)
}

#[test]
fn small_parameters_give_the_known_fractions() {
    assert_eq!(synthesis("1 1", "3"), over("1 1 6 12 3 -3", 10));
    let ten = "465228 348921 977066 674646 1163712 1419416 -1241878 1418038 1070097 -1426796";
    assert_eq!(synthesis("1 2 3 4", "2"), over(ten, 2434225));
    assert_eq!(synthesis("-1/7 -2/7 -3/7 -4/7", "2"), over(ten, 2434225));
}

#[test]
fn six_taps_follow_the_closed_form() {
    let mut rng = seeded(2);
    for _ in 0..20 {
        let [v1, v2, s] = &random_fractions(&mut rng, 3, 200)[..] else { unreachable!() };
        let (a, b) = (v1 + v2 - s * v1 + s * v2, v1 - v2 + s * v1 + s * v2);
        // Mansour's table leaves this factor out of the middle taps.
        let energy = v1 * v1 + v2 * v2;
        let taps =
            [v2 * &a, v1 * &a, (s * s - s) * &energy, (s * s + s) * &energy, v1 * &b, -v2 * &b];
        let expected = taps.map(|tap| tap / (&energy * (s * s + fraction("1"))));
        assert_eq!(null_space(&[v1.clone(), v2.clone()], s).unwrap().synthesis()[0], expected);
    }
}

#[test]
fn any_parameters_give_an_exactly_orthogonal_bank() {
    let mut rng = seeded(3);
    for entries in (1..=8).chain([15]) {
        let values = random_fractions(&mut rng, entries + 1, 200);
        let bank = null_space(&values[1..], &values[0]).unwrap();
        assert_exact(&bank);
        let [analysis, synthesis] = low_passes(&bank);
        assert_eq!(analysis.len(), 2 * entries + 2);
        assert!(analysis.iter().rev().map(|tap| tap + tap).eq(synthesis));
        assert!(moments(&bank)[0] >= 1);
    }
}

#[test]
fn daubechies_filters_have_the_known_parameters() {
    let db3 = ("db3", &[0.92450814, 0.38116231][..], -0.5460964);
    let db5 = ("db5", &[0.32201136, 0.73804789, 0.57314904, 0.15196768][..], 0.00928312);
    for (name, vector, sigma) in [db3, db5] {
        let known = wavelet(name).unwrap();
        let exact: Vec<_> = vector.iter().map(|&entry| from_f64(entry).unwrap()).collect();
        let bank = null_space(&exact, &from_f64(sigma).unwrap()).unwrap();
        assert!(shape_distance(&bank, &known) < 1e-6, "{name}");
        let found = null_space_parameters(&known.synthesis()[0]).unwrap();
        assert!(distance(&to_f64s(&found.0), vector) < 1e-7, "{name}");
        assert!((to_f64(&found.1) - sigma).abs() < 1e-7, "{name}");
    }
}

#[test]
fn recovered_parameters_return_the_filter() {
    let mut rng = seeded(4);
    let random = (1..=6).map(|entries| {
        let values = random_fractions(&mut rng, entries + 1, 200);
        null_space(&values[1..], &values[0]).unwrap()
    });
    let named = ["db2", "db4", "db10", "sym4", "sym8", "coif2"].map(|name| wavelet(name).unwrap());
    for bank in random.chain(named) {
        let (vector, sigma) = null_space_parameters(&bank.synthesis()[0]).unwrap();
        assert!(shape_distance(&null_space(&vector, &sigma).unwrap(), &bank) < 1e-6);
    }
}

#[test]
fn unusable_parameters_and_filters_are_refused() {
    let bank = |vector: &str, sigma: &str| null_space(&fractions(vector), &fraction(sigma));
    let huge = "9".repeat(40);
    assert_refused(bank("", "1"), "vector", "from 1 to 15", "give it 1,");
    assert_refused(bank(&"1 ".repeat(16), "1"), "vector", "from 1 to 15", "give it 15,");
    for singular in ["0", "0 0", "1 2 0 0"] {
        assert_refused(bank(singular, "1"), "vector", "two zeros", "last entry 1");
    }
    assert_refused(bank(&format!("1 1/{huge}"), "1"), "vector", "128 bits", "19 digits");
    assert_refused(bank("1 1", &huge), "sigma", "128 bits", "19 digits");
    assert_refused(null_space_parameters(&fractions("1 2 1")), "low_pass", "even", "use 4 taps");
    for taps in ["1 3 3 1", "0 0 0 0", "1 -1 1 -1"] {
        assert_refused(
            null_space_parameters(&fractions(taps)),
            "low_pass",
            "no param",
            "orthogonal",
        );
    }
}
