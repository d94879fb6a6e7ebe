//! Symmetric pairs of even length as lattices (Nguyen and Vaidyanathan 1989, type A).
//!
//! The low-pass is symmetric and the high-pass antisymmetric whatever the coefficients are, and the
//! same coefficients undo them.

mod factor;

use std::f64::consts::SQRT_2;

use banksmith_math::{Polynomial, PolynomialMatrix, Rational, from_f64, to_f64};
use num_traits::{One, Signed, Zero};

use crate::bank::check_matrix;
use crate::{Bank, Refusal};

const MOST_SECTIONS: usize = 64;

/// The most bits of a coefficient's numerator, and of its denominator.
const MOST_BITS: u64 = 128;

/// A lifting step that lengthens one filter and keeps its symmetry:
/// `target'[k] = target[k - delay] + Σ_d taps[d]·(other[k - d] - other[k - 2·taps.len() + d])`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extension {
    /// The band that changes.
    pub target: usize,
    /// The beats by which it waits for the middle of the other band's taps.
    pub delay: usize,
    /// The first half of an antisymmetric filter, without its middle zero.
    pub taps: Vec<Rational>,
}

/// The zeros in front of the filters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Padding {
    /// The input is one sample late.
    pub sample: bool,
    /// Each band is so many beats late.
    pub beats: [usize; 2],
}

/// A linear-phase lattice. The state `(u, v)` starts as the lanes `(x1, x0)`. Each section makes it
/// `(u + k·v, k·u + v)`, with `v` delayed by one beat between each two. The bands start as `u + v`
/// and `u - v`, pass through the extensions, and take on their gains.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinearPhaseLattice {
    coefficients: Vec<Rational>,
    extensions: Vec<Extension>,
    gains: [Rational; 2],
    gains_given: bool,
    padding: Padding,
}

impl LinearPhaseLattice {
    /// The lattice of up to 64 sections, whose filters have two taps for each.
    ///
    /// The default gains make the low-pass √2 at DC and the high-pass -√2 at half the sample rate, as
    /// in PyWavelets. The polyphase determinant is then a pure delay.
    pub fn from_coefficients(
        coefficients: &[Rational],
        gains: Option<[Rational; 2]>,
    ) -> Result<Self, Refusal> {
        check(coefficients)?;
        if gains.iter().flatten().any(Zero::is_zero) {
            return Err(Refusal::new("gains", "a gain is zero", "leave the gains out"));
        }
        let out_of_range = |parameter| {
            let fix =
                "use coefficients further from 1 and -1 and below 1000, and leave the gains out";
            Refusal::new(parameter, "the taps would be too large or too small to compute with", fix)
        };
        let lattice = Self {
            coefficients: coefficients.to_vec(),
            extensions: Vec::new(),
            gains_given: gains.is_some(),
            gains: gains
                .or_else(|| default_gains(coefficients))
                .ok_or(out_of_range("coefficients"))?,
            padding: Padding::default(),
        };
        let culprit = if lattice.gains_given { "gains" } else { "coefficients" };
        check_matrix(&lattice.matrix()).map_err(|_| out_of_range(culprit))?;
        Ok(lattice)
    }

    /// The sections' coefficients, from the input on. There is at least one.
    pub fn coefficients(&self) -> &[Rational] {
        &self.coefficients
    }

    /// The steps after the sum and the difference. Filters of one length need none.
    pub fn extensions(&self) -> &[Extension] {
        &self.extensions
    }

    /// The gains of the low band and the high band.
    pub fn gains(&self) -> &[Rational; 2] {
        &self.gains
    }

    /// Whether the gains are the caller's own, and so no rounding of irrational ones.
    pub fn gains_given(&self) -> bool {
        self.gains_given
    }

    /// The delays that put the filters where the factored bank has them.
    pub fn padding(&self) -> Padding {
        self.padding
    }

    /// The gains that undo the bands for a sum, a difference and sections of `-k`.
    pub fn synthesis_gains(&self) -> [Rational; 2] {
        let growth = growth(&self.coefficients);
        self.gains.each_ref().map(|gain| (gain * &growth).recip())
    }

    /// The same bank with a last coefficient of zero. That section only scales the bands.
    pub fn without_last_section(&self) -> Self {
        let mut lattice = self.clone();
        if let (Some(k), []) = (lattice.coefficients.last_mut(), &self.extensions[..]) {
            let k = std::mem::take(k);
            lattice.gains[0] *= Rational::one() + &k;
            lattice.gains[1] *= Rational::one() - &k;
        }
        lattice
    }

    /// The filters that the lattice computes, and their exact inverse.
    pub fn bank(&self) -> Bank {
        Bank::from_invertible(&self.matrix())
    }

    fn matrix(&self) -> PolynomialMatrix {
        let constant = |rows: [[&Rational; 2]; 2]| {
            PolynomialMatrix::from_fn(2, |row, column| monomial(rows[row][column], 0))
        };
        let (zero, one) = (&Rational::zero(), &Rational::one());
        let mut matrix = constant([[zero, one], [one, zero]]);
        if self.padding.sample {
            matrix = PolynomialMatrix::identity(2);
            matrix.map_row(1, Polynomial::shifted);
        }
        for (index, k) in self.coefficients.iter().enumerate() {
            if index > 0 {
                matrix.map_row(1, Polynomial::shifted);
            }
            matrix = &constant([[one, k], [k, one]]) * &matrix;
        }
        matrix = &constant([[one, one], [one, &-one]]) * &matrix;
        for Extension { target, delay, taps } in &self.extensions {
            let mirrored = taps.iter().rev().map(|tap| -tap);
            let filter: Vec<_> = taps.iter().chain([zero]).cloned().chain(mirrored).collect();
            matrix.map_row(*target, |entry| entry * &monomial(one, *delay));
            matrix.add_row(*target, 1 - target, &Polynomial::new(&filter));
        }
        for (band, gain) in self.gains.iter().enumerate() {
            matrix.map_row(band, |entry| entry * &monomial(gain, self.padding.beats[band]));
        }
        matrix
    }
}

fn monomial(factor: &Rational, beats: usize) -> Polynomial {
    Polynomial::new(&[vec![Rational::zero(); beats], vec![factor.clone()]].concat())
}

fn is_short(value: &Rational) -> bool {
    value.numer().bits().max(value.denom().bits()) <= MOST_BITS
}

fn check(coefficients: &[Rational]) -> Result<(), Refusal> {
    let refuse = |cause: String, fix: &str| Err(Refusal::new("coefficients", cause, fix));
    if coefficients.is_empty() {
        return refuse("the lattice has no coefficients".into(), "give one: [0] is the Haar bank");
    }
    if coefficients.len() > MOST_SECTIONS {
        let cause = format!("the lattice has {} sections", coefficients.len());
        return refuse(cause, &format!("give at most {MOST_SECTIONS} coefficients"));
    }
    for (number, k) in (1..).zip(coefficients) {
        if k.abs().is_one() {
            let cause = format!("coefficient {number} is {k}, which makes its section singular");
            return refuse(cause, &format!("use a value near it, such as {}/64", k.numer() * 63));
        }
        if !is_short(k) {
            let cause = format!("coefficient {number} takes more than {MOST_BITS} bits");
            return refuse(cause, "write it with at most 30 digits");
        }
    }
    Ok(())
}

/// What the sections, the sum and the difference multiply a signal by, there and back.
fn growth(coefficients: &[Rational]) -> Rational {
    let sections = coefficients.iter().map(|k| Rational::one() - k * k);
    sections.product::<Rational>() * Rational::from_integer(2.into())
}

fn default_gains(coefficients: &[Rational]) -> Option<[Rational; 2]> {
    let dc_gain: Rational = coefficients.iter().map(|k| Rational::one() + k).product();
    let low = from_f64(SQRT_2 / 2.0 / to_f64(&dc_gain)).filter(|gain| !gain.is_zero())?;
    let high = -(&low * growth(coefficients)).recip();
    Some([low, high])
}
