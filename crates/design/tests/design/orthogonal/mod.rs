mod maximally_flat;
mod selective;
mod symmetric;

use banksmith_design::measures::{Taps, vanishing_moments};
use banksmith_design::{Bank, Lattice, Refusal};
use banksmith_math::to_f64s;

use crate::common::bank_distance;

fn low_pass(bank: &Bank) -> Vec<f64> {
    to_f64s(&bank.analysis()[0])
}

fn moments_of(bank: &Bank) -> usize {
    vanishing_moments(&bank.analysis()[0], Taps::Rounded)
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value:e} is not {expected:e}");
}

#[track_caller]
fn assert_orthonormal(bank: &Bank, taps: usize) {
    let low = low_pass(bank);
    assert_eq!(low.len(), taps);
    assert!(low.iter().sum::<f64>() > 0.0);
    assert!(bank.analysis()[0].iter().eq(bank.synthesis()[0].iter().rev()));
    assert_near(bank.round_trip().error, 0.0, 1.5e-15);
}

#[track_caller]
fn assert_has_lattice(bank: &Bank) {
    assert_near(bank_distance(&Lattice::factor(bank).unwrap().bank(), bank), 0.0, 1e-14);
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Refusal>, parameter: &str, fix: &str) {
    let refusal = result.unwrap_err();
    assert_eq!((refusal.parameter, refusal.fix.as_str()), (parameter, fix));
}
