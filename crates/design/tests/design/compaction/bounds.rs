use banksmith_design::compaction::nonuniform::{Staircase, ratio_sets};
use banksmith_design::compaction::{Bounds, best_nonuniform};
use banksmith_design::paraunitary::fit::klt_variances;

use super::{ar1, ar4, assert_near, decibels, ma1, tones, white};

#[test]
fn the_ideal_coder_of_makur_and_arunkumar() {
    let gain = Bounds::of(&ar1(0.95), 2, 8).ideal;
    assert_near(-decibels(gain * (2.0 - gain)) / 2.0, 5.96, 0.005);
    assert_near(decibels(best_nonuniform(&ar1(0.95), 2).unwrap().coding_gain), 5.96183, 1e-4);
}

#[test]
fn the_eigenvalue_binds_short_filters_and_the_ideal_gain_long_ones() {
    let short = Bounds::of(&ar4(), 4, 4);
    assert_near(short.least, klt_variances(&ar4(), 4)[0] / ar4().variance(), 1e-12);
    let long = Bounds::of(&ma1(0.3), 4, 300);
    assert_near(long.eigenvalue, 1.0 + 0.6 * (std::f64::consts::PI / 301.0).cos(), 1e-12);
    assert_eq!(long.least, long.ideal);
    assert_near(Bounds::of(&white(), 4, 16).least, 1.0, 1e-12);
}

#[test]
fn tones_that_are_no_aliases_fit_in_one_band() {
    assert_near(Bounds::of(&tones(), 4, 64).ideal, 4.0, 1e-3);
    let gain = best_nonuniform(&tones(), 5).unwrap().coding_gain;
    assert!(gain.is_finite() && gain > 1e4, "{gain}");
}

#[test]
fn the_sets_of_ratios_are_few() {
    for (channels, count, largest) in [(1, 1, 1), (2, 1, 2), (3, 3, 6), (4, 14, 42), (5, 147, 1806)]
    {
        let sets = ratio_sets(channels);
        assert_eq!((sets.len(), sets.concat().into_iter().max()), (count, Some(largest)));
    }
    assert_eq!(ratio_sets(3), [[2, 3, 6], [2, 4, 4], [3, 3, 3]]);
}

#[test]
fn example_5_meets_the_ceiling_where_no_band_folds() {
    // These steps are read from equation 2.35, with c = 1/2 and d = 1/4.
    let staircase = Staircase::new(vec![1.0, 1.0, 0.5, 0.25, 0.25, 0.25]);
    let error = |ratios: [usize; 3]| 3.25 / 6.0 / staircase.coding_gain(&ratios);
    assert_near(error([6, 3, 2]), 0.45428, 1e-6);
    assert_near(error([6, 2, 3]), 0.48114, 1e-6);
    for (ratios, published) in
        [([3, 6, 2], 0.45428), ([2, 6, 3], 0.48114), ([3, 2, 6], 0.509912), ([2, 3, 6], 0.518293)]
    {
        assert!(error(ratios) < published);
    }
}

#[test]
fn the_decay_picks_the_ratios_in_example_6() {
    let check = |height: fn(f64) -> f64, ratios: [usize; 3], error| {
        let heights: Vec<f64> = (0..12).map(f64::from).map(height).collect();
        let mean = heights.iter().sum::<f64>() / 12.0;
        let best = Staircase::new(heights).best(3).unwrap();
        assert_eq!(best.ratios, ratios);
        assert_near(mean / best.coding_gain, error, 1e-6);
    };
    check(|i| 12.0 - i, [2, 3, 6], 5.444373);
    check(|i| (i + 1.0).powi(-2), [6, 3, 2], 0.040166);
    check(|i| (-i).exp2(), [3, 3, 3], 0.029297);
    check(|i| 100.0 - i, [3, 3, 3], 94.443529);
    check(|i| (i + 10.0).powi(-2), [3, 3, 3], 0.004438);
}

#[test]
fn only_the_heights_of_a_spectrum_count() {
    let [low, high] = [0.9, -0.9].map(|rho| best_nonuniform(&ar1(rho), 4).unwrap());
    assert_eq!(low.ratios, high.ratios);
    assert_near(low.coding_gain, high.coding_gain, 1e-9);
    assert_eq!(best_nonuniform(&white(), 4).unwrap().ratios, [4; 4]);
    assert_eq!(best_nonuniform(&white(), 6), None);
}
