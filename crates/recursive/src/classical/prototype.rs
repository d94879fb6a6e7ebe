//! Analogue low-pass filters of odd order whose passband ends at 1.
//!
//! Their power gain is `1 / (1 + ε²)`. The *selectivity* is the passband's edge over the stopband's,
//! and the *discrimination* is the largest `ε` in the passband over the least in the stopband.

use std::f64::consts::FRAC_PI_2;

use banksmith_design::vector::Complex;

use super::Shape;
use super::jacobi::Modulus;

pub struct Prototype {
    pub shape: Shape,
    pub order: usize,
    pub selectivity: f64,
}

impl Prototype {
    pub fn discrimination(&self) -> f64 {
        let (order, k) = (self.order as f64, self.selectivity);
        match self.shape {
            Shape::Butterworth => libm::pow(k, order),
            Shape::Chebyshev | Shape::InverseChebyshev => {
                1.0 / libm::cosh(order * libm::acosh(1.0 / k))
            }
            Shape::Elliptic => {
                let modulus = Modulus::new(k);
                let sn = |step: usize| modulus.sn((step as f64 / order).into()).re;
                let product: f64 = (1..self.order).step_by(2).map(sn).product();
                libm::pow(k, order) * libm::pow(product, 4.0)
            }
        }
    }

    /// The real pole and then one of each pair, for this `ε` at the passband's edge. In this order
    /// they alternate between the filter's two all-passes (Gazsi 1985).
    pub fn poles(&self, ripple: f64) -> Vec<Complex> {
        let order = self.order as f64;
        // Chebyshev's filter is the elliptic one with moduli of zero.
        let equiripple = |place: f64, ripple: f64, [k, k1]: [f64; 2]| {
            let depth = Modulus::new(k1).inverse_sn_imaginary(1.0 / ripple) / order;
            Complex::I * Modulus::new(k).sn(Complex::new(place, depth))
        };
        let (k, k1) = (self.selectivity, self.discrimination());
        let pole = |place: f64| match self.shape {
            Shape::Elliptic => equiripple(place, ripple, [k, k1]),
            Shape::Chebyshev => equiripple(place, ripple, [0.0; 2]),
            Shape::InverseChebyshev => (equiripple(place, k1 / ripple, [0.0; 2]) * k).inv(),
            Shape::Butterworth => {
                let (sin, cos) = libm::sincos(place * FRAC_PI_2);
                Complex::new(-cos, sin) * libm::pow(ripple, -1.0 / order)
            }
        };
        (0..self.order).step_by(2).map(|step| pole(step as f64 / order)).collect()
    }
}
