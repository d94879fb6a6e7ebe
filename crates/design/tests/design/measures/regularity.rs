//! Smoothness and stability: Rioul (1993), Taswell (1998), Cohen (1992), Lewis and Knowles (1992).

use std::f64::consts::PI;

use banksmith_design::measures::*;
use banksmith_math::{Rational, convolve, to_f64s};

use super::{assert_near, exactly, low_pass, numbers, restored, with_zeros};
use crate::common::fractions;

/// The Daubechies filters from db2 up.
fn daubechies() -> impl Iterator<Item = Vec<Rational>> {
    (2..).map(|moments| low_pass(&format!("db{moments}")))
}

#[test]
fn daubechies_filters_have_their_sobolev_exponents() {
    let exponents = numbers("1 1.415 1.7756 2.0968 2.3884 2.6587 2.9147 3.1617 3.4027");
    for (exponent, low) in exponents.into_iter().zip(daubechies()) {
        assert_near(sobolev(&low, Taps::Rounded).unwrap(), exponent, 1e-4);
    }
}

#[test]
fn daubechies_filters_have_taswells_table() {
    let least = numbers(
        "0.55 1.078 1.481 1.834 2.132 2.326 2.732 2.816 3.254 3.086 3.656 3.574 4.083 4.417
         4.575 4.629 4.911 5.357 5.401 5.833 5.952 6.269 6.362",
    );
    let median = numbers(
        "0.55 1.089 1.608 1.954 2.184 2.485 2.836 3.131 3.363 3.61 3.773 3.952 4.309 4.466
         4.801 4.978 5.197 5.45 5.573 5.96 6.167 6.495 6.638",
    );
    let greatest = numbers(
        "0.55 1.105 1.663 2.102 2.201 2.814 2.968 3.422 3.474 3.901 4.095 4.503 4.723 4.486
         4.905 5.069 5.649 5.981 6.286 6.199 6.269 6.766 7.208",
    );
    let upper = numbers(
        "0.55 1.088 1.618 1.969 2.189 2.46 2.761 3.074 3.381 3.603 3.833 4.073 4.317 4.558
         4.791 5.014 5.239 5.465 5.691 5.916 6.138 6.36 6.581",
    );
    // The table divides six iterations by five, and ends at db18.
    let lower = numbers(
        "0.55 1.0727 1.5932 1.8807 2.1062 2.3819 2.6822 2.944 3.1994 3.44 3.662 3.8893 4.118
         4.3438 4.5607 4.7795 4.9983",
    );
    for (row, low) in daubechies().take(upper.len()).enumerate() {
        let estimate = holder_estimate(&to_f64s(&low)).unwrap();
        assert_near(estimate.least, least[row], 1e-3);
        assert_near(estimate.median, median[row], 1e-3);
        assert_near(estimate.greatest, greatest[row], 1e-3);
        let bounds = rioul_bounds(&low, Taps::Rounded, 6).unwrap();
        assert_near(bounds.upper, upper[row], 1e-3);
        if let Some(&lower) = lower.get(row) {
            assert_near(bounds.lower, lower, 1e-3);
        }
    }
}

#[test]
fn an_estimate_that_rounding_would_decide_is_withheld() {
    assert_eq!(holder_estimate(&to_f64s(&low_pass("db38"))), None);
}

#[test]
fn longer_products_tighten_riouls_bounds_for_sixteen_taps() {
    for (name, lower, upper) in [("sym8", 2.7155, 2.75), ("db8", 2.7358, 2.7608)] {
        let low = low_pass(name);
        let rioul = rioul_bounds(&low, Taps::Rounded, 20).unwrap();
        assert_near(rioul.lower, lower, 1e-4);
        assert_near(rioul.upper, upper, 1e-4);
        let tight = holder(&low, Taps::Rounded).unwrap();
        assert_near(tight.upper, upper, 1e-4);
        assert_near(tight.lower, upper, 5e-3);
    }
}

#[test]
fn riouls_six_taps_are_barely_continuous() {
    let printed = numbers("0.593705 0.686727 0.303456 -0.143931 -0.190054 0.16431");
    let low = restored(&printed, 1);
    let bounds = rioul_bounds(&low, Taps::Rounded, 20).unwrap();
    assert_near(bounds.lower, 0.1954, 1e-4);
    assert_near(bounds.upper, 0.2522, 1e-4);
    assert_near(sobolev(&low, Taps::Rounded).unwrap() - 0.5, -0.0715, 1e-4);
    assert_near(stopband_db(&printed, 0.6 * PI), -10.0 * 0.092372_f64.log10(), 0.01);
}

#[test]
fn filters_without_a_vanishing_moment_diverge() {
    let low = fractions("7 7 1 -1");
    assert_near(rioul_bounds(&low, Taps::Exact, 18).unwrap().lower, -0.1217, 1e-4);
    assert!(holder(&low, Taps::Exact).unwrap().upper < 0.0);
    assert!(sobolev(&low, Taps::Exact).unwrap() < 0.0);
    assert_eq!(stability(&low, Taps::Exact), None);

    // The minimum-phase filter of Smith and Barnwell for a stopband from 0.6π, by SciPy.
    let low = numbers(
        "0.288303 0.649197 0.605534 0.095641 -0.258406 -0.098600 0.145433 0.068438 -0.092081
         -0.041655 0.060306 0.022107 -0.039019 -0.011144 0.032827 -0.014578",
    );
    assert_near(stopband_db(&low, 0.6 * PI), 25.686, 0.02);
    assert_near(magnitude(&low, PI) / magnitude(&low, 0.0), 0.052, 1e-3);
    let lower = rioul_bounds(&exactly(&low), Taps::Exact, 12).unwrap().lower;
    assert!((-0.158..=-0.125).contains(&lower), "{lower}");
}

#[test]
fn the_multiplierless_four_taps_keep_both_moments() {
    let low = fractions("11/32 19/32 5/32 -3/32");
    assert_eq!(vanishing_moments(&low, Taps::Exact), 2);
    assert_near(holder(&low, Taps::Exact).unwrap().upper, 0.5406, 1e-4);
}

#[test]
fn splines_are_as_smooth_as_their_degree() {
    for degree in [0, 1, 3, 40] {
        let low = exactly(&with_zeros(&[1.0], degree + 1));
        for taps in [Taps::Exact, Taps::Rounded] {
            let bounds = holder(&low, taps).unwrap();
            assert_near(bounds.lower, degree as f64, 1e-9);
            assert_near(bounds.upper, degree as f64, 1e-9);
            assert_near(sobolev(&low, taps).unwrap(), degree as f64 + 0.5, 1e-9);
            assert_eq!(stability(&low, taps), Some(Stability { radius: 0.5, sufficient: true }));
        }
    }
}

/// The dual of the spline of this degree: cos(ω/2)^(2·order - degree - 1) P(sin²(ω/2)).
fn spline_dual(degree: usize, order: usize) -> Vec<Rational> {
    let binomial = |k| (1..=k).fold(1, |product, j| product * (order - 1 + j) / j) as f64;
    let remainder = (0..order - 1).rev().fold(vec![binomial(order - 1)], |sum, k| {
        let mut sum = convolve::<f64>(&sum, &[-0.25, 0.5, -0.25]);
        sum[order - 1 - k] += binomial(k);
        sum
    });
    exactly(&with_zeros(&remainder, 2 * order - degree - 1))
}

#[test]
fn spline_duals_are_stable_from_orders_two_three_and_five() {
    for (degree, order, radius) in
        [(1, 2, 0.542791), (2, 2, 2.171165), (2, 3, 0.784441), (3, 4, 1.332128), (3, 5, 0.620642)]
    {
        let found = stability(&spline_dual(degree, order), Taps::Exact).unwrap();
        assert_near(found.radius, radius, 1e-5);
        // Of the stable ones, only the 5/3 pair has a spectrum that decays fast enough.
        assert_eq!(found.sufficient, degree == 1);
    }
}

#[test]
fn the_fourier_test_has_cohens_bounds() {
    for (degree, order, bounds, limit) in
        [(1, 2, [3.0, 2.5468, 2.5343], 2.8284), (2, 3, [10.0, 6.9076, 6.8316], 5.6569)]
    {
        for (levels, bound) in [1, 2, 4].into_iter().zip(bounds) {
            let test = fourier_test(&spline_dual(degree, order), Taps::Exact, levels).unwrap();
            assert_near(test.bound, bound, 1e-3);
            assert_near(test.limit, limit, 1e-4);
        }
    }
}

#[test]
fn a_stretched_haar_filter_is_on_the_unstable_edge() {
    let found = stability(&fractions("1 0 0 1"), Taps::Exact);
    assert_eq!(found, Some(Stability { radius: 1.0, sufficient: false }));
}
