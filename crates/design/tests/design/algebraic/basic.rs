//! Neckels' designs from basic filters.

use banksmith_design::designers::algebraic::{basic_orthogonal, basic_pair, basic_weights};
use banksmith_design::measures::{Taps, coding_gain_db, holder, sobolev};
use banksmith_design::{Bank, wavelet};
use banksmith_math::{Rational, convolve, to_f64s};
use rand::Rng;

use super::{assert_exact, assert_refused, fraction, low_passes, moments, over};
use crate::common::{bank_distance, distance, fractions, seeded};

/// The sum of the symmetric basic filters of this degree with these λ.
fn from_lambdas(lambdas: &str, degree: usize) -> Vec<Rational> {
    let mut taps = vec![fraction("0"); degree + 1];
    for (k, lambda) in fractions(lambdas).into_iter().enumerate() {
        let factors = (0..degree).map(|n| fractions(if n < 2 * k { "1 -1" } else { "1 1" }));
        let term = factors.fold(vec![lambda], |term, factor| convolve::<Rational>(&term, &factor));
        taps.iter_mut().zip(term).for_each(|(tap, term)| *tap += term);
    }
    taps
}

fn coding_gain(bank: &Bank) -> f64 {
    let doubles =
        |side: &[Vec<Rational>]| side.iter().map(|taps| to_f64s(taps)).collect::<Vec<_>>();
    coding_gain_db(&doubles(bank.analysis()), &doubles(bank.synthesis()), 5)
}

#[test]
fn eight_taps_have_the_weights_in_radicals() {
    let u = (154.0 + 42.0 * 15_f64.sqrt()).cbrt();
    let inner = 18.0 * 105_f64.sqrt() / (7.0 + u - 14.0 / u).sqrt();
    let first = (21.0 + 3.0 * u - 42.0 / u).sqrt() + (42.0 - 3.0 * u + 42.0 / u + inner).sqrt();
    let first = first / 384.0;
    let radicals = [1.0 / 128.0, first, 64.0 * first * first - 7.0 / 256.0, 35_f64.sqrt() / 128.0];
    let decimals = [0.0078125, 0.038978231039949, 0.069891609680234, 0.046219373305466];
    let weights = basic_weights(8).unwrap();
    assert!(distance(&weights, &radicals) < 1e-12 && distance(&weights, &decimals) < 1e-12);
}

#[test]
fn ten_taps_have_the_known_weights() {
    let weights: Vec<_> = basic_weights(10).unwrap().iter().map(|weight| weight * 512.0).collect();
    assert!(distance(&weights, &[1.0, 6.61218396, 17.36048839, 21.76561503, 11.22497216]) < 1e-7);
}

#[test]
fn three_weights_have_closed_forms_at_every_length() {
    for n in (5..30).step_by(2) {
        let (weights, unit) = (basic_weights(n + 1).unwrap(), 0.5_f64.powi(n as i32));
        let binomial: f64 = (0..n / 2).map(|k| (n - k) as f64 / (k + 1) as f64).product();
        let second = weights[1] * weights[1] / (2.0 * unit) - n as f64 * unit / 2.0;
        for (l, expected) in [(0, unit), (2, second), (n / 2, unit * binomial.sqrt())] {
            assert!((weights[l] / expected - 1.0).abs() < 1e-13, "{n} {l}");
        }
    }
}

#[test]
fn the_orthogonal_solutions_are_daubechies_filters() {
    for order in (1..=10).chain([20, 38]) {
        let known = wavelet(&format!("db{order}")).unwrap();
        assert!(bank_distance(&basic_orthogonal(2 * order).unwrap(), &known) < 1e-15, "{order}");
    }
}

#[test]
fn the_longest_orthogonal_filter_converges() {
    assert!(basic_orthogonal(128).unwrap().round_trip().error < 1e-14);
}

#[test]
fn impossible_orthogonal_lengths_are_refused() {
    for (taps, fix) in [(0, "use 2 "), (7, "use 8 "), (130, "use 128 "), (usize::MAX, "use 128 ")] {
        assert_refused(basic_orthogonal(taps), "taps", "even", fix);
    }
}

#[test]
fn the_most_moments_give_the_classical_pairs() {
    for (taps, name) in [([9, 7], "bior4.4"), ([7, 9], "rbio4.4"), ([9, 11], "bior5.5")] {
        let [ours, known] = [basic_pair(taps, None, None).unwrap(), wavelet(name).unwrap()];
        for (ours, known) in low_passes(&ours).iter().zip(low_passes(&known)) {
            assert!(distance(&to_f64s(ours), &to_f64s(&known)) < 1e-15, "{name}");
        }
    }
    let bank = basic_pair([17, 11], Some([8, 6]), None).unwrap();
    assert!(bank_distance(&bank, &wavelet("bior6.8").unwrap()) < 1e-15);
    let bank = basic_pair([5, 3], None, None).unwrap();
    assert_eq!(low_passes(&bank), [over("-1 2 6 2 -1", 8), over("1 2 1", 2)]);
}

#[test]
fn the_classical_nine_seven_has_its_printed_figures() {
    let bank = basic_pair([9, 7], None, None).unwrap();
    let [nine, seven] = low_passes(&bank);
    assert!((holder(&nine, Taps::Rounded).unwrap().upper - 1.068).abs() < 1e-3);
    assert!((holder(&seven, Taps::Rounded).unwrap().upper - 1.701).abs() < 1e-3);
    assert!((sobolev(&nine, Taps::Rounded).unwrap() - 1.41).abs() < 5e-3);
    assert!((coding_gain(&bank) - 9.8703).abs() < 1e-3);
}

#[test]
fn the_sweep_finds_neckels_rational_nine_seven() {
    let bank = basic_pair([9, 7], Some([2, 4]), None).unwrap();
    let [nine, seven] = low_passes(&bank);
    assert_eq!(nine, over("9 -6 -24 86 190 86 -24 -6 9", 320));
    assert_eq!(seven, over("-3 -2 19 36 19 -2 -3", 32));
    assert_eq!(nine, from_lambdas("1/256 -3/256 9/256 1/1280", 8));
    assert_eq!(over("-3 -2 19 36 19 -2 -3", 64), from_lambdas("1/64 -1/16", 6));
    assert_eq!(convolve::<Rational>(&nine, &seven)[7], fraction("1"));
    assert_eq!(moments(&bank), [2, 4]);
    assert_exact(&bank);
    assert!((coding_gain(&bank) - 9.8689).abs() < 1e-3);

    // The printed 1.48409 counts single matrices only, and longer products lower it.
    let rougher = holder(&nine, Taps::Exact).unwrap();
    assert!(1.235 < rougher.upper && rougher.upper < 1.3723, "{rougher:?}");
    assert!((holder(&seven, Taps::Exact).unwrap().upper - 1.67807).abs() < 1e-4);

    let given = basic_pair([9, 7], Some([2, 4]), Some(fraction("-1/16"))).unwrap();
    assert_eq!(given.analysis(), bank.analysis());
}

#[test]
fn a_weight_selects_the_interpolating_thirteen_seven() {
    let bank = basic_pair([13, 7], Some([4, 4]), Some(fraction("-3/64"))).unwrap();
    let thirteen = over("-1 0 18 -16 -63 144 348 144 -63 -16 18 0 -1", 512);
    assert_eq!(low_passes(&bank), [thirteen, over("-1 0 9 16 9 0 -1", 16)]);
}

#[test]
fn beside_a_b_spline_the_other_filter_has_the_free_weight() {
    let bank = basic_pair([9, 3], Some([2, 2]), Some(fraction("1/256"))).unwrap();
    let nine = from_lambdas("1/256 -5/256 11/256 1/256", 8);
    assert_eq!(low_passes(&bank), [nine, over("1 2 1", 2)]);
}

#[test]
fn swept_and_chosen_weights_give_exact_symmetric_pairs() {
    let mut rng = seeded(1);
    #[rustfmt::skip]
    let families = [
        ([7, 5], [2, 2]), ([7, 9], [4, 2]), ([9, 3], [2, 2]), ([11, 9], [2, 6]), ([13, 7], [4, 4]),
        ([13, 11], [2, 8]), ([15, 9], [4, 6]), ([5, 15], [4, 4]), ([31, 13], [10, 10]),
    ];
    for (taps, wanted) in families {
        let numerator = 2 * rng.random_range(-5..-2) + 1;
        let b_spline = (0..2).any(|side| taps[side] == wanted[side] + 1);
        let length = if b_spline { taps[0].max(taps[1]) } else { taps[0].min(taps[1]) };
        let chosen = Rational::new(numerator.into(), (1_i64 << length).into());
        for weight in [None, Some(chosen)] {
            let bank = basic_pair(taps, Some(wanted), weight).unwrap();
            assert_exact(&bank);
            for (side, low) in low_passes(&bank).iter().enumerate() {
                assert!(low.len() == taps[side] && low.iter().eq(low.iter().rev()), "{taps:?}");
                assert!(moments(&bank)[side] >= wanted[side], "{taps:?}");
            }
        }
    }
}

#[test]
fn other_lengths_have_maximal_pairs() {
    for taps in [[7, 5], [13, 7], [11, 9], [13, 11], [3, 29], [21, 19], [31, 9]] {
        let bank = basic_pair(taps, None, None).unwrap();
        assert_eq!(low_passes(&bank).map(|low| low.len()), taps);
        assert!(bank.round_trip().error < 1e-12, "{taps:?}");
    }
}

#[test]
fn impossible_pairs_are_refused_with_the_nearest() {
    assert_refused(basic_pair([9, 5], None, None), "taps", "multiple of 4", "[11, 5]");
    assert_refused(basic_pair([usize::MAX, 0], None, None), "taps", "odd", "[31, 5]");
    let with_moments = |taps, moments| basic_pair(taps, Some(moments), None);
    assert_refused(with_moments([9, 7], [4, 5]), "moments", "2, 4, 6", "[4, 4]");
    assert_refused(with_moments([9, 7], [2, 2]), "moments", "add up to 8, or to 6", "[2, 4]");
    assert_refused(with_moments([9, 7], [usize::MAX - 1; 2]), "moments", "add up", "use moments");
    assert_refused(with_moments([13, 7], [6, 4]), "moments", "no real pair", "[4, 4]");
    assert_refused(with_moments([11, 9], [4, 4]), "moments", "no rational pair", "[6, 4]");
    let with_weight = |taps, moments, weight| basic_pair(taps, moments, Some(fraction(weight)));
    assert_refused(with_weight([9, 7], None, "1/8"), "weight", "no weight free", "[2, 4]");
    assert_refused(with_weight([5, 3], None, "1/8"), "weight", "no weight free", "leave it out");
    assert_refused(with_weight([9, 7], Some([2, 4]), "1/64"), "weight", "infinite", "-1/16");
    let huge = "9".repeat(40);
    assert_refused(with_weight([9, 7], Some([2, 4]), &huge), "weight", "128 bits", "19 digits");
}
