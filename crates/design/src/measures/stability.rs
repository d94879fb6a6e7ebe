//! Whether energy stays bounded over any number of levels (Cohen 1992). Perfect reconstruction does
//! not ensure it. A bank is stable if both of its low-passes are.

use std::f64::consts::{PI, SQRT_2};

use banksmith_math::Rational;

use super::moments::{Factored, Taps};
use super::sobolev;
use super::spectrum::magnitude;

/// Frequencies per degree of the polynomial whose peak is sought.
const OVERSAMPLING: usize = 128;

const MOST_LEVELS: usize = 8;

/// The most taps times frequencies in one test.
const WORK: usize = 1 << 25;

/// The outcome of both tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stability {
    /// The transfer operator's spectral radius, leaving out the eigenvalue 1 that every low-pass
    /// has. The filter is stable if and only if this is below 1. It is never below a half.
    pub radius: f64,
    /// Whether [`fourier_test`] passes at some number of levels. Stable filters can fail it.
    pub sufficient: bool,
}

/// The test on the decay of the spectrum, which passes if the bound is below the limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FourierTest {
    /// The peak gain per level of the iterated filter without its K zeros at -1, at unit DC gain.
    pub bound: f64,
    /// 2^(K - ½).
    pub limit: f64,
}

/// `None` if the filter has no vanishing moment, as both tests need one, or no Sobolev exponent.
pub fn stability(low: &[Rational], taps: Taps) -> Option<Stability> {
    let low = Factored::of(low, taps).filter(|low| low.zeros > 0)?;
    // The zeros give the operator the eigenvalues 1, ½, ¼ and so on, and the remainder gives the
    // others, of which the largest defines the Sobolev exponent.
    let radius = libm::exp2(-2.0 * sobolev::exponent(&low)?).max(0.5);
    // A filter on the edge is unstable, whichever way rounding takes it.
    let radius = if (radius - 1.0).abs() < 1e-8 { 1.0 } else { radius };
    let mut tests = (1..).map_while(|levels| test(&low, levels));
    Some(Stability {
        radius,
        sufficient: radius < 1.0 && tests.any(|test| test.bound < test.limit),
    })
}

/// The sufficient test over 1 to 8 levels. Beyond 32 taps in the remainder, each doubling of them
/// takes two levels off that limit.
pub fn fourier_test(low: &[Rational], taps: Taps, levels: usize) -> Option<FourierTest> {
    test(&Factored::of(low, taps)?, levels)
}

fn test(low: &Factored, levels: usize) -> Option<FourierTest> {
    if !(1..=MOST_LEVELS).contains(&levels) {
        return None;
    }
    let remainder = low.remainder();
    let degree = (remainder.len() - 1) * ((1 << levels) - 1);
    let steps = (OVERSAMPLING / 2 * degree).max(1);
    if 2 * steps * remainder.len() > WORK {
        return None;
    }
    let log_gain = |step| libm::log2(magnitude(&remainder, PI * step as f64 / steps as f64) / 2.0);
    let log_gains: Vec<f64> = (0..=steps).map(log_gain).collect();
    let doubled = |&step: &usize| Some((2 * step).min(2 * (steps - step)));
    let iterated = |step| {
        std::iter::successors(Some(step), doubled).take(levels).map(|step| log_gains[step]).sum()
    };
    let on_grid = (0..=steps).map(iterated).fold(f64::NEG_INFINITY, f64::max);
    // Between its samples a trigonometric polynomial can rise by no more than this (Riesz 1914).
    let margin = -libm::log2(libm::cos(PI * degree as f64 / (4 * steps) as f64));
    let bound = libm::exp2((on_grid + margin) / levels as f64);
    Some(FourierTest { bound, limit: libm::exp2(low.zeros as f64) / SQRT_2 })
}
