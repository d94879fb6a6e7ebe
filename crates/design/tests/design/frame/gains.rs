use banksmith_design::frame::{Gains, bounds, optimal_gains};
use rand::Rng;

use super::{analysis, assert_near, lapped, no_banks, random, scaled};
use crate::common::seeded;

fn powers(shifts: &[i32]) -> Vec<f64> {
    shifts.iter().map(|&shift| 2.0_f64.powi(shift)).collect()
}

/// The gains, once all that they claim has been measured.
fn checked(filters: &[Vec<f64>], decimation: usize) -> Gains {
    let best = optimal_gains(filters, decimation).unwrap();
    let reached = bounds(&scaled(filters, &best.gains), decimation);
    assert_near(reached.lower, 1.0, 1e-6);
    assert_near(reached.upper / best.ratio, 1.0, 1e-6);
    let shifted = bounds(&scaled(filters, &powers(&best.shifts)), decimation);
    assert_near(shifted.ratio() / best.shifted_ratio, 1.0, 1e-6);
    assert!(best.ratio <= best.shifted_ratio);
    assert!(best.shifted_ratio <= bounds(filters, decimation).ratio());
    assert_eq!(best.shifts.iter().max(), Some(&0));
    best
}

#[test]
fn a_tight_frame_keeps_its_gains() {
    let best = checked(&analysis("db4"), 1);
    assert_eq!(best.shifts, [0, 0]);
    best.gains.iter().for_each(|&gain| assert_near(gain, 0.5_f64.sqrt(), 1e-12));
}

#[test]
fn gains_that_spoil_an_orthogonal_bank_are_undone() {
    let shifts = [0, 3, 40, 1, 0, 2, 7, 5];
    let best = checked(&scaled(&lapped(8), &powers(&shifts)), 8);
    assert_eq!(best.shifts, shifts.map(|shift| -shift));
    assert_near(best.shifted_ratio, 1.0, 1e-9);
}

#[test]
fn a_tight_frame_is_found_among_other_filters() {
    let mut rng = seeded(3);
    let gains: Vec<_> = (0..8).map(|_| rng.random_range(0.2..5.0)).collect();
    let filters = [scaled(&lapped(8), &gains), random(&mut rng, 4, 16)].concat();
    assert_near(checked(&filters, 8).ratio, 1.0, 1e-5);
}

#[test]
fn no_nearby_gains_or_shifts_do_better() {
    let mut rng = seeded(4);
    for (bands, lanes, taps) in [(2, 2, 4), (3, 1, 7), (3, 2, 6), (4, 3, 3), (5, 3, 9), (4, 4, 8)] {
        let filters = random(&mut rng, bands, taps);
        let best = checked(&filters, lanes);
        let ratio = |gains: Vec<f64>| bounds(&scaled(&filters, &gains), lanes).ratio();
        for _ in 0..25 {
            let gains = best.gains.iter().map(|gain| gain * rng.random_range(0.98..1.02));
            assert!(ratio(gains.collect()) > best.ratio * (1.0 - 1e-6));
            let shifts: Vec<_> =
                best.shifts.iter().map(|own| own + rng.random_range(-1..=1)).collect();
            assert!(ratio(powers(&shifts)) > best.shifted_ratio * (1.0 - 1e-5));
        }
    }
}

#[test]
fn a_silent_band_does_no_harm() {
    let filters = [analysis("bior2.2"), vec![vec![]]].concat();
    assert_near(checked(&filters, 2).ratio, 2.0, 1e-6);
}

#[test]
fn no_gains_make_a_frame_of_filters_that_all_miss_a_frequency() {
    assert_eq!(optimal_gains(&[vec![1.0, 1.0], vec![1.0, 2.0, 1.0]], 1), None);
    for (filters, decimation) in no_banks() {
        assert_eq!(optimal_gains(&filters, decimation), None);
    }
}
