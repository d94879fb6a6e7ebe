use banksmith_design::compaction::filter::{
    Factors, Product, Repair, by_window, on_grid, optimally_windowed, triangular,
};

use super::{ar1, assert_all_near, assert_near, assert_valid, random_process};
use crate::common::seeded;

#[test]
fn table_3_1() {
    for (rho, taps, gain) in [
        (0.1, [0.5839818982, 0.7658293099, 0.2140666953, -0.1632362113], 1.1151),
        (0.5, [0.5693221037, 0.7821354608, 0.2047520302, -0.1490404954], 1.5537),
        (0.9, [0.5605331011, 0.8017336546, 0.169998239, -0.1188544843], 1.9207),
    ] {
        let lags = ar1(rho).lags(4);
        let product = on_grid(&lags, 2, 512, Repair::Triangular).unwrap();
        assert_all_near(Factors::of(&product).minimum_phase(), &taps, 1e-6);
        assert_near(product.gain(&lags), gain, 1e-4);
    }
}

#[test]
fn the_best_window_is_as_wide_as_the_grid_allows() {
    let lags = ar1(0.9).lags(4);
    let [optimal, triangle] =
        [Repair::Optimal, Repair::Triangular].map(|repair| on_grid(&lags, 2, 512, repair).unwrap());
    assert_near(optimal.gain(&lags), 1.922166, 1e-5);
    assert_near(triangle.gain(&lags), 1.920741, 1e-5);
    // Equation 3.91, read to the letter, makes the window only as long as the filter.
    let bare = triangle.0.iter().zip(triangular(4, 509)).map(|(entry, weight)| entry / weight);
    assert_near(optimally_windowed(&Product(bare.collect()), &lags, 4).gain(&lags), 1.812007, 1e-5);
}

#[test]
fn every_repair_gives_a_valid_filter() {
    let mut rng = seeded(2);
    for (channels, taps) in [(2, 10), (3, 9), (5, 13), (8, 16)] {
        let lags = random_process(&mut rng).lags(taps);
        for repair in [Repair::Lift, Repair::Triangular, Repair::Optimal] {
            assert_valid(&on_grid(&lags, channels, 64, repair).unwrap(), channels);
        }
        let dense = on_grid(&lags, channels, 1024, Repair::Lift).unwrap();
        assert!(dense.gain(&lags) > by_window(&lags, channels).gain(&lags));
    }
}
