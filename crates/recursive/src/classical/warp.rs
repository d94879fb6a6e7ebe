//! The bilinear and frequency transformations that lay a prototype over a mask (Constantinides 1970).

use std::f64::consts::PI;

use banksmith_design::vector::Complex;
use banksmith_math::{Polynomial, Rational, from_f64};

use super::Mask;

/// The prototype's variable as a ratio of polynomials in `z^-1`.
pub struct Warp {
    above: Polynomial,
    below: Polynomial,
    /// What the mask asks of the prototype.
    pub selectivity: f64,
}

fn exact(value: f64) -> Rational {
    from_f64(value).expect("a sound mask has finite poles")
}

impl Warp {
    pub fn new(mask: &Mask) -> Self {
        let is_band = mask.passband.len() == 2;
        let is_inverted = mask.passes_zero() == is_band;
        let tangents = |edges: &[f64]| edges.iter().map(|edge| libm::tan(PI * edge)).collect();
        let [mut inner, mut outer]: [Vec<f64>; 2] =
            [tangents(&mask.passband), tangents(&mask.stopband)];
        if is_inverted {
            std::mem::swap(&mut inner, &mut outer);
        }
        // Centring on the inner band leaves the widest transition.
        let centre = if is_band { inner[0] * inner[1] } else { 0.0 };
        let [inner, outer] = [inner, outer].map(|edges| {
            edges.iter().map(|edge| (edge - centre / edge).abs()).fold(f64::INFINITY, f64::min)
        });
        let [fall, rise] = [-1.0, 1.0].map(|last| Polynomial::new(&[1.0, last].map(exact)));
        let (above, below) = match is_band {
            true => (&(&fall * &fall) + &(&rise * &rise).scaled(&exact(centre)), &fall * &rise),
            false => (fall, rise),
        };
        let (above, below) = match is_inverted {
            true => (below.scaled(&exact(outer)), above),
            false => (above, below.scaled(&exact(inner))),
        };
        Self { above, below, selectivity: inner / outer }
    }

    /// The digital denominator that has these poles of the prototype, and their conjugates.
    pub fn denominator(&self, poles: &[Complex]) -> Polynomial {
        poles.iter().fold(Polynomial::one(), |product, pole| {
            let real = &self.above + &self.below.scaled(&exact(-pole.re));
            if pole.im == 0.0 {
                return &product * &real;
            }
            let imaginary = self.below.scaled(&exact(pole.im));
            &product * &(&(&real * &real) + &(&imaginary * &imaginary))
        })
    }
}
