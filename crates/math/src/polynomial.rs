//! Exact polynomials in one variable.

use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::Rational;
use crate::rational::{gcd, lowest_terms};

/// The coefficients of the product of two polynomials, over any kind of number.
pub fn convolve<T: Clone + Zero>(left: &[T], right: &[T]) -> Vec<T>
where
    for<'a> &'a T: Mul<Output = T>,
{
    if left.is_empty() || right.is_empty() {
        return Vec::new();
    }
    let mut product = vec![T::zero(); left.len() + right.len() - 1];
    for (power, a) in left.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
        for (sum, b) in product[power..].iter_mut().zip(right) {
            *sum = std::mem::replace(sum, T::zero()) + a * b;
        }
    }
    product
}

/// A polynomial with rational coefficients, lowest power first.
///
/// The coefficients share one denominator, because reducing every fraction after every operation
/// would cost far more than the arithmetic.
#[derive(Clone, Debug)]
pub struct Polynomial {
    numerators: Vec<BigInt>,
    denominator: BigInt,
}

impl Polynomial {
    /// The polynomial with these coefficients.
    pub fn new(coefficients: &[Rational]) -> Self {
        let denominator =
            coefficients.iter().fold(BigInt::one(), |common, value| lcm(&common, value.denom()));
        let numerators = coefficients
            .iter()
            .map(|value| value.numer() * (&denominator / value.denom()))
            .collect();
        Self { numerators, denominator }
    }

    /// The zero polynomial.
    pub fn zero() -> Self {
        Self::new(&[])
    }

    /// The constant one.
    pub fn one() -> Self {
        Self::new(&[Rational::one()])
    }

    /// The coefficients up to the last that is not zero.
    pub fn coefficients(&self) -> Vec<Rational> {
        let last = self.numerators.iter().rposition(|value| !value.is_zero());
        self.numerators[..last.map_or(0, |last| last + 1)]
            .iter()
            .map(|numerator| lowest_terms(numerator, &self.denominator))
            .collect()
    }

    /// The product with a constant.
    pub fn scaled(&self, factor: &Rational) -> Self {
        self * &Self::new(std::slice::from_ref(factor))
    }

    /// The product with the variable.
    pub fn shifted(&self) -> Self {
        let mut shifted = self.clone();
        shifted.numerators.insert(0, BigInt::zero());
        shifted
    }
}

fn lcm(a: &BigInt, b: &BigInt) -> BigInt {
    a / gcd(a.min(b), a.max(b)) * b
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let denominator = lcm(&self.denominator, &other.denominator);
        let mut numerators =
            vec![BigInt::zero(); self.numerators.len().max(other.numerators.len())];
        for term in [self, other] {
            let factor = &denominator / &term.denominator;
            for (sum, numerator) in numerators.iter_mut().zip(&term.numerators) {
                *sum += numerator * &factor;
            }
        }
        Polynomial { numerators, denominator }
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        Polynomial {
            numerators: convolve::<BigInt>(&self.numerators, &other.numerators),
            denominator: &self.denominator * &other.denominator,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fractions(text: &str) -> Vec<Rational> {
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    }

    #[test]
    fn arithmetic_is_exact_and_drops_trailing_zeros() {
        let a = Polynomial::new(&fractions("1/2 1/3"));
        let b = Polynomial::new(&fractions("3/4 -1/3"));
        assert_eq!((&a + &b).coefficients(), fractions("5/4"));
        assert_eq!((&a * &b).shifted().coefficients(), fractions("0 3/8 1/12 -1/9"));
        assert_eq!((&a * &Polynomial::zero()).coefficients(), []);
    }
}
