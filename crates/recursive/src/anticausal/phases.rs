//! The split of a branch into a part that is undone forward in time and one that is undone backward.

use banksmith_design::Refusal;
use banksmith_math::{Complex, Fixed, Rational, convolve, roots, to_f64s};
use banksmith_stability::is_stable;
use num_traits::{One, Zero};

use super::HIGHEST_ORDER;
use super::direct::Direct;
use crate::Transfer;

/// A zero whose squared radius is within two to the minus this of 1 lies on the unit circle.
const CIRCLE_BITS: usize = 40;

fn trimmed(polynomial: &[Rational]) -> &[Rational] {
    &polynomial[..polynomial.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1)]
}

/// The product of `z^-1 - root` over some roots that include their conjugates.
fn with_roots(roots: &[Complex]) -> Vec<f64> {
    let times = |product: Vec<Complex>, root: &Complex| {
        convolve::<Complex>(&product, &[-root.clone(), Complex::one()])
    };
    roots.iter().fold(vec![Complex::one()], times).iter().map(|term| term.re.to_f64()).collect()
}

/// The minimum-phase part and the maximum-phase part. A branch that is neither gives up its zeros
/// outside the circle as an all-pass, which is undone without any gain in noise.
pub fn split(branch: &Transfer) -> Result<[Direct; 2], Refusal> {
    let refuse =
        |cause: &str, fix: &str| Refusal::new("branches", format!("a branch {cause}"), fix);
    let (numerator, denominator) = (trimmed(&branch.numerator), trimmed(&branch.denominator));
    if numerator.len().max(denominator.len()) > HIGHEST_ORDER + 1 {
        return Err(refuse(&format!("has an order above {HIGHEST_ORDER}"), "shorten it"));
    }
    if !is_stable(denominator) {
        return Err(refuse("has a pole on or outside the unit circle", "move it inside"));
    }
    let Some(delay) = numerator.iter().position(|term| !term.is_zero()) else {
        return Err(refuse("is zero, so nothing can undo it", "give it a numerator"));
    };
    let whole = Direct::new(to_f64s(numerator), to_f64s(denominator));
    let wire = Direct::new(vec![1.0], vec![1.0]);
    let reversed: Vec<Rational> = numerator.iter().rev().cloned().collect();
    if numerator.len() >= denominator.len() && is_stable(&reversed) {
        return Ok([wire, whole]);
    }
    if is_stable(numerator) {
        return Ok([whole, wire]);
    }
    let terms: Vec<Fixed> = numerator[delay..].iter().map(Fixed::from).collect();
    let is_off_circle =
        |root: &Complex| (root.norm_sqr() - Fixed::one()).abs() > Fixed::half_to_the(CIRCLE_BITS);
    let roots = roots(&terms).filter(|roots| roots.iter().all(is_off_circle)).ok_or_else(|| {
        refuse(
            "has a zero on the unit circle, or repeated zeros that cannot be told apart",
            "move its zeros off the circle and off each other",
        )
    })?;
    // The roots are values of z^-1, so the small ones are the zeros outside.
    let (outside, inside): (Vec<_>, Vec<_>) =
        roots.into_iter().partition(|root| root.norm_sqr() < Fixed::one());
    let late = [vec![0.0; delay], with_roots(&outside)].concat();
    let mirrored: Vec<f64> = late.iter().rev().copied().collect();
    let rest = convolve::<f64>(&with_roots(&inside), &mirrored[..=outside.len()]);
    let rest = convolve::<f64>(&rest, &to_f64s(&reversed[..1]));
    Ok([Direct::new(rest, to_f64s(denominator)), Direct::new(late, mirrored)])
}
