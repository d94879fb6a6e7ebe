//! The plain recursion of Schur and Cohn.

use banksmith_math::Rational;
use num_traits::{One, Signed, Zero};

/// The reflection coefficients of a stable denominator, from the innermost section outward.
pub fn reflections(denominator: &[Rational]) -> Option<Vec<Rational>> {
    let first = denominator.first().filter(|first| !first.is_zero())?;
    let mut rest: Vec<Rational> = denominator.iter().map(|value| value / first).collect();
    let mut found = Vec::new();
    while let [_, .., last] = &rest[..] {
        let k = Some(last.clone()).filter(|k| k.abs() < Rational::one())?;
        let scale = Rational::one() - &k * &k;
        let pairs = rest.iter().zip(rest.iter().rev()).take(rest.len() - 1);
        rest = pairs.map(|(own, mirrored)| (own - &k * mirrored) / &scale).collect();
        found.push(k);
    }
    found.reverse();
    Some(found)
}

/// Whether every pole lies strictly inside the unit circle.
pub fn is_stable(denominator: &[Rational]) -> bool {
    reflections(denominator).is_some()
}
