//! Roots of real polynomials in multiprecision.

use num_traits::{Num, One, Zero};

use crate::Fixed;

/// A multiprecision complex number.
pub type Complex = num_complex::Complex<Fixed>;

const ROUGH_SWEEPS: usize = 300;
const MOST_PRECISE_SWEEPS: usize = 100;
const MOST_LAGUERRE_STEPS: usize = 100;
const ACCURATE_BITS: usize = 128;

/// Every root, to at least 128 bits, of the polynomial with these coefficients, lowest power
/// first. `None` if the last coefficient is zero or the iteration fails, as it may on repeated
/// roots.
///
/// This is the iteration of Weierstrass (1891), Durand (1960) and Kerner (1966). Doubles do the
/// long wandering at its start.
pub fn roots(coefficients: &[Fixed]) -> Option<Vec<Complex>> {
    let leading = coefficients.last().filter(|value| !value.is_zero())?;
    let monic: Vec<Fixed> = coefficients.iter().map(|value| value / leading).collect();

    let rough_monic: Vec<f64> = monic.iter().map(Fixed::to_f64).collect();
    let spiral = num_complex::Complex::new(0.4, 0.9);
    let start = spiral * typical_magnitude(&rough_monic);
    let mut rough: Vec<_> = std::iter::successors(Some(start), |point| Some(point * spiral))
        .take(monic.len() - 1)
        .collect();
    for _ in 0..ROUGH_SWEEPS {
        sweep(&rough_monic, &mut rough);
    }

    let mut precise = rough
        .iter()
        .map(|root| Some(Complex::new(Fixed::from_f64(root.re)?, Fixed::from_f64(root.im)?)))
        .collect::<Option<Vec<_>>>()?;
    let settled = Fixed::half_to_the(2 * ACCURATE_BITS);
    (0..MOST_PRECISE_SWEEPS)
        .any(|_| sweep(&monic, &mut precise).is_some_and(|movement| movement < settled))
        .then_some(precise)
}

/// The geometric mean of the roots' magnitudes, to a power of two and no less than 1.
fn typical_magnitude(monic: &[f64]) -> f64 {
    let mut magnitude = 1.0;
    let power = |base: f64| std::iter::repeat_n(base, monic.len() - 1).product::<f64>();
    while power(magnitude) < monic[0].abs() {
        magnitude *= 2.0;
    }
    magnitude
}

/// Improves each root in turn and returns the sum of squared moves, or `None` if two coincide.
fn sweep<T: Num + Clone>(monic: &[T], roots: &mut [num_complex::Complex<T>]) -> Option<T> {
    let mut movement = T::zero();
    for index in 0..roots.len() {
        let root = roots[index].clone();
        let mut value = num_complex::Complex::<T>::zero();
        for coefficient in monic.iter().rev() {
            value = value * &root + coefficient.clone();
        }
        let mut slope = num_complex::Complex::<T>::one();
        for other in roots[..index].iter().chain(&roots[index + 1..]) {
            slope = slope * (&root - other);
        }
        if slope.norm_sqr().is_zero() {
            return None;
        }
        let correction = value / slope;
        movement = movement + correction.norm_sqr();
        roots[index] = root - correction;
    }
    Some(movement)
}

/// The roots, in rising order and to at least 128 bits, of a polynomial whose roots are all real
/// and simple. `None` if the iteration fails, as it does on other polynomials.
pub fn real_roots(coefficients: &[Fixed]) -> Option<Vec<Fixed>> {
    let mut rest = coefficients.to_vec();
    let mut found: Vec<Fixed> = Vec::new();
    while rest.len() > 1 {
        let root = laguerre(&rest, found.last().cloned().unwrap_or_else(Fixed::zero))?;
        rest = deflate(&rest, &root).0;
        found.push(root);
    }
    found.sort();
    Some(found)
}

/// The iteration of Laguerre (1880), which reaches a root from any start if all are real.
fn laguerre(coefficients: &[Fixed], mut root: Fixed) -> Option<Fixed> {
    let degree = Fixed::from(i32::try_from(coefficients.len() - 1).ok()?);
    let others = &degree - &Fixed::one();
    for _ in 0..MOST_LAGUERRE_STEPS {
        let (quotient, value) = deflate(coefficients, &root);
        let (quotient, slope) = deflate(&quotient, &root);
        let bend = deflate(&quotient, &root).1 * Fixed::from(2);
        // Squares of small numbers would lose their digits, so the three share one scale.
        let scale = Some(value.abs().max(slope.abs())).filter(|scale| !scale.is_zero())?;
        let [value, slope, bend] = [value, slope, bend].map(|term| &term / &scale);
        let spread =
            (&others * &(&others * &(&slope * &slope) - &degree * &(&value * &bend))).sqrt();
        let divisor = std::cmp::max_by_key(&slope + &spread, &slope - &spread, Fixed::abs);
        let step = &degree * &value / Some(divisor).filter(|divisor| !divisor.is_zero())?;
        root = &root - &step;
        if step.abs() < Fixed::half_to_the(ACCURATE_BITS) {
            return Some(root);
        }
    }
    None
}

/// The quotient of a polynomial by `x - point`, and the remainder, which is its value there.
pub fn deflate(coefficients: &[Fixed], point: &Fixed) -> (Vec<Fixed>, Fixed) {
    let mut quotient = coefficients.to_vec();
    for power in (1..quotient.len()).rev() {
        quotient[power - 1] = &quotient[power - 1] + &(&quotient[power] * point);
    }
    let remainder = if quotient.is_empty() { Fixed::zero() } else { quotient.remove(0) };
    (quotient, remainder)
}

/// The square root whose real part is not negative.
pub fn complex_sqrt(value: &Complex) -> Complex {
    let modulus = value.norm_sqr().sqrt();
    let half = Fixed::half_to_the(1);
    let re = (&(&modulus + &value.re) * &half).sqrt();
    let im = (&(&modulus - &value.re) * &half).sqrt();
    Complex::new(re, if value.im < Fixed::zero() { -im } else { im })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convolve;

    #[test]
    fn wilkinsons_polynomial_has_its_integer_roots() {
        let polynomial = (1..=20).fold(vec![Fixed::one()], |product, root| {
            convolve::<Fixed>(&product, &[Fixed::from(-root), Fixed::one()])
        });
        let real = real_roots(&polynomial).unwrap();
        assert_eq!(real.len(), 20);
        for (root, expected) in real.into_iter().zip(1..) {
            assert!((root - Fixed::from(expected)).abs() < Fixed::half_to_the(128));
        }
        let mut found = roots(&polynomial).unwrap();
        found.sort_by(|a, b| a.re.cmp(&b.re));
        for (root, expected) in found.into_iter().zip(1..) {
            assert!((root - Fixed::from(expected)).norm_sqr() < Fixed::half_to_the(256));
        }
    }

    #[test]
    fn degenerate_polynomials_do_not_panic() {
        assert_eq!(roots(&[]), None);
        assert_eq!(roots(&[Fixed::one(), Fixed::zero()]), None);
        assert_eq!(roots(&[Fixed::one()]), Some(Vec::new()));
        assert_eq!(real_roots(&[Fixed::one(), Fixed::zero()]), None);
        assert_eq!(real_roots(&[Fixed::one(), Fixed::zero(), Fixed::one()]), None);
    }

    #[test]
    fn the_square_root_is_the_principal_one() {
        let root = complex_sqrt(&Complex::new((-3).into(), (-4).into()));
        assert_eq!(root, Complex::new(1.into(), (-2).into()));
    }
}
