use std::f64::consts::{PI, SQRT_2};

use banksmith_design::designers::orthogonal::{Solver, daublet, lasylet, symmlet};
use banksmith_design::{Bank, wavelet};
use nalgebra::Complex;

use super::{assert_near, assert_orthonormal, assert_refused, low_pass, moments_of};
use crate::common::distance;

const SOLVERS: [Solver; 3] = [Solver::Roots, Solver::NewtonTaps, Solver::NewtonFactor];

/// The taps as Hatano has them: those of the synthesis side, with a sum of 1.
fn coefficients(bank: &Bank) -> Vec<f64> {
    low_pass(bank).iter().rev().map(|tap| tap / SQRT_2).collect()
}

fn polynomial(coefficients: &[f64], x: Complex<f64>) -> Complex<f64> {
    coefficients.iter().rev().fold(Complex::default(), |sum, term| sum * x + term)
}

/// The phase less its chord, without the zeros at the Nyquist frequency.
fn nonlinear_phase(bank: &Bank, moments: usize) -> Vec<f64> {
    let mut factor = bank.synthesis()[0].clone();
    for _ in 0..moments {
        for n in 1..factor.len() {
            factor[n] = &factor[n] - &factor[n - 1];
        }
        factor.pop();
    }
    let factor = banksmith_math::to_f64s(&factor);
    let points = 512;
    let at = |n: usize| {
        let (sin, cos) = libm::sincos(PI * n as f64 / points as f64);
        polynomial(&factor, Complex::new(cos, -sin))
    };
    let mut phase = vec![0.0];
    for n in 0..points {
        let turn = at(n + 1) / at(n);
        phase.push(phase[n] + libm::atan2(turn.im, turn.re));
    }
    (0..=points).map(|n| phase[n] - phase[points] * n as f64 / points as f64).collect()
}

#[test]
fn every_solver_gives_the_daublets_of_pywavelets() {
    for moments in (1..=12).chain([17, 25]) {
        let expected = wavelet(&format!("db{moments}")).unwrap();
        for solver in SOLVERS {
            let bank = daublet(moments, solver).unwrap();
            assert_eq!(bank.analysis(), expected.analysis(), "{moments} {solver:?}");
            assert_eq!(bank.synthesis(), expected.synthesis(), "{moments} {solver:?}");
        }
    }
}

#[test]
fn the_solvers_agree_on_the_smallest_taps_of_70_moments() {
    let [bank, others @ ..] = SOLVERS.map(|solver| daublet(70, solver).unwrap());
    assert!(others.iter().all(|other| other.analysis() == bank.analysis()));
    let taps = coefficients(&bank);
    assert_near(taps[0] / 1.43967752495e-11, 1.0, 1e-10);
    assert_near(taps[139] / -3.37869618932e-33, 1.0, 1e-10);
    assert_orthonormal(&bank, 140);
    assert_eq!(moments_of(&bank), 70);
}

#[test]
fn the_daublet_of_4_moments_has_its_zeros() {
    let taps = coefficients(&daublet(4, Solver::Roots).unwrap());
    let slopes: Vec<f64> = taps.iter().enumerate().skip(1).map(|(n, tap)| n as f64 * tap).collect();
    for zero in [Complex::new(3.04066046165, 0.0), Complex::new(2.03113551209, 1.73895080764)] {
        let newton_step = polynomial(&taps, zero) / polynomial(&slopes, zero);
        assert!(newton_step.norm_sqr() < 1e-20);
    }
}

#[test]
fn a_symmlet_and_a_lasylet_have_their_taps() {
    #[rustfmt::skip]
    let symmlet_4 = [
        0.02278517294798113, -0.008912350720835578, -0.07015881208927172, 0.21061726710178854,
        0.5683291217038204, 0.35186953432814994, -0.020955482562529764, -0.05357445070910291,
    ];
    #[rustfmt::skip]
    let lasylet_7 = [
        0.00849618445419724, 0.0121716951094147, -0.0458968894614975, -0.0453476699090422,
        0.254712916415398, 0.552902060972771, 0.341964557934767, -0.040166830810438,
        -0.0714255071199577, 0.0316376187152903, 0.0144703799496919, -0.0128174454082603,
        -0.00232164217259898, 0.001620571330265,
    ];
    assert!(distance(&coefficients(&symmlet(4).unwrap()), &symmlet_4) < 2e-16);
    assert!(distance(&coefficients(&lasylet(7).unwrap()), &lasylet_7) < 1e-14);
}

#[test]
fn symmlets_are_those_of_pywavelets_or_their_reverses() {
    let reversed = [5, 6, 7, 10, 12, 16, 20];
    for moments in (2..=12).chain([16, 20]) {
        let named = wavelet(&format!("sym{moments}")).unwrap();
        let side = if reversed.contains(&moments) { named.synthesis() } else { named.analysis() };
        assert_eq!(symmlet(moments).unwrap().analysis()[0], side[0], "{moments}");
    }
}

#[test]
fn short_lasylets_are_mostly_symmlets() {
    for moments in 1..=12 {
        let same = lasylet(moments).unwrap().analysis() == symmlet(moments).unwrap().analysis();
        assert_eq!(same, ![7, 9, 11].contains(&moments), "{moments}");
    }
}

#[test]
fn the_phases_stray_as_far_as_they_should() {
    // The peaks for the Daublet, for the zeros that make the peak least, and for the Lasylet.
    for (moments, extremal, least, alternating) in [
        (4, 0.9175, 0.2665, 0.2665),
        (7, 1.9698, 0.5822, 0.6135),
        (9, 2.6947, 0.2859, 0.3967),
        (10, 3.0612, 0.296, 0.296),
        (20, 6.8055, 0.3307, 0.3358),
    ] {
        let peaks = [daublet(moments, Solver::Roots), symmlet(moments), lasylet(moments)]
            .map(|bank| distance(&nonlinear_phase(&bank.unwrap(), moments), &[]));
        assert_near(peaks[0], extremal, 1e-3);
        assert_near(peaks[2], alternating, 1e-3);
        // The least mean square need not have quite the least peak.
        assert!((least - 1e-4..1.01 * least).contains(&peaks[1]), "{moments}");
    }
}

#[test]
fn the_longest_filters_keep_their_moments() {
    for (bank, moments) in [(symmlet(70), 70), (lasylet(69), 69)] {
        let bank = bank.unwrap();
        assert_orthonormal(&bank, 2 * moments);
        assert_eq!(moments_of(&bank), moments);
    }
}

#[test]
fn moments_out_of_range_are_refused() {
    assert_refused(daublet(0, Solver::NewtonTaps), "moments", "use moments = 1");
    assert_refused(symmlet(71), "moments", "use moments = 70");
    assert_refused(lasylet(usize::MAX), "moments", "use moments = 70");
}
