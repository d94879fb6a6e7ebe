use banksmith_design::compaction::filter::{
    Factors, Product, brick_wall, by_programme, by_window, triangular,
};

use super::{ar1, assert_all_near, assert_near, assert_valid, ma1, random_process, tones, white};
use crate::common::seeded;

#[test]
fn table_3_1() {
    for (rho, taps, gain) in [
        (0.1, [0.6940928372, 0.7136056607, 0.0680132766, -0.0661535225], 1.1078),
        (0.5, [0.6817974052, 0.7258587819, 0.0663296736, -0.0623033026], 1.5283),
        (0.9, [0.6550553981, 0.7510864372, 0.0620169861, -0.0540877314], 1.9118),
    ] {
        let lags = ar1(rho).lags(4);
        let product = by_window(&lags, 2);
        assert_all_near(Factors::of(&product).minimum_phase(), &taps, 1e-8);
        assert_near(product.gain(&lags), gain, 1e-4);
    }
}

#[test]
fn example_8() {
    let lags = ma1(0.3).lags(6);
    let slope = |product: &Product| (product.gain(&lags) - 1.0) / 0.3;
    let windowed = |period| brick_wall(&lags, 4, period).times(&triangular(6, 6));
    // The transform of 4, 4, 0, …, 0, 4.
    let sequence = [1.0, 0.9106836025, 0.6666666667, 0.3333333333, 0.0, -0.2440169359];
    assert_all_near(&brick_wall(&lags, 4, 12).0, &sequence, 1e-9);
    let product = [1.0, 0.7589030021, 0.4444444444, 0.1666666667, 0.0, -0.0406694893];
    assert_all_near(&windowed(12).0, &product, 1e-9);
    for (period, expected) in [(12, 1.5178), (16, 1.481194), (4000, 1.500527)] {
        assert_near(slope(&windowed(period)), expected, 1e-4);
    }
    assert_near(slope(&by_window(&lags, 4)), 1.641, 1e-4);
    assert_near(slope(&by_programme(&lags, 4).unwrap()), 1.66757, 1e-4);
}

#[test]
fn every_size_gives_a_valid_filter() {
    let mut rng = seeded(1);
    for (channels, taps) in [(2, 2), (2, 9), (3, 4), (3, 12), (5, 11), (8, 64), (32, 96)] {
        for process in [random_process(&mut rng), tones(), white()] {
            assert_valid(&by_window(&process.lags(taps), channels), channels);
        }
    }
}
