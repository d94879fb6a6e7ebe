//! Dehghani's counts of multiplications, and the older way to a denominator in `z^D`.

use banksmith_math::{Rational, convolve};
use num_traits::{One, Zero};

use crate::Transfer;

fn multiplies(channels: usize, filtering: usize, decimation: usize) -> f64 {
    let transforms = 3.0 * channels as f64 * libm::log2(channels as f64);
    (transforms + 4.0 * filtering as f64) / decimation as f64
}

/// The real multiplications for each complex sample, on both sides of the per-branch form.
pub fn per_branch_multiplies(channels: usize, decimation: usize, order: usize) -> f64 {
    multiplies(channels, channels * (order + 2), decimation)
}

/// The same for the shared form, as the paper counts them. It charges the recursion once a beat,
/// although that runs for each of the beat's D samples.
pub fn shared_multiplies(channels: usize, decimation: usize, order: usize) -> f64 {
    multiplies(channels, channels + order + 1, decimation)
}

/// The paper's count for the shared form over that for the per-branch form (its equation 19).
pub fn complexity_ratio(channels: usize, order: usize) -> f64 {
    shared_multiplies(channels, 1, order) / per_branch_multiplies(channels, 1, order)
}

/// `Σ terms[i] earlier[n - i]` over i from 1, where n is the next place in `earlier`.
fn fed_back(terms: &[Rational], earlier: &[Rational]) -> Rational {
    terms[1..].iter().zip(earlier.iter().rev()).map(|(term, value)| term * value).sum()
}

/// The first terms of a quotient whose divisor begins with 1.
fn series(dividend: &[Rational], divisor: &[Rational], length: usize) -> Vec<Rational> {
    let mut terms = Vec::new();
    for power in 0..length {
        terms.push(dividend.get(power).cloned().unwrap_or_default() - fed_back(divisor, &terms));
    }
    terms
}

/// The same filter over a denominator in `z^D`: each pole `p` becomes `p^D`, and zeros cancel the
/// D - 1 poles that this adds (Dehghani's equation 18). Newton's identities do it exactly, without
/// the roots. `None` if D or the denominator's first term is zero.
pub fn substitute_poles(filter: &Transfer, decimation: usize) -> Option<Transfer> {
    let first = filter.denominator.first().filter(|first| !first.is_zero() && decimation > 0)?;
    let scaled = |terms: &[Rational]| Vec::from_iter(terms.iter().map(|term| term / first));
    let (old, order) = (scaled(&filter.denominator), filter.denominator.len() - 1);
    let whole = |n: usize| Rational::from_integer(n.into());
    let slopes: Vec<Rational> = old.iter().enumerate().map(|(n, term)| -term * whole(n)).collect();
    let power_sums = series(&slopes, &old, order * decimation + 1);
    let power_sums: Vec<Rational> = power_sums.into_iter().step_by(decimation).collect();
    let (mut new, mut denominator) = (vec![Rational::one()], vec![Rational::one()]);
    for n in 1..=order {
        new.push(-fed_back(&power_sums, &new) / whole(n));
        denominator.resize(n * decimation, Rational::zero());
        denominator.push(new[n].clone());
    }
    let zeros = series(&denominator, &old, order * (decimation - 1) + 1);
    Some(Transfer { numerator: convolve(&scaled(&filter.numerator), &zeros), denominator })
}
