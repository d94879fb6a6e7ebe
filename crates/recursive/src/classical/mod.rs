//! The classical approximations, as half the sum or difference of two all-passes.
//!
//! Only the poles are approximate. The numerator follows from them in exact arithmetic, so the gain
//! never exceeds 1 and the filter splits into its all-passes exactly.

mod gain;
pub(crate) mod jacobi;
mod mask;
mod prototype;
mod warp;

use banksmith_design::Refusal;
use banksmith_math::{Polynomial, Rational};
use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::Transfer;
use gain::Gain;
use prototype::Prototype;
use warp::Warp;

pub use mask::{DEEPEST_STOPBAND_DB, LEAST_RIPPLE_DB, Mask, NARROWEST_BAND};

/// A filter with one edge has an odd order, and one with two has twice an odd order.
pub const HIGHEST_ORDER: usize = 18;

/// The least factor by which a design's discrimination beats the mask's. It leaves quantisation
/// 0.2 dB of the attenuation and a twentieth of the ripple.
const MARGIN: f64 = 1.05;

/// The bits to which an all-pass's denominator keeps its value at the edges.
const ACCURACY: f64 = 48.0;

/// Which bands ripple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Both, which takes the least order.
    Elliptic,
    /// Neither.
    Butterworth,
    /// The passband.
    Chebyshev,
    /// The stopband.
    InverseChebyshev,
}

/// The `ε` of a loss in decibels.
fn epsilon(decibels: f64) -> f64 {
    libm::expm1(decibels / 10.0 * std::f64::consts::LN_10).sqrt()
}

/// A monic denominator in as few bits as its accuracy needs, since exact tests slow with each one.
fn shortened(denominator: &[Rational], mask: &Mask) -> Vec<Rational> {
    let monic: Vec<Rational> = denominator.iter().map(|term| term / &denominator[0]).collect();
    let edges = mask.passband.iter().chain(&mask.stopband).chain(&[0.0, 0.5]);
    let least = edges.map(|&edge| Gain::near(edge, &monic).power(edge)).fold(1.0, f64::min);
    let scale = Rational::from(BigInt::one() << (ACCURACY - libm::log2(least) / 2.0) as usize);
    monic.iter().map(|term| (term * &scale).round() / &scale).collect()
}

fn too_steep(mask: &Mask, highest: &Prototype) -> Refusal {
    let floor = epsilon(mask.ripple_db) / highest.discrimination() / MARGIN;
    let most = (100.0 * libm::log10(1.0 + floor * floor)).floor() / 10.0;
    let mut fix = String::from("widen the transition");
    if most > mask.ripple_db {
        fix += &format!(", or ask for at most {most} dB");
    }
    if highest.shape != Shape::Elliptic {
        fix += ", or take the elliptic shape";
    }
    Refusal::new("stopband_db", format!("the mask needs an order above {HIGHEST_ORDER}"), fix)
}

/// The filter of least order that meets a mask, with a peak gain of 1. What the order leaves over
/// is shared evenly between ripple and attenuation.
pub fn design(mask: &Mask, shape: Shape) -> Result<Transfer, Refusal> {
    mask.check()?;
    let (warp, edges) = (Warp::new(mask), mask.passband.len());
    let (ripple, floor) = (epsilon(mask.ripple_db), epsilon(mask.stopband_db));
    let surplus = |prototype: &Prototype| ripple / floor / prototype.discrimination();
    let mut prototype = Prototype { shape, order: 1, selectivity: warp.selectivity };
    while surplus(&prototype) < MARGIN {
        if (prototype.order + 2) * edges > HIGHEST_ORDER {
            return Err(too_steep(mask, &prototype));
        }
        prototype.order += 2;
    }
    let poles = prototype.poles(ripple / surplus(&prototype).sqrt());
    let [odd, even] = [0, 1].map(|branch| {
        let own: Vec<_> = poles.iter().copied().skip(branch).step_by(2).collect();
        let order = (2 * own.len() + branch - 1) * edges;
        let denominator = padded(&warp.denominator(&own), order + 1);
        Transfer::all_pass(shortened(&denominator, mask))
    });
    let product = |a: &[Rational], b: &[Rational]| &Polynomial::new(a) * &Polynomial::new(b);
    let half = |sign: i32| Rational::new(sign.into(), 2.into());
    let sign = if mask.passes_zero() { 1 } else { -1 };
    let numerator = &product(&even.numerator, &odd.denominator).scaled(&half(1))
        + &product(&odd.numerator, &even.denominator).scaled(&half(sign));
    let length = prototype.order * edges + 1;
    Ok(Transfer {
        numerator: padded(&numerator, length),
        denominator: padded(&product(&odd.denominator, &even.denominator), length),
    })
}

/// A pole at the origin leaves a last coefficient of zero, which still counts toward the order.
fn padded(polynomial: &Polynomial, length: usize) -> Vec<Rational> {
    let mut coefficients = polynomial.coefficients();
    coefficients.resize(length, Rational::zero());
    coefficients
}
