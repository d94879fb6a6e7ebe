//! Cohen's spline pairs, and the dual of any low-pass.

use banksmith_design::designers::algebraic::{dual, null_space, spline};
use banksmith_design::measures::{Taps, stability};
use banksmith_math::{Rational, convolve};
use rand::Rng;

use super::{assert_exact, assert_refused, fraction, low_passes, moments, over};
use crate::common::{fractions, seeded};

fn radius(low: &[Rational]) -> f64 {
    stability(low, Taps::Exact).unwrap().radius
}

#[test]
fn stable_splines_have_the_known_taps_and_radii() {
    let fifteen = "35 -140 -55 920 -557 -2932 2625 8400 2625 -2932 -557 920 -55 -140 35";
    let known = [
        (1, 2, over("-1 2 6 2 -1", 8), over("1 2 1", 2), 0.542791),
        (2, 3, over("3 -9 -7 45 45 -7 -9 3", 64), over("1 3 3 1", 4), 0.784441),
        (3, 5, over(fifteen, 8192), over("1 4 6 4 1", 8), 0.620642),
    ];
    for (degree, order, analysis, synthesis, expected) in known {
        let pair = low_passes(&spline(degree, order).unwrap());
        assert!((radius(&pair[0]) - expected).abs() < 1e-5);
        assert_eq!(pair, [analysis, synthesis]);
    }
}

/// Cohen gives the least orders as 2, 2 and 4, of which the last two fail his own test.
#[test]
fn unstable_splines_are_refused_with_the_least_stable_order() {
    assert_refused(spline(1, 1), "order", "no vanishing moment", "use order 2");
    assert_refused(spline(3, 0), "order", "no vanishing moment", "use order 5");
    assert_refused(spline(2, 2), "order", "not stable", "use order 3");
    assert_refused(spline(3, 4), "order", "not stable", "use order 5");
}

#[test]
fn splines_are_exact_and_dyadic_up_to_the_limits() {
    for (degree, order) in [(0, 1), (0, 4), (1, 7), (4, 8), (5, 12), (12, 24)] {
        let bank = spline(degree, order).unwrap();
        assert_exact(&bank);
        assert_eq!(moments(&bank), [2 * order - degree - 1, degree + 1]);
        assert_eq!(low_passes(&bank).map(|low| low.len()), [4 * order - degree - 2, degree + 2]);
        assert!(bank.analysis()[0].iter().all(|tap| tap.denom().magnitude().count_ones() == 1));
    }
    assert_refused(spline(usize::MAX, 3), "degree", "no order", "use degree 12");
    assert_refused(spline(1, usize::MAX), "order", "at most", "use order 24");
}

#[test]
fn the_dual_of_a_b_spline_is_the_spline_pair() {
    for (degree, order) in [(0, 1), (0, 3), (1, 2), (1, 4), (2, 3), (3, 5), (4, 8)] {
        let known = spline(degree, order).unwrap();
        let [analysis, synthesis] = low_passes(&known);
        assert_eq!(dual(&synthesis, analysis.len()).unwrap().analysis(), known.analysis());
    }
}

#[test]
fn each_of_neckels_filters_is_the_dual_of_the_other() {
    let (nine, seven) = ("9 -6 -24 86 190 86 -24 -6 9", "-3 -2 19 36 19 -2 -3");
    let pair = |given, taps| low_passes(&dual(&fractions(given), taps).unwrap());
    assert_eq!(pair(seven, 9), [over(nine, 320), over(seven, 32)]);
    assert_eq!(pair(nine, 7), [over(seven, 64), over(nine, 160)]);
}

#[test]
fn a_dual_may_be_much_shorter_than_its_filter() {
    let bank = dual(&fractions("0 0 -3 6 16 -38 -90 -38 16 6 -3 0"), 3).unwrap();
    assert_eq!(low_passes(&bank)[0], over("1 2 1", 4));
}

#[test]
fn the_dual_of_an_orthogonal_filter_is_its_reverse() {
    let known = null_space(&fractions("12 5"), &fraction("-1/2")).unwrap();
    assert_eq!(dual(&known.synthesis()[0], 6).unwrap().analysis(), known.analysis());
}

#[test]
fn duals_of_lopsided_filters_are_exact_and_stable() {
    let mut rng = seeded(5);
    for taps in 10..20 {
        let lopsided = format!("{} 16 {}", rng.random_range(-6..-2), rng.random_range(-2..0));
        let given = convolve::<Rational>(&fractions("1 2 1"), &fractions(&lopsided));
        let bank = dual(&given, taps).unwrap();
        assert_exact(&bank);
        let [analysis, _] = low_passes(&bank);
        assert!(analysis.len() <= taps && radius(&analysis) < 1.0);
        assert!(moments(&bank)[0] >= taps - (taps + 4) / 2);
    }
}

#[test]
fn a_length_without_a_stable_dual_is_refused_with_the_nearest() {
    let cubic = fractions("1 4 6 4 1");
    assert_refused(dual(&cubic, 11), "taps", "not stable", "use 13 taps");
    assert_refused(dual(&cubic, 1), "taps", "no solution", "use 13 taps");
    assert_refused(dual(&cubic, 0), "taps", "from 1 to 32", "use 13 taps");
    assert_refused(dual(&cubic, usize::MAX), "taps", "from 1 to 32", "use 32 taps");
    let smooth = fractions("1 8 28 56 70 56 28 8 1");
    assert_refused(dual(&smooth, 11), "taps", "not stable", "no dual up to 32 taps");
}

#[test]
fn a_low_pass_without_any_stable_dual_is_refused() {
    let of = |taps: &str| dual(&fractions(taps), 8);
    for taps in ["", "0 0", "3", "1 -1"] {
        assert_refused(of(taps), "low_pass", "two or more taps", "1, 2, 1");
    }
    assert_refused(of("1 3 1"), "low_pass", "equal sums", "tap 1, counting from 0, exactly 2");
    assert_refused(of("1 1 1 1"), "low_pass", "no dual", "1, 2, 1");
    assert_refused(of("-1 3 3 -1"), "low_pass", "not stable", "convolve");
    assert_refused(of(&"1 ".repeat(34)), "low_pass", "34 taps", "at most 32");
}
