//! Example 1 and Tables 1 and 2 of Chai, Zhang, Zhang and Mosca.

use banksmith_design::frame::{bounds, optimal_gains};
use banksmith_math::convolve;
use nalgebra::Complex;

use super::{Filters, assert_near, energy, scaled};

/// The impulse response of `numerator / (1 + feedback z^-lag)`, until it has faded.
fn recursive(numerator: &[f64], feedback: f64, lag: usize) -> Vec<f64> {
    let mut taps = numerator.to_vec();
    taps.resize(80, 0.0);
    for n in lag..taps.len() {
        taps[n] -= feedback * taps[n - lag];
    }
    taps
}

fn alternated(taps: &[f64]) -> Vec<f64> {
    taps.iter().zip([1.0, -1.0].iter().cycle()).map(|(tap, sign)| tap * sign).collect()
}

fn example_1() -> Filters {
    let low = recursive(&[0.4208, 0.4208], -0.1584, 1);
    vec![low.clone(), recursive(&[0.2452, 0.0, -0.2452], 0.5095, 2), alternated(&low)]
}

#[test]
fn example_1_has_its_bounds_and_gains() {
    let plain = bounds(&example_1(), 2);
    assert_near(plain.lower, 0.4522, 1e-4);
    assert_near(plain.upper, 1.2383, 1e-4);
    assert_near(plain.ratio(), 2.7381, 1e-4);
    let best = optimal_gains(&example_1(), 2).unwrap();
    assert_near(best.ratio, 1.3809, 1e-4);
    for (gain, expected) in best.gains.into_iter().zip([1.6619, 0.8497, 1.6619]) {
        assert_near(gain, expected, 1e-4);
    }
}

#[test]
fn one_shift_nearly_reaches_the_optimum_of_example_1() {
    let shifted = bounds(&scaled(&example_1(), &[1.0, 0.5, 1.0]), 2);
    assert_near(shifted.lower, 0.359346, 1e-5);
    assert_near(shifted.upper, 0.5, 1e-5);
    let best = optimal_gains(&example_1(), 2).unwrap();
    assert_eq!(best.shifts, [0, -1, 0]);
    assert_near(best.shifted_ratio, 1.391416, 1e-5);
}

/// Checks the plain ratio, the optimal ratio and the second gain over the first, at decimation 2
/// (Table 1) and at decimation 1 (Table 2). The tables scale each filter to unit energy.
#[track_caller]
fn check(low: &[f64], other_low: &[f64], rows: [[f64; 3]; 2]) {
    let filters = [low.to_vec(), alternated(other_low)];
    let filters = scaled(&filters, &filters.each_ref().map(|taps| 1.0 / energy(taps).sqrt()));
    for (decimation, [plain, optimal, gain]) in [2, 1].into_iter().zip(rows) {
        assert_near(bounds(&filters, decimation).ratio(), plain, 5e-4);
        let best = optimal_gains(&filters, decimation).unwrap();
        assert_near(best.ratio, optimal, 5e-4);
        if gain.is_finite() {
            assert_near(best.gains[1] / best.gains[0], gain, 5e-3 * gain);
        } else {
            assert_near(best.gains[0] / best.gains[1], 0.0, 1e-3);
        }
    }
}

#[test]
fn le_gall_4_4() {
    check(&[1., 3., 3., 1.], &[-1., 3., 3., -1.], [[4.0, 4.0, 1.0], [4.0, 2.1547, 2.0]]);
}

/// Table 2 prints 3.417, 1.3637 and 0.7773, but the bounds are exactly 32/23 and 8/3.
#[test]
fn le_gall_3_5() {
    check(&[-1., 2., 6., 2., -1.], &[1., 2., 1.], [[2.087, 2.0, 1.0215], [1.9167, 1.3632, 0.777]]);
}

/// Nine zeros at -1, and two pairs of roots of Daubechies' polynomial in `y = (2 - z - 1/z) / 4`.
fn vetterli_low_pass(roots_near: [(f64, f64); 2]) -> Vec<f64> {
    let falling = [12870.0, 6435.0, 3003.0, 1287.0, 495.0, 165.0, 45.0, 9.0, 1.0];
    let mut taps = (0..9).fold(vec![1.0], |taps, _| convolve(&taps, &[1.0, 1.0]));
    for (re, im) in roots_near {
        let mut root = Complex::new(re, im);
        for _ in 0..20 {
            let horner = |(value, slope), term| (value * root + term, slope * root + value);
            let zero = Complex::new(0.0, 0.0);
            let (value, slope): (Complex<f64>, Complex<f64>) =
                falling.into_iter().fold((zero, zero), horner);
            root -= value / slope;
        }
        let real_part = [-0.25, 0.5 - root.re, -0.25];
        let mut pair = convolve(&real_part, &real_part);
        pair[2] += root.im * root.im;
        taps = convolve(&taps, &pair);
    }
    taps
}

/// The tables print 2.3268, 2.2854 and 1.0091, and 3.1999, 2.1235 and 0.9535.
#[test]
fn vetterli_18_18() {
    let low = vetterli_low_pass([(-0.1763, 0.2200), (-0.0201, 0.3101)]);
    let other = vetterli_low_pass([(0.2044, 0.3119), (-0.2579, 0.0790)]);
    check(&low, &other, [[2.3246, 2.2819, 1.0093], [2.2399, 2.1209, 0.9538]]);
}

/// Table 2 prints 3.2537, 2.4479 and 0.7264.
#[test]
fn egger_li_4_12() {
    let low = [-5., 15., 19., -97., -26., 350., 350., -26., -97., 19., 15., -5.];
    check(&low, &[1., 3., 3., 1.], [[4.9203, 4.0, 1.1091], [3.2519, 2.4439, 0.7206]]);
}

/// Table 2 prints 2.3736, 1.5687 and 1.1311.
#[test]
fn egger_li_3_9() {
    let other = [3., -6., -16., 38., 90., 38., -16., -6., 3.];
    check(&[1., 2., 1.], &other, [[2.1204, 2.0, 0.9713], [1.8864, 1.5685, 1.1315]]);
}

/// The tables print 10.6709, 8.0052 and 0.8657, and 6.0051, 4.1718 and 1.7273.
#[test]
fn moulin_5_11() {
    let other = [-5., 20., -1., -96., 70., 280., 70., -96., -1., 20., -5.];
    check(&[1., 4., 6., 4., 1.], &other, [[10.6702, 8.0, 0.8659], [5.998, 4.1215, 2.044]]);
}

/// Undecimated, the second band is tight by itself, and the first gain is zero.
#[test]
fn moulin_1_3() {
    check(&[1., 2., 1.], &[1.], [[6.0, 5.8284, 1.1547], [3.6667, 1.0, f64::INFINITY]]);
}
