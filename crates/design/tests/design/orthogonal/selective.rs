use std::f64::consts::{PI, SQRT_2};

use banksmith_design::Bank;
use banksmith_design::designers::orthogonal::{
    Selective, Solver, daublet, lasylet, selective, symmlet,
};
use banksmith_design::measures::{Taps, magnitude, rioul_bounds, sobolev};
use nalgebra::Complex;
use rand::Rng;

use super::{
    assert_has_lattice, assert_near, assert_orthonormal, assert_refused, low_pass, moments_of,
};
use crate::common::{distance, seeded};

/// The weights of cos ω, cos 3ω and so on in the squared magnitude.
fn cosine_weights(bank: &Bank) -> Vec<f64> {
    let taps = low_pass(bank);
    let weight = |lag| 2.0 * taps.iter().zip(&taps[lag..]).map(|(a, b)| a * b).sum::<f64>();
    (1..taps.len()).step_by(2).map(weight).collect()
}

/// The largest difference between two group delays in the passband.
fn delay_spread(bank: &Bank, transition: f64) -> f64 {
    let taps = low_pass(bank);
    let delay = |point: u32| {
        let omega = PI * (0.5 - transition) * f64::from(point) / 256.0;
        let (mut ramped, mut plain) = (Complex::<f64>::default(), Complex::<f64>::default());
        for (n, tap) in taps.iter().enumerate() {
            let (sin, cos) = libm::sincos(omega * n as f64);
            plain += Complex::new(cos, -sin) * tap;
            ramped += Complex::new(cos, -sin) * tap * n as f64;
        }
        (ramped / plain).re
    };
    let delays: Vec<f64> = (0..=256).map(delay).collect();
    let least = delays.iter().copied().fold(f64::INFINITY, f64::min);
    delays.iter().map(|delay| delay - least).fold(0.0, f64::max)
}

/// Checks the stated attenuation against the response of the rounded taps.
#[track_caller]
fn assert_attenuates(design: &Selective, transition: f64) {
    let taps = low_pass(&design.bank);
    let gain = |n: u32| magnitude(&taps, PI * (1.0 - (0.5 - transition) * f64::from(n) / 500.0));
    let peak = (0..=500).map(gain).fold(0.0, f64::max);
    assert_near(-20.0 * libm::log10(peak / SQRT_2), design.attenuation_db, 0.02);
}

#[test]
fn six_taps_are_continuous_with_a_negative_sobolev_order_as_in_rioul() {
    let Selective { bank, attenuation_db } = selective(6, 1, 0.1).unwrap();
    assert_near(libm::pow(10.0, -attenuation_db / 10.0), 0.092372, 1e-6);
    assert!(distance(&cosine_weights(&bank), &[1.137111, -0.332214, 0.195103]) < 2e-6);
    let taps = [0.16431, -0.190054, -0.143931, 0.303456, 0.686727, 0.593705];
    assert!(distance(&low_pass(&bank), &taps) < 2e-6);

    let low = &bank.synthesis()[0];
    let bounds = rioul_bounds(low, Taps::Rounded, 20).unwrap();
    assert_near(bounds.lower, 0.196, 0.002);
    assert_near(bounds.upper, 0.253, 0.002);
    assert_near(sobolev(low, Taps::Rounded).unwrap() - 0.5, -0.071, 0.002);
}

#[test]
fn no_moments_give_the_filter_of_smith_and_barnwell() {
    let Selective { bank, attenuation_db } = selective(16, 0, 0.1).unwrap();
    assert_near(attenuation_db, 25.686, 1e-3);
    let taps = low_pass(&bank);
    assert_near(magnitude(&taps, PI) / magnitude(&taps, 0.0), 0.052, 5e-4);
    assert_near(rioul_bounds(&bank.analysis()[0], Taps::Rounded, 12).unwrap().lower, -0.16, 0.04);
}

#[test]
fn moments_cost_attenuation_in_pairs() {
    let twelve = [26.862, 26.015, 26.015, 21.802, 21.802, 11.903, 11.903];
    let eight = [18.214, 16.906, 16.906, 9.588, 9.588];
    for (taps, attenuations) in [(12, &twelve[..]), (8, &eight)] {
        for (moments, &expected) in attenuations.iter().enumerate() {
            let design = selective(taps, moments, 0.14).unwrap();
            assert_near(design.attenuation_db, expected, 2e-3);
            assert_eq!(moments_of(&design.bank), moments.next_multiple_of(2));
        }
    }
    let weights = [1.250173, -0.365293, 0.167912, -0.076593, 0.032182, -0.00838];
    assert!(distance(&cosine_weights(&selective(12, 2, 0.14).unwrap().bank), &weights) < 1e-5);
}

#[test]
fn the_optimum_is_that_of_a_simplex_solver() {
    // From SciPy's `linprog`, on 4001 frequencies.
    for (taps, moments, transition, expected) in [
        (20, 3, 0.08, 24.0837),
        (24, 6, 0.1, 33.3694),
        (32, 2, 0.05, 25.8894),
        (40, 0, 0.04, 26.1039),
    ] {
        assert_near(selective(taps, moments, transition).unwrap().attenuation_db, expected, 2e-3);
    }
}

#[test]
fn all_moments_give_the_daubechies_filter_of_flattest_group_delay() {
    for moments in 2..=9 {
        let bank = selective(2 * moments, moments, 0.1).unwrap().bank;
        let rivals = [daublet(moments, Solver::Roots), symmlet(moments), lasylet(moments)];
        for rival in rivals.map(Result::unwrap) {
            assert!(distance(&cosine_weights(&bank), &cosine_weights(&rival)) < 1e-15);
            assert!(delay_spread(&bank, 0.1) < delay_spread(&rival, 0.1) + 1e-9, "{moments}");
        }
    }
}

#[test]
fn any_request_gives_an_orthonormal_filter_that_meets_it() {
    let mut rng = seeded(2);
    let random = std::iter::repeat_with(|| {
        let stages = rng.random_range(1..=20);
        (2 * stages, rng.random_range(0..=stages), rng.random_range(0.001..0.25))
    });
    for (taps, moments, transition) in random.take(10).chain([(64, 0, 1e-300)]) {
        let design = selective(taps, moments, transition).unwrap();
        assert_orthonormal(&design.bank, taps);
        assert_has_lattice(&design.bank);
        assert_attenuates(&design, transition);
        assert!(moments_of(&design.bank) >= moments, "{taps} {moments} {transition}");
    }
}

#[test]
fn a_stopband_too_deep_for_doubles_names_the_widest_transition() {
    let refusal = selective(24, 2, 0.49).unwrap_err();
    assert_eq!(refusal.parameter, "transition");
    let widest: f64 = refusal.fix.strip_prefix("use transition = ").unwrap().parse().unwrap();
    let design = selective(24, 2, widest).unwrap();
    assert_near(design.attenuation_db, 239.0, 1.0);
    assert_attenuates(&design, widest);
    assert_refused(selective(24, 2, widest + 0.001), "transition", &refusal.fix);
}

#[test]
fn impossible_requests_name_the_nearest_possible() {
    assert_refused(selective(15, 2, 0.1), "taps", "use taps = 16");
    assert_refused(selective(66, 2, 0.1), "taps", "use taps = 64");
    assert_refused(selective(8, 5, 0.1), "moments", "use moments = 4, or taps = 10");
    for transition in [0.0, -1.0, f64::NAN] {
        assert_refused(selective(8, 2, transition), "transition", "use transition = 0.001");
    }
    for transition in [0.5, f64::INFINITY] {
        assert_refused(selective(4, 2, transition), "transition", "use transition = 0.499");
    }
}
