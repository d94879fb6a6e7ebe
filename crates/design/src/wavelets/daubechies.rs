//! Orthogonal wavelets by spectral factorisation of the maximally flat half-band filter
//! (Daubechies 1988). With y = sin²(ω/2) that filter is (1 - y)^K P(y).

use banksmith_math::{Fixed, Rational, complex_sqrt, convolve, from_f64, roots};
use num_traits::One;

/// PyWavelets' choice of zeros for sym2 to sym20, which follows no single measure of symmetry.
/// There is a letter for each of [`factors`]: its zeros lie `o`utside or `i`nside the unit circle.
const SYMLET_ZEROS: [&str; 19] = [
    "o",
    "o",
    "oi",
    "io",
    "ioi",
    "ioo",
    "oioi",
    "oiio",
    "ioioi",
    "oiioo",
    "ioioio",
    "ooiiio",
    "ooiioio",
    "ooiiioo",
    "iooiioio",
    "oiiioooi",
    "ioiiooioi",
    "ooioiiioo",
    "ioiooiioio",
];

/// The analysis low-pass with this many vanishing moments and every other zero outside the circle.
pub fn extremal_phase(moments: usize) -> Option<Vec<Rational>> {
    low_pass(moments, factors(moments)?)
}

/// The analysis low-pass of the nearly symmetric wavelet with this many vanishing moments.
pub fn symlet(moments: usize) -> Option<Vec<Rational>> {
    let mut factors = factors(moments)?;
    for (factor, place) in
        factors.iter_mut().zip(SYMLET_ZEROS.get(moments.checked_sub(2)?)?.chars())
    {
        if place == 'i' {
            factor.reverse();
        }
    }
    low_pass(moments, factors)
}

/// The coefficients of P: the binomial coefficients C(K - 1 + k, k) for k < K.
pub fn remainder(moments: usize) -> Vec<Rational> {
    let mut coefficients = vec![Rational::one()];
    for k in 1..moments {
        coefficients.push(&coefficients[k - 1] * Rational::new((moments - 1 + k).into(), k.into()));
    }
    coefficients
}

/// The [`spectral_factors`] of P.
pub fn factors(moments: usize) -> Option<Vec<Vec<Fixed>>> {
    spectral_factors(&remainder(moments).iter().map(Fixed::from).collect::<Vec<_>>())
}

/// A filter for each real root or conjugate pair of roots of a polynomial in y, by rising real
/// part. Its zeros lie outside the unit circle; the reversed filter has those inside.
pub fn spectral_factors(coefficients: &[Fixed]) -> Option<Vec<Vec<Fixed>>> {
    let noise = Fixed::half_to_the(100);
    let mut upper_roots = roots(coefficients)?;
    upper_roots.retain(|y| y.im > -noise.clone());
    upper_roots.sort_by(|a, b| a.re.cmp(&b.re));
    let factors = upper_roots.iter().map(|y| {
        // The two solutions of z + 1/z = 2 - 4y are each other's reciprocals.
        let mean = -(y + y) + Fixed::one();
        let offset = complex_sqrt(&(&mean * &mean - Fixed::one()));
        let z = std::cmp::min_by_key(&mean + &offset, &mean - &offset, |z| z.norm_sqr());
        if y.im < noise {
            vec![-z.re, Fixed::one()]
        } else {
            vec![z.norm_sqr(), -(&z.re + &z.re), Fixed::one()]
        }
    });
    Some(factors.collect())
}

/// The product of the factors and (1 + 1/z)^moments.
pub fn product(moments: usize, factors: Vec<Vec<Fixed>>) -> Vec<Fixed> {
    std::iter::repeat_n(vec![Fixed::one(); 2], moments)
        .chain(factors)
        .fold(vec![Fixed::one()], |product, factor| convolve::<Fixed>(&product, &factor))
}

/// That [`product`] with a DC gain of √2, rounded to doubles.
pub fn low_pass(moments: usize, factors: Vec<Vec<Fixed>>) -> Option<Vec<Rational>> {
    let taps = product(moments, factors);
    let scale = Fixed::from(2).sqrt() / taps.iter().cloned().sum();
    taps.iter().map(|tap| from_f64((tap * &scale).to_f64())).collect()
}
