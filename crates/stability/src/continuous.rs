//! Tests for the left half-plane. Polynomials descend in `s`, and leading zeros are passed over.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::integers::{fraction, monic, primitive, substituted, whole};
use crate::schur_cohn::lattice;
use crate::{Section, Test, Verdict};

pub(crate) fn without_leading_zeros(denominator: &[Rational]) -> Vec<BigInt> {
    whole(denominator).into_iter().skip_while(Zero::is_zero).collect()
}

/// Substitutes `(1 - x) / (1 + x)`, a map that is its own inverse. Falling powers become rising ones.
fn bilinear(falling: &[BigInt]) -> Vec<BigInt> {
    primitive(substituted(falling, &[1, -1].map(BigInt::from), &[1, 1].map(BigInt::from)))
}

/// The bilinear map turns `D(-s) / D(s)` into an all-pass function of `z^-1`, and the lattice into
/// that of Schur and Cohn, with the same coefficients.
fn mapped_lattice(denominator: &[Rational], points: &[Option<Rational>]) -> Verdict {
    let place = |s: &Rational| (Rational::one() - s) / (Rational::one() + s);
    let mut verdict =
        lattice(Test::Lattice, bilinear(&without_leading_zeros(denominator)), points, place);
    if let Some(factor) = &mut verdict.common_factor {
        factor.reverse();
        let mut rising = bilinear(&whole(factor));
        rising.reverse();
        *factor = monic(&rising);
    }
    verdict
}

/// The lattice test, with a value of `s` for each section. The last serves all that follow, and
/// none at all stands for 1. A singular section is taken at `s = 2, 3, …` instead. There is no
/// verdict unless every point is positive.
pub fn continuous_lattice(denominator: &[Rational], points: &[Rational]) -> Option<Verdict> {
    let chosen: Vec<_> = match points {
        [] => vec![Some(Rational::one())],
        _ => points.iter().cloned().map(Some).collect(),
    };
    points.iter().all(Signed::is_positive).then(|| mapped_lattice(denominator, &chosen))
}

/// The test of Routh (1877), as a cascade of sections with `σ = d₀ / 2d₁`. A zero `d₁` ends the
/// sections, and the poles are then counted by the lattice test.
pub fn routh(denominator: &[Rational]) -> Verdict {
    let mut verdict = Verdict::new(Test::Routh);
    let mut rest = without_leading_zeros(denominator);
    if rest.is_empty() {
        verdict.judge(0, None);
    }
    while let [first, second, ..] = &rest[..] {
        let (number, value) = (rest.len() - 1, fraction(first, &(second * 2)));
        verdict.judge(number, value.as_ref());
        let Some(value) = value else {
            let is_mirrored = rest[1..].iter().step_by(2).all(Zero::is_zero);
            verdict.common_factor = is_mirrored.then(|| monic(&rest));
            return verdict.counted_by(&mapped_lattice(denominator, &[]));
        };
        let term = |index: usize| match rest.get(index + 1) {
            Some(next) if index.is_multiple_of(2) => {
                &rest[index] * value.denom() - next * value.numer() * 2
            }
            _ => &rest[index] * value.denom(),
        };
        rest = primitive((1..=number).map(term).collect());
        verdict.outside += usize::from(value.is_negative());
        verdict.sections.push(Section { number, value, point: None });
    }
    verdict
}
