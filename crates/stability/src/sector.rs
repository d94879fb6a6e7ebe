//! The sector test: whether every pole in `s` is damped more than a given ratio `ζ = sin δ`.
//!
//! The sector's upper edge lies at the angle `δ` to the imaginary axis. Only `w = e^{2jδ}` enters
//! the test, and for `ζ² = p / q` that is `(q - 2p + 2√-d) / q` with `d = p (q - p)`. Numbers of
//! the form `a + b√-d` are closed under the recursion, so it is exact for every rational `ζ²`.

use banksmith_math::{Rational, convolve};
use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::continuous::without_leading_zeros;
use crate::integers::{fraction, primitive};
use crate::schur_cohn::plain;
use crate::{Section, Test, Verdict};

/// The `a` and `b` of `a + b√-d`.
type Surd = [BigInt; 2];

fn conjugate([a, b]: &Surd) -> Surd {
    [a.clone(), -b]
}

fn difference([a, b]: Surd, [c, d]: Surd) -> Surd {
    [a - c, b - d]
}

/// The arithmetic of surds with one `d`.
struct Field(BigInt);

impl Field {
    fn product(&self, [a, b]: &Surd, [c, d]: &Surd) -> Surd {
        [a * c - b * d * &self.0, a * d + b * c]
    }

    fn norm(&self, [a, b]: &Surd) -> BigInt {
        a * a + b * b * &self.0
    }

    /// Substitutes `s = (1 - w x) / (1 + x)` for `w = turn / scale`. This takes the edge to the unit
    /// circle and `s = 1` to `x = 0`.
    fn mapped(&self, falling: &[BigInt], turn: &Surd, scale: &BigInt) -> Vec<Surd> {
        let (mut sum, mut power) = (Vec::<Surd>::new(), vec![BigInt::one()]);
        for term in falling {
            let mut earlier = Surd::default();
            sum.push(Surd::default());
            for (own, power) in sum.iter_mut().zip(&power) {
                let scaled = [&own[0] * scale + term * power, &own[1] * scale];
                let next = difference(scaled, self.product(&earlier, turn));
                earlier = std::mem::replace(own, next);
            }
            power = convolve::<BigInt>(&power, &[scale.clone(), scale.clone()]);
        }
        sum
    }

    /// The step of Schur and Cohn on complex coefficients.
    fn next_denominator(&self, terms: &[Surd]) -> Vec<Surd> {
        let (first, last) = (conjugate(&terms[0]), &terms[terms.len() - 1]);
        let step = |(own, mirrored)| {
            difference(self.product(&first, own), self.product(last, &conjugate(mirrored)))
        };
        let parts = primitive(terms.iter().zip(terms[1..].iter().rev()).flat_map(step).collect());
        parts.as_chunks().0.to_vec()
    }

    /// The product with the conjugate: a real polynomial that has each root's modulus twice.
    fn doubled(&self, terms: &[Surd]) -> Vec<BigInt> {
        let [real, imaginary] = [0, 1].map(|index| {
            let part: Vec<BigInt> = terms.iter().map(|term| term[index].clone()).collect();
            convolve::<BigInt>(&part, &part)
        });
        primitive(real.into_iter().zip(imaginary).map(|(a, b)| a + b * &self.0).collect())
    }
}

/// Tests a denominator that descends in `s`, at `s = 1`. The count is of the poles beyond the whole
/// line through the upper edge, so a stable pair with too little damping counts once. A singular
/// section ends the sections, but not the count. There is no verdict unless `0 ≤ ζ² < 1`.
pub fn sector(denominator: &[Rational], damping_squared: &Rational) -> Option<Verdict> {
    let (p, q) = (damping_squared.numer(), damping_squared.denom());
    if p.is_negative() || p >= q {
        return None;
    }
    let field = Field(p * (q - p));
    let turn = [q - p * 2, p.signum() * 2];
    let mut rest = field.mapped(&without_leading_zeros(denominator), &turn, q);
    let mut verdict = Verdict::new(Test::Sector);
    if rest.is_empty() {
        verdict.judge(0, None);
    }
    while let [first, .., last] = &rest[..] {
        let (number, value) = (rest.len() - 1, fraction(&field.norm(last), &field.norm(first)));
        verdict.judge(number, value.as_ref());
        let Some(value) = value.filter(|value| !value.is_one()) else {
            let twice = plain(field.doubled(&rest));
            (verdict.outside, verdict.on_circle) = (twice.outside / 2, twice.on_circle / 2);
            break;
        };
        verdict.sections.push(Section { number, value, point: None });
        rest = field.next_denominator(&rest);
    }
    verdict.step_up();
    Some(verdict)
}
