//! Banks whose taps follow from exact algebra.

mod basic;
mod duals;
mod null_space;

use banksmith_design::designers::algebraic::lewis_knowles;
use banksmith_design::measures::{Taps, holder, vanishing_moments};
use banksmith_design::{Bank, Refusal};
use banksmith_math::{Rational, convolve};
use num_traits::Zero;

use crate::common::fractions;

fn fraction(text: &str) -> Rational {
    text.parse().unwrap()
}

fn over(numerators: &str, denominator: i64) -> Vec<Rational> {
    let denominator = Rational::from_integer(denominator.into());
    fractions(numerators).iter().map(|numerator| numerator / &denominator).collect()
}

/// The analysis and the synthesis low-pass, without their padding.
fn low_passes(bank: &Bank) -> [Vec<Rational>; 2] {
    [&bank.analysis()[0], &bank.synthesis()[0]].map(|taps| {
        let first = taps.iter().position(|tap| !tap.is_zero()).unwrap();
        taps[first..=taps.iter().rposition(|tap| !tap.is_zero()).unwrap()].to_vec()
    })
}

fn moments(bank: &Bank) -> [usize; 2] {
    low_passes(bank).map(|low| vanishing_moments(&low, Taps::Exact))
}

/// The low-passes sum to 1 and 2, and their product is half-band without any error.
#[track_caller]
fn assert_exact(bank: &Bank) {
    let [analysis, synthesis] = low_passes(bank);
    assert_eq!(vec![analysis.iter().sum::<Rational>(), synthesis.iter().sum()], fractions("1 2"));
    assert_eq!((bank.round_trip().error, bank.gain()), (0.0, &fraction("1")));
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Refusal>, parameter: &str, cause: &str, fix: &str) {
    let refusal = result.err().expect("a refusal");
    assert_eq!(refusal.parameter, parameter, "{refusal:?}");
    assert!(refusal.cause.contains(cause) && refusal.fix.contains(fix), "{refusal:?}");
}

#[test]
fn rounding_db2_gives_the_filter_of_lewis_and_knowles() {
    let bank = lewis_knowles().unwrap();
    let [analysis, synthesis] = low_passes(&bank);
    assert_eq!([&analysis, &synthesis], [&over("-3 5 19 11", 32), &over("11 19 5 -3", 16)]);
    assert_eq!(moments(&bank), [2, 2]);
    assert!((holder(&synthesis, Taps::Exact).unwrap().upper - 0.5406).abs() < 1e-4);
}

#[test]
fn lewis_and_knowles_cancel_aliasing_but_do_not_reconstruct() {
    let bank = lewis_knowles().unwrap();
    let response = |alias: bool| -> Vec<Rational> {
        let [low, high] = [0, 1].map(|band| {
            let signed = |(n, tap): (usize, &Rational)| {
                fraction(if alias && n % 2 == 1 { "-1/2" } else { "1/2" }) * tap
            };
            let analysis: Vec<_> = bank.analysis()[band].iter().enumerate().map(signed).collect();
            convolve::<Rational>(&analysis, &bank.synthesis()[band])
        });
        low.iter().zip(high).map(|(a, b)| a + b).collect()
    };
    assert_eq!(response(false), over("0 -2 0 516 0 -2 0", 512));
    assert!(response(true).iter().all(Zero::is_zero));
    assert_eq!(bank.gain(), &fraction("129/128"));
    assert!((bank.round_trip().error - 1.0 / 129.0).abs() < 1e-15);
}
