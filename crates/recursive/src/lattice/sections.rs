//! The kinds of section: which numbers keep one passive, and what a lattice of them computes.

use std::fmt;

use banksmith_design::vector::Complex;
use banksmith_math::{Polynomial, Rational, from_f64, to_f64};
use banksmith_stability::{reflections, sigma};
use num_traits::One;

use super::tidied;

/// What a lattice is made of. A section takes a wave `u` from outside and a wave `s` from inside,
/// sends `f` inward and returns `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sections {
    /// Gray and Markel (1973). Each has a `k`: `t = k(u ∓ s)`, `f = u ± t`, `y = s + t`.
    OneMultiplier,
    /// Each has a `k`: `f = u - ks`, `y = s + kf`.
    TwoMultiplier,
    /// Gray and Markel (1975). Each is a rotation `k, c`: `f = cu - ks`, `y = ku + cs`.
    Normalised,
    /// Each has a `σ` and a state: `f = u + w[n-1]`, `y = u - σ(f + s)`, `w[n] = y + s`.
    Sigma,
    /// Two waves return. Each stage rotates `u` with the first and then with the second, and so has
    /// `k, c, k, c`. A last `k, c` are the shares of the innermost wave that start the second and
    /// the first.
    Matrix,
}

impl fmt::Display for Sections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OneMultiplier => "one-multiplier",
            Self::TwoMultiplier => "two-multiplier",
            Self::Normalised => "normalised",
            Self::Sigma => "sigma",
            Self::Matrix => "matrix",
        })
    }
}

/// A coefficient, or two that must be chosen together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Gain,
    Reflection,
    Sigma,
    Rotation,
}

impl Kind {
    pub fn width(self) -> usize {
        if self == Self::Rotation { 2 } else { 1 }
    }

    /// Whether the numbers leave a lattice strictly stable. A rotation must pass something on, so
    /// that whatever circulates inside it drains through the outermost section.
    pub fn admits(self, numbers: &[f64]) -> bool {
        match self {
            Self::Gain => numbers[0] != 0.0,
            Self::Reflection => numbers[0].abs() < 1.0,
            Self::Sigma => 0.0 < numbers[0] && numbers[0] < 1.0,
            Self::Rotation => numbers[1] != 0.0 && is_contractive(numbers[0], numbers[1]),
        }
    }
}

pub(super) fn exact(value: f64) -> Rational {
    from_f64(value).expect("coefficients are finite")
}

/// Whether `k² + c² ≤ 1`. Doubles decide unless it is close.
fn is_contractive(k: f64, c: f64) -> bool {
    let loss = 1.0 - k * k - c * c;
    if loss.abs() < 4.0 * f64::EPSILON {
        return exact(k).pow(2) + exact(c).pow(2) <= Rational::one();
    }
    loss > 0.0
}

/// What rounding to doubles may have done to a coefficient.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// An admissible rotation within a few last places of a lossless one.
pub(super) fn rotation(k: f64, c: f64) -> [f64; 2] {
    let [mut k, mut c] = [k, c].map(|value| tidied(value, NOISE));
    if c == 0.0 {
        c = NOISE;
    }
    while !is_contractive(k, c) {
        [k, c] = [k, c].map(|value| value * (1.0 - f64::EPSILON));
    }
    [k, c]
}

/// A signal in a lattice: a polynomial in `z^-1`, or its value at one frequency.
pub(super) trait Wave: Clone {
    fn times(&self, factor: f64) -> Self;
    /// This and a multiple of another.
    fn plus(&self, factor: f64, other: &Self) -> Self;
    fn product(&self, other: &Self) -> Self;
}

impl Wave for Polynomial {
    fn times(&self, factor: f64) -> Self {
        self.scaled(&exact(factor))
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        self + &other.times(factor)
    }

    fn product(&self, other: &Self) -> Self {
        self * other
    }
}

impl Wave for Complex {
    fn times(&self, factor: f64) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        Self::new(self.re + factor * other.re, self.im + factor * other.im)
    }

    fn product(&self, other: &Self) -> Self {
        self * other
    }
}

/// The `u` and `y` of a rotation, both times `c`, from its `f` and `s`.
fn unwound<W: Wave>(k: f64, c: f64, f: &W, s: &W) -> (W, W) {
    let u = f.plus(k, s);
    let y = u.times(k).plus(c, &s.times(c));
    (u, y)
}

impl Sections {
    pub(super) fn kind(self) -> Kind {
        match self {
            Self::OneMultiplier | Self::TwoMultiplier => Kind::Reflection,
            Self::Normalised | Self::Matrix => Kind::Rotation,
            Self::Sigma => Kind::Sigma,
        }
    }

    /// The coefficients of the all-pass lattice with a stable denominator.
    pub(super) fn all_pass(self, denominator: &[Rational]) -> Option<Vec<f64>> {
        let inward: Vec<Rational> = match self {
            Self::Sigma => sigma(denominator).sections.into_iter().map(|own| own.value).collect(),
            _ => reflections(denominator)?.into_iter().rev().collect(),
        };
        let numbers = |value: &Rational| match self.kind() {
            Kind::Rotation => {
                let cosine = to_f64(&(Rational::one() - value.pow(2))).sqrt();
                rotation(to_f64(value), cosine).to_vec()
            }
            _ => vec![tidied(to_f64(value), NOISE)],
        };
        Some(inward.iter().flat_map(numbers).collect())
    }

    /// A lattice's numerator and denominator: its outermost `y` and `u`, from the inside outward.
    pub(super) fn fraction<W: Wave>(
        self,
        numbers: &[f64],
        one: &W,
        delayed: &impl Fn(&W) -> W,
    ) -> (W, W) {
        let (mut u, mut y) = (one.clone(), one.clone());
        match self {
            Self::OneMultiplier | Self::TwoMultiplier => {
                for &k in numbers.iter().rev() {
                    let s = delayed(&y);
                    (u, y) = (u.plus(k, &s), s.plus(k, &u));
                }
            }
            Self::Normalised => {
                for &[k, c] in numbers.as_chunks().0.iter().rev() {
                    (u, y) = unwound(k, c, &u, &delayed(&y));
                }
            }
            Self::Sigma => {
                for &sigma in numbers.iter().rev() {
                    let t = u.plus(1.0, &y).times(sigma);
                    let outer = u.plus(1.0, &delayed(&t.plus(-1.0, &y)));
                    (u, y) = (outer, u.plus(-1.0, &t).plus(-1.0, &delayed(&y)));
                }
            }
            Self::Matrix => {
                let (stages, end) = numbers.as_chunks();
                let mut second = one.times(end[0]);
                y = one.times(end[1]);
                for &[k1, c1, k2, c2] in stages.iter().rev() {
                    (u, second) = unwound(k2, c2, &u, &delayed(&second));
                    (u, y) = unwound(k1, c1, &u, &delayed(&y).times(c2));
                    second = second.times(c1);
                }
            }
        }
        (y, u)
    }
}
