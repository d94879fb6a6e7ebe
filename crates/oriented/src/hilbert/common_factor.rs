//! Pairs F·D and F·D reversed, whose ratio is a flat all-pass (Selesnick 2002).
//!
//! Squared magnitudes are polynomials in y = sin²(ω/2), as for Daubechies' filters.

use std::iter::successors;

use banksmith_design::Bank;
use banksmith_design::designers::orthogonal::parts::{
    mirror, normalised_bank, product, solve, spectral_factors,
};
use banksmith_math::{Fixed, convolve, deflate};
use num_traits::One;

use super::reversed;

/// The pair of `2 (moments + order)` taps.
pub fn pair(moments: usize, order: usize) -> Option<[Bank; 2]> {
    let denominator = thiran(order as i32);
    let numerator = reversed(&denominator);
    let factors = spectral_factors(&remainder(moments, &numerator)?)?;
    // Every choice of zeros is equally analytic. Taking sides by turns keeps the phase near linear.
    let common = product(moments, mirror(&factors, |index| index % 2 == 1));
    let [first, second] = [denominator, numerator].map(|own| {
        let taps = convolve::<Fixed>(&common, &own);
        let dc_gain: Fixed = taps.iter().cloned().sum();
        normalised_bank(&taps.iter().map(|tap| tap / &dc_gain).collect::<Vec<_>>())
    });
    Some([first?, second?])
}

/// The denominator of the all-pass whose delay is flattest at half a sample (Thiran 1971).
fn thiran(order: i32) -> Vec<Fixed> {
    let mut taps = vec![Fixed::one()];
    for n in 0..order {
        let above = Fixed::from((order - n) * (2 * (order - n) - 1));
        taps.push(&(&taps[n as usize] * &above) / &Fixed::from((n + 1) * (2 * n + 3)));
    }
    taps
}

/// The R of least degree for which P(y) = (1 - y)^moments |D|² R(y) has P(y) + P(1 - y) = 1. That
/// holds everywhere once it holds at as many points as R has coefficients.
fn remainder(moments: usize, numerator: &[Fixed]) -> Option<Vec<Fixed>> {
    let size = moments + numerator.len() - 1;
    let terms = |y: Fixed| {
        // At half a sample, the numerator's taps are also the coefficients of |D|² in 1 - y.
        let rest = &Fixed::one() - &y;
        let known = (0..moments).fold(deflate(numerator, &rest).1, |known, _| &known * &rest);
        successors(Some(known), move |term| Some(term * &y)).take(size)
    };
    let equation = |point: usize| {
        let y = &Fixed::from(point as i32) / &Fixed::from(2 * size as i32);
        let sums = terms(&Fixed::one() - &y).zip(terms(y)).map(|(a, b)| &a + &b);
        sums.chain([Fixed::one()]).collect()
    };
    solve((0..size).map(equation).collect())
}
