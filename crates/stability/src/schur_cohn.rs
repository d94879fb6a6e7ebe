//! The recursion of Schur (1917) and Cohn (1922), at any real point outside the unit circle.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::integers::{fraction, monic, over_factor, primitive, whole};
use crate::{Section, Test, Verdict};

/// An all-pass function, evaluated at a value of `z^-1` inside the unit circle.
struct Step<'a> {
    denominator: &'a [BigInt],
    at: Rational,
    /// The values of the numerator and of the denominator, on one scale.
    above: BigInt,
    below: BigInt,
}

impl<'a> Step<'a> {
    fn new(denominator: &'a [BigInt], at: Rational) -> Self {
        let above = scaled_value(denominator.iter(), &at);
        let below = scaled_value(denominator.iter().rev(), &at);
        Self { denominator, at, above, below }
    }

    fn reflection(&self) -> Option<Rational> {
        fraction(&self.above, &self.below)
    }

    fn is_passive(&self) -> bool {
        self.above.magnitude() < self.below.magnitude()
    }

    fn is_singular(&self) -> bool {
        self.below.is_zero() || self.above.magnitude() == self.below.magnitude()
    }

    /// The next denominator, `(D - k N) / (1 - at·z^-1)`.
    fn rest(&self) -> Vec<BigInt> {
        let pairs = self.denominator.iter().zip(self.denominator[1..].iter().rev());
        let terms = pairs.map(|(own, mirrored)| own * &self.below - mirrored * &self.above);
        primitive(over_factor(terms, self.at.denom(), &-self.at.numer()))
    }
}

/// Horner's rule on falling powers, times the power of the point's denominator that makes it whole.
fn scaled_value<'a>(terms: impl Iterator<Item = &'a BigInt>, at: &Rational) -> BigInt {
    let step = |(sum, scale): (BigInt, BigInt), term| {
        (sum * at.numer() + term * &scale, scale * at.denom())
    };
    terms.fold((BigInt::zero(), BigInt::one()), step).0
}

/// Whether the polynomial is its own reverse, or the negative of that.
pub(crate) fn is_mirrored(terms: &[BigInt]) -> bool {
    let pairs = || terms.iter().zip(terms.iter().rev());
    pairs().all(|(a, b)| a == b) || pairs().all(|(a, b)| *a == -b)
}

/// Runs a lattice test. The last of `points` serves every further section, and `place` gives a
/// point's value of `z^-1`.
pub(crate) fn lattice(
    test: Test,
    mut rest: Vec<BigInt>,
    points: &[Option<Rational>],
    place: fn(&Rational) -> Rational,
) -> Verdict {
    let mut verdict = Verdict::new(test);
    if rest.iter().all(Zero::is_zero) {
        verdict.judge(rest.len().saturating_sub(1), None);
        return verdict;
    }
    while let number @ 1.. = rest.len() - 1 {
        let step_at =
            |point: &Option<_>| Step::new(&rest, point.as_ref().map_or_else(Zero::zero, place));
        let mut point = points.get(verdict.sections.len()).or(points.last()).cloned().flatten();
        let mut step = step_at(&point);
        let mut value = step.reflection();
        verdict.judge(number, value.as_ref());
        if is_mirrored(&rest) {
            // Cohn: such a polynomial has as many roots outside as its derivative in z.
            let derivative = rest.iter().zip((1..=number).rev()).map(|(term, power)| term * power);
            verdict.outside = plain(derivative.collect()).outside;
            verdict.on_circle = number - 2 * verdict.outside;
            verdict.common_factor = Some(monic(&rest));
            break;
        }
        // At most three points for each order are singular.
        let mut spare = Rational::one();
        while step.is_singular() {
            spare += Rational::one();
            point = Some(spare.clone());
            step = step_at(&point);
            value = step.reflection();
        }
        verdict.sections.extend(value.map(|value| Section { number, value, point }));
        rest = step.rest();
    }
    verdict.step_up();
    verdict
}

pub(crate) fn plain(denominator: Vec<BigInt>) -> Verdict {
    lattice(Test::SchurCohn, denominator, &[], Rational::recip)
}

/// Counts the poles outside the unit circle and on it. A singular section is taken at
/// `z = 2, 3, …` instead of at infinity, so that the count can go on.
pub fn schur_cohn(denominator: &[Rational]) -> Verdict {
    plain(whole(denominator))
}

/// The extended test, with a value of `z` for each section, where `None` is infinity and the last
/// serves all that follow. There is no verdict unless every point lies outside the unit circle.
pub fn schur_cohn_at(denominator: &[Rational], points: &[Option<Rational>]) -> Option<Verdict> {
    let is_outside = points.iter().flatten().all(|point| point.abs() > Rational::one());
    is_outside.then(|| lattice(Test::SchurCohn, whole(denominator), points, Rational::recip))
}

/// Shows each section of the plain test to `visit`, and gives up at the first that is not passive.
fn descend(denominator: &[Rational], mut visit: impl FnMut(&Step)) -> Option<()> {
    denominator.first().filter(|first| !first.is_zero())?;
    let mut rest = whole(denominator);
    while rest.len() > 1 {
        let step = Some(Step::new(&rest, Rational::zero())).filter(Step::is_passive)?;
        visit(&step);
        rest = step.rest();
    }
    Some(())
}

/// The reflection coefficients of a stable denominator, from the innermost section outward.
pub fn reflections(denominator: &[Rational]) -> Option<Vec<Rational>> {
    let mut found = Vec::new();
    descend(denominator, |step| found.extend(step.reflection()))?;
    found.reverse();
    Some(found)
}

/// Whether every pole lies strictly inside the unit circle.
pub fn is_stable(denominator: &[Rational]) -> bool {
    descend(denominator, |_| ()).is_some()
}
