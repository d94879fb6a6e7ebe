//! The theorem of Richards (1947) in discrete time.

use banksmith_math::{Polynomial, Rational};
use num_traits::{One, Signed, Zero};

use crate::Transfer;

fn value(terms: &[Rational], at: &Rational) -> Rational {
    terms.iter().rev().fold(Rational::zero(), |sum, term| sum * at + term)
}

/// The quotient by `z^-1 - root`, which must divide the polynomial.
fn deflated(terms: &[Rational], root: &Rational) -> Polynomial {
    let quotient: Vec<_> = (1..terms.len()).map(|power| value(&terms[power..], root)).collect();
    Polynomial::new(&quotient)
}

/// Takes one lossless section from `H` at a real point `z = a`, where `None` is infinity. Gives
/// `k = H(a)` and the rest, `G = (1 - az) / (z - a) · (H - k) / (1 - kH)`.
///
/// If `H` is stable with a gain of at most 1, so is `G`. The order falls if `H(a) H(1/a) = 1`, as it
/// does for any all-pass. There is no step unless `|a| > 1` and `|k| < 1`.
pub fn richards_step(filter: &Transfer, point: Option<&Rational>) -> Option<(Rational, Transfer)> {
    let one = Rational::one();
    let at = point.map_or(Some(Rational::zero()), |a| (a.abs() > one).then(|| a.recip()))?;
    let below = Some(value(&filter.denominator, &at)).filter(|below| !below.is_zero())?;
    let k = Some(value(&filter.numerator, &at) / below).filter(|k| k.abs() < one)?;
    let [above, below] = [&filter.numerator, &filter.denominator].map(|own| Polynomial::new(own));
    let less = |own: &Polynomial, other: &Polynomial| (own + &other.scaled(&-&k)).coefficients();

    // The first factor of G is (1 - at·z^-1) / (z^-1 - at), whose pole H - k always cancels.
    let (mut rest, mut poles) = (deflated(&less(&above, &below), &at), less(&below, &above));
    match point.filter(|a| value(&poles, a).is_zero()) {
        Some(a) => poles = deflated(&poles, a).scaled(&-a).coefficients(),
        None => rest = &rest * &Polynomial::new(&[one, -at]),
    }
    Some((k, Transfer { numerator: rest.coefficients(), denominator: poles }))
}
