use banksmith_design::designers::orthogonal::{almost_symmetric, symmlet};
use banksmith_design::measures::{Taps, asymmetry, group_delay, sobolev};
use rand::Rng;

use super::{
    assert_has_lattice, assert_near, assert_orthonormal, assert_refused, low_pass, moments_of,
};
use crate::common::seeded;

#[test]
fn the_optima_of_murugesan_are_matched_or_beaten() {
    for (taps, moments, printed) in [
        (10, 2, 2.59e-4),
        (10, 3, 3.089e-4),
        (12, 3, 1.11e-5),
        (12, 4, 4.37e-3),
        (12, 5, 0.3825),
        (20, 5, 1.712e-5),
        (40, 5, 1.852e-5),
    ] {
        let bank = almost_symmetric(taps, moments).unwrap();
        assert_orthonormal(&bank, taps);
        assert!(moments_of(&bank) >= moments, "{taps} {moments}");
        assert!(asymmetry(&low_pass(&bank)) <= printed, "{taps} {moments}");
    }
}

#[test]
fn the_same_minima_have_the_printed_delay_errors_and_regularity() {
    for (taps, delay_error, exponent, tolerance) in
        [(10, 0.0186, 1.51, 5e-3), (12, 0.0045, 1.465, 1e-3)]
    {
        let bank = almost_symmetric(taps, 3).unwrap();
        assert_near(group_delay(&low_pass(&bank)).error, delay_error, 2e-4);
        assert_near(sobolev(&bank.analysis()[0], Taps::Rounded).unwrap(), exponent, tolerance);
    }
    assert!(group_delay(&low_pass(&almost_symmetric(20, 5).unwrap())).error < 0.005);
}

#[test]
fn the_optima_are_those_of_another_solver() {
    for (taps, moments, optimum) in [(10, 3, 3.085e-4), (12, 3, 1.095e-5), (12, 4, 4.342e-3)] {
        let bank = almost_symmetric(taps, moments).unwrap();
        assert_near(asymmetry(&low_pass(&bank)) / optimum, 1.0, 1e-3);
    }
}

#[test]
fn without_freedom_the_most_symmetric_spectral_factor_wins() {
    assert_near(asymmetry(&low_pass(&almost_symmetric(10, 5).unwrap())), 0.0625837, 1e-7);
    for moments in 2..=10 {
        let banks = [almost_symmetric(2 * moments, moments), symmlet(moments)];
        let [best, symmlet] = banks.map(|bank| asymmetry(&low_pass(&bank.unwrap())));
        assert!(best < symmlet + 1e-12, "{moments}");
    }
}

#[test]
fn more_taps_are_never_worse_and_keep_the_moments() {
    let mut rng = seeded(1);
    for _ in 0..4 {
        let moments = rng.random_range(2..=9);
        let taps = 2 * rng.random_range(moments..=10);
        let [shorter, longer] = [taps, taps + 2].map(|taps| {
            let bank = almost_symmetric(taps, moments).unwrap();
            assert_orthonormal(&bank, taps);
            assert_has_lattice(&bank);
            assert!(moments_of(&bank) >= moments, "{taps} {moments}");
            asymmetry(&low_pass(&bank))
        });
        assert!(longer <= shorter * (1.0 + 1e-9), "{taps} {moments}");
    }
}

#[test]
fn impossible_sizes_name_the_nearest_possible() {
    assert_refused(almost_symmetric(11, 3), "taps", "use taps = 12");
    assert_refused(almost_symmetric(0, 3), "taps", "use taps = 4 and moments = 2");
    assert_refused(almost_symmetric(usize::MAX, 3), "taps", "use taps = 40");
    assert_refused(almost_symmetric(12, 7), "moments", "use moments = 6, or taps = 14");
    assert_refused(almost_symmetric(12, usize::MAX), "moments", "use moments = 6");
    assert_refused(almost_symmetric(12, 1), "moments", "use moments = 2");
}
