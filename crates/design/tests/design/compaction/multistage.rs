use banksmith_design::compaction::filter::{Nested, Split, by_analysis, by_programme};

use super::{ar1, ar4, assert_all_near, assert_near, assert_valid};

const SPLIT: Split = Split { ratios: [2, 2], taps: [4, 4] };

#[test]
fn nested_stages_lie_between_single_filters_of_as_many_products_and_taps() {
    let lags = ar1(0.9).lags(10);
    for (passes, gain) in [(1, 3.6316456), (8, 3.6317401)] {
        let stage = |lags: &[f64], ratio| by_analysis(lags, ratio).unwrap();
        let product = Nested::design(&lags, SPLIT, passes, stage).product();
        assert_near(product.gain(&lags), gain, 1e-6);
        assert_valid(&product, 4);
    }
    for (taps, gain) in [(8, 3.62849), (10, 3.63562)] {
        assert_near(by_programme(&lags[..taps], 4).unwrap().gain(&lags), gain, 1e-4);
    }
}

#[test]
fn joint_stages_are_nearly_orthonormal_and_gain_from_pass_to_pass() {
    let lags = ar1(0.9).lags(10);
    let [first, later] = [1, 4].map(|passes| Nested::joint(&lags, SPLIT, passes, 2048).unwrap());
    assert!(later.stages.iter().all(|stage| stage.minimum() > -1e-12));
    let product = later.product();
    assert_all_near(&[product.0[0], product.0[4], product.0[8]], &[1.0], 1e-4);
    let gains = [first.product().gain(&lags), product.gain(&lags)];
    assert!(3.5 < gains[0] && gains[0] < gains[1] + 1e-4 && gains[1] < 3.6357, "{gains:?}");
}

#[test]
fn the_chosen_split_fills_the_taps() {
    for (channels, taps) in [(4, 8), (6, 18), (9, 27)] {
        let lags = ar4().lags(taps);
        let product = Nested::best(&lags, channels).unwrap().product();
        assert_valid(&product, channels);
        assert!(product.0.len() == taps && product.gain(&lags) > 2.0, "{product:?}");
    }
}
