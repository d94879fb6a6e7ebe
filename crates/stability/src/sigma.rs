//! The σ test, whose sections match the all-pass function's slope at `z = -1`.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::integers::{fraction, monic, over_factor, primitive, whole};
use crate::schur_cohn::{is_mirrored, plain};
use crate::{Section, Test, Verdict};

/// `σ = g / (g - 1)`, for the slope `g = -m - 2 D'/D` at `z^-1 = -1`.
fn section_value(denominator: &[BigInt]) -> Option<Rational> {
    let order = BigInt::from(denominator.len() - 1);
    let (mut value, mut slope) = (BigInt::zero(), BigInt::zero());
    for term in denominator.iter().rev() {
        slope = &value - slope;
        value = term - value;
    }
    let above = order * &value + 2 * slope;
    fraction(&above, &(&above + value))
}

/// `[(σ + x) D - (1 - σ) x N] / (1 + x)²`, where `x = z^-1` and `N / D` is 1 at `x = -1`.
fn next_denominator(denominator: &[BigInt], sigma: &Rational) -> Vec<BigInt> {
    let (order, one) = (denominator.len() - 1, BigInt::one());
    let complement = (sigma.denom() - sigma.numer()) * if order.is_multiple_of(2) { 1 } else { -1 };
    let term = |power: usize| {
        let delayed = power.checked_sub(1).map(|earlier| {
            sigma.denom() * &denominator[earlier] - &complement * &denominator[order - earlier]
        });
        sigma.numer() * &denominator[power] + delayed.unwrap_or_default()
    };
    primitive(over_factor(over_factor((0..order).map(term), &one, &one), &one, &one))
}

/// Tests a denominator in `z^-1`. A σ that is 0, 1 or infinite ends the sections, and the poles are
/// then counted by the Schur-Cohn test.
pub fn sigma(denominator: &[Rational]) -> Verdict {
    let mut verdict = Verdict::new(Test::Sigma);
    let mut rest = whole(denominator);
    if rest.iter().all(Zero::is_zero) {
        return Verdict { test: Test::Sigma, ..plain(rest) };
    }
    while let number @ 1.. = rest.len() - 1 {
        let value = section_value(&rest);
        verdict.judge(number, value.as_ref());
        let Some(value) = value.filter(|value| !value.is_zero() && !value.is_one()) else {
            verdict.common_factor = is_mirrored(&rest).then(|| monic(&rest));
            return verdict.counted_by(&plain(whole(denominator)));
        };
        rest = next_denominator(&rest, &value);
        verdict.sections.push(Section { number, value, point: None });
    }
    verdict.outside =
        verdict.sections.iter().rev().fold(0, |count, section| match &section.value {
            value if value.is_negative() => section.number - count,
            value => count + usize::from(!Test::Sigma.passes(value)),
        });
    verdict
}
