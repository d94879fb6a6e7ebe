//! The squared magnitude that solves Rioul's linear programme: the least δ with 0 ≤ P ≤ 2δ in the
//! stopband.
//!
//! An exchange of the active constraints solves it on the whole band and not on a grid (Rioul and
//! Duhamel 1994), so the zeros in the stopband are double to far more digits than a double holds.
//!
//! With t = sin²ω, every half-band filter is P = 1 + cos ω · S(t) for a polynomial S. It has K
//! vanishing moments if S starts with K terms of the series of 1/√(1 - t).

use std::f64::consts::{FRAC_PI_2, PI};

use banksmith_math::{Fixed, convolve, deflate, real_roots};
use num_traits::{One, Zero};

use crate::designers::orthogonal::elimination::solve;
use crate::wavelets::daubechies::spectral_factors;

const MOST_EXCHANGES: usize = 40;

/// Dividing the double zeros out of P costs up to half of these.
const SETTLED_BITS: usize = 200;

/// A ripple below 2 to the minus this would drown in the rounding errors of the exchange.
const LEAST_RIPPLE_BITS: usize = 200;

/// A half-band filter with equal ripples in its stopband.
pub struct HalfBand {
    moments: usize,
    /// The coefficients of S.
    series: Vec<Fixed>,
    /// The values of t, from the stopband's edge on, at which P is 2δ and 0 by turns.
    extremes: Vec<Fixed>,
    /// δ.
    ripple: Fixed,
}

impl HalfBand {
    /// The optimum, if `taps / 2 - moments` is even. `None` if it is too deep to compute.
    pub fn optimal(taps: usize, moments: usize, transition: f64) -> Option<Self> {
        let mut extremes = first_extremes(taps / 2 - moments, moments, transition)?;
        for _ in 0..MOST_EXCHANGES {
            let filter = Self::through(extremes, moments)?;
            extremes = filter.true_extremes()?;
            let is_settled = |(new, old): (&Fixed, &Fixed)| {
                (new - old).abs() <= old * &Fixed::half_to_the(SETTLED_BITS)
            };
            if extremes.iter().zip(&filter.extremes).all(is_settled) {
                return Some(filter);
            }
        }
        None
    }

    /// The filter that is 2δ and 0 by turns at these points.
    fn through(extremes: Vec<Fixed>, moments: usize) -> Option<Self> {
        let next = |term: &Fixed, m: i32| term * &Fixed::from(2 * m + 1) / Fixed::from(2 * m + 2);
        let mut series: Vec<Fixed> = (0..moments as i32)
            .scan(Fixed::one(), |term, m| Some(std::mem::replace(term, next(term, m))))
            .collect();
        let equation = |(index, t): (usize, &Fixed)| {
            let mut terms: Vec<Fixed> =
                std::iter::successors(Some(cosine(t)), |term| Some(term * t))
                    .take(moments + extremes.len() - 1)
                    .collect();
            let fixed_part = Fixed::one() + Fixed::dot(&series, &terms);
            terms.extend([Fixed::from(if index % 2 == 0 { -2 } else { 0 }), -fixed_part]);
            terms.split_off(moments)
        };
        let mut unknowns = solve(extremes.iter().enumerate().map(equation).collect())?;
        let ripple =
            unknowns.pop().filter(|ripple| *ripple > Fixed::half_to_the(LEAST_RIPPLE_BITS))?;
        series.extend(unknowns);
        Some(Self { moments, series, extremes, ripple })
    }

    /// The stopband's edge and the points at which P turns. The ripples and the moments account for
    /// every zero of the derivative, so P is monotonic, and positive, in the transition band.
    fn true_extremes(&self) -> Option<Vec<Fixed>> {
        let term = |m: usize, weight: usize| {
            self.series.get(m).map_or_else(Fixed::zero, |term| term * &Fixed::from(weight as i32))
        };
        let slope: Vec<Fixed> = (self.moments.saturating_sub(1)..self.series.len())
            .map(|m| term(m, 2 * m + 1) - term(m + 1, 2 * m + 2))
            .collect();
        let nyquist = (self.moments == 0).then(Fixed::zero);
        let turns = real_roots(&slope)?.into_iter().rev();
        Some([self.extremes[0].clone()].into_iter().chain(turns).chain(nyquist).collect())
    }

    pub fn moments(&self) -> usize {
        self.moments
    }

    pub fn attenuation_db(&self) -> f64 {
        -10.0 * libm::log10(self.ripple.to_f64())
    }

    /// A filter for each pair of zeros on the unit circle, but for those at the Nyquist frequency.
    pub fn stopband_factors(&self) -> impl Iterator<Item = Vec<Fixed>> {
        self.null_cosines().map(|cosine| vec![Fixed::one(), cosine * Fixed::from(-2), Fixed::one()])
    }

    /// The factors whose zeros may lie on either side of the unit circle.
    pub fn passband_factors(&self) -> Option<Vec<Vec<Fixed>>> {
        // These are polynomials in y = sin²(ω/2).
        let (t, cosine) = ([0, 4, -4].map(Fixed::from), [1, -2].map(Fixed::from));
        let mut series = Vec::new();
        for term in self.series.iter().rev() {
            series = convolve::<Fixed>(&series, &t);
            series.splice(..series.len().min(1), [term.clone()]);
        }
        let mut squared = convolve::<Fixed>(&series, &cosine);
        squared[0] = &squared[0] + &Fixed::one();

        let nulls = self.null_cosines().map(|cosine| (Fixed::one() - cosine) / Fixed::from(2));
        let known = nulls.flat_map(|y| [y.clone(), y]).chain(vec![Fixed::one(); self.moments]);
        spectral_factors(&known.fold(squared, |rest, y| deflate(&rest, &y).0))
    }

    fn null_cosines(&self) -> impl Iterator<Item = Fixed> {
        self.extremes.iter().skip(1).step_by(2).map(cosine)
    }
}

/// The cosine of the frequency in the stopband whose squared sine is `t`.
fn cosine(t: &Fixed) -> Fixed {
    -(&Fixed::one() - t).sqrt()
}

/// Chebyshev's points on the part of the stopband that the moments leave to the ripples (Lorentz
/// 1977).
fn first_extremes(free: usize, moments: usize, transition: f64) -> Option<Vec<Fixed>> {
    let square = |value: f64| value * value;
    let edge = square(libm::sin(PI * (0.5 - transition)));
    let flat = square(moments as f64 / (moments + free) as f64);
    let point = |index: usize| {
        let angle = FRAC_PI_2 * index as f64 / free.max(1) as f64;
        Fixed::from_f64(edge * (1.0 - (1.0 - flat) * square(libm::sin(angle))))
    };
    (0..=free).map(point).collect()
}
