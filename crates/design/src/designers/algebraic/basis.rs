//! The basic filters of Neckels.
//!
//! Basic filter l of degree n is (1 - z)^l (1 + z)^(n - l). It has n - l vanishing moments, and is
//! symmetric if l is even. Here each is divided by 2^n, so a low-pass of sum 1 starts with weight 1.
//!
//! With s = (1 - z)/(1 + z), weights are the coefficients of a polynomial in s, and convolving two
//! filters multiplies their polynomials. Going from z to -z turns s into 1/s. A product of degree
//! 2N is therefore half-band if its weights p, in powers of s², obey
//! p(k) - p(N - k) = (-1)^k C(N, k).

use std::ops::Mul;

use banksmith_math::{Fixed, Rational, convolve, from_f64};
use num_traits::{Num, One};

/// The taps of the sum of the first basic filters of this degree, with these weights.
pub fn combination<T: Num + Clone>(weights: &[T], degree: usize) -> Vec<T>
where
    for<'a> &'a T: Mul<Output = T>,
{
    let half = T::one() / (T::one() + T::one());
    let average = [half.clone(), half.clone()];
    let difference = [half.clone(), T::zero() - half];
    let (mut taps, mut differences) = (vec![weights[0].clone()], vec![T::one()]);
    for weight in &weights[1..] {
        differences = convolve::<T>(&differences, &difference);
        let terms = convolve::<T>(&taps, &average).into_iter().zip(&differences);
        taps = terms.map(|(sum, tap)| sum + weight * tap).collect();
    }
    (taps.len()..=degree).fold(taps, |taps, _| convolve::<T>(&taps, &average))
}

/// Likewise for the symmetric basic filters alone, whose weights go with powers of s².
pub fn symmetric<T: Num + Clone>(weights: &[T], degree: usize) -> Vec<T>
where
    for<'a> &'a T: Mul<Output = T>,
{
    let spread: Vec<T> = weights.iter().flat_map(|weight| [T::zero(), weight.clone()]).collect();
    combination::<T>(&spread[1..], degree)
}

/// The symmetric weights of the half-band filter with `2 * order` vanishing moments and the least
/// degree, 2N = `4 * order - 2`. The moments leave only p(k) for k < N/2.
pub fn maximally_flat(order: usize) -> Vec<Rational> {
    let mut weights = vec![Rational::one()];
    for k in 1..order {
        weights.push(-&weights[k - 1] * Rational::new((2 * order - k).into(), k.into()));
    }
    weights
}

/// Taps of sum 1 scaled to a sum of √2 and rounded to doubles.
pub fn with_gain_root_two(taps: &[Fixed]) -> Option<Vec<Rational>> {
    let root_two = Fixed::from(2).sqrt();
    taps.iter().map(|tap| from_f64((tap * &root_two).to_f64())).collect()
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn the_basic_filters_have_neckels_determinants() {
        let determinants = [-2, -8, 64, 1024, -32768, -2097152, 268435456];
        for (degree, expected) in (1..).zip(determinants) {
            let filter = |l| [vec![0.0; l], vec![f64::from(1 << degree)]].concat();
            let taps = (0..=degree).flat_map(|l| combination::<f64>(&filter(l), degree));
            let matrix = DMatrix::from_iterator(degree + 1, degree + 1, taps);
            assert_eq!(matrix.determinant().round(), f64::from(expected));
        }
    }
}
