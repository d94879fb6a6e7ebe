use banksmith_design::frame::bounds;
use banksmith_math::convolve;
use rand::Rng;

use super::{analysis, assert_near, eigenvalues, lapped, no_banks, random, scaled};
use crate::common::seeded;

#[test]
fn random_banks_reach_just_beyond_a_fine_grid() {
    let mut rng = seeded(1);
    for _ in 0..12 {
        let lanes = rng.random_range(1..=5);
        let (bands, taps) = (lanes + rng.random_range(0..3), rng.random_range(1..=3 * lanes));
        let filters = random(&mut rng, bands, taps);
        let (found, mut grid) = (bounds(&filters, lanes), eigenvalues(&filters, lanes, 200));
        grid.sort_by(f64::total_cmp);
        for beyond in [grid[0] - found.lower, found.upper - grid[grid.len() - 1]] {
            assert!((-1e-10..1e-4).contains(&(beyond / found.upper)), "{found:?} {beyond}");
        }
    }
}

#[test]
fn orthogonal_banks_are_tight_at_every_decimation_that_divides_theirs() {
    for (filters, decimation, bound) in [
        (analysis("db10"), 2, 1.0),
        (analysis("db10"), 1, 2.0),
        (lapped(32), 32, 1.0),
        (lapped(32), 8, 4.0),
    ] {
        let found = bounds(&filters, decimation);
        assert_near(found.lower, bound, 1e-12);
        assert_near(found.upper, bound, 1e-12);
    }
}

#[test]
fn the_gains_of_an_orthogonal_bank_are_its_bounds() {
    let found = bounds(&scaled(&lapped(5), &[1e20, 3e20, 0.5e20, 2e20, 1e20]), 5);
    assert_near(found.lower / 1e40, 0.25, 1e-12);
    assert_near(found.upper / 1e40, 9.0, 1e-12);
}

#[test]
fn a_narrow_dip_between_the_points_of_the_grid_is_found() {
    // Zeros at radius r and angles ±θ leave a least gain of (1 - r²) sin θ.
    let (radius, angle) = (0.9999_f64, 1.0_f64);
    let found = bounds(&[vec![1.0, -2.0 * radius * angle.cos(), radius * radius]], 1);
    assert_near(found.lower.sqrt() / ((1.0 - radius * radius) * angle.sin()), 1.0, 1e-6);
}

#[test]
fn a_dip_that_hides_under_a_faint_band_is_found() {
    let notch = vec![1.0, 0.0, -2.0 * 1.0_f64.cos(), 0.0, 1.0];
    assert_eq!(bounds(&[notch, vec![0.0, 1e-3]], 2).lower, 0.0);
}

#[test]
fn filters_that_all_miss_one_frequency_are_no_frame() {
    let mut rng = seeded(2);
    for (bands, lanes, taps) in [(2, 2, 6), (3, 1, 40), (4, 4, 16), (8, 5, 30), (2, 2, 200)] {
        let notch = [1.0, rng.random_range(-2.0..2.0), 1.0];
        let filters = random(&mut rng, bands, taps);
        let filters: Vec<_> = filters.iter().map(|taps| convolve(taps, &notch)).collect();
        assert_eq!(bounds(&filters, lanes).ratio(), f64::INFINITY);
    }
}

#[test]
fn what_is_no_bank_has_no_lower_bound() {
    for (filters, decimation) in no_banks() {
        assert_eq!(bounds(&filters, decimation).ratio(), f64::INFINITY);
    }
}
