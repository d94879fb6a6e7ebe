//! What sections cost, and the lattice that they make.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::direction::Direction;
use crate::{Lattice, Section};

/// How far the DC gain may be from √2: a tenth, less room for rounding.
const GAIN_TOLERANCE: f64 = 0.1 - 1e-9;

/// The cost of the sections chosen so far.
#[derive(Clone, Copy)]
pub struct Tally {
    pub digits: u32,
    pub bits: f64,
    /// Where they turn a constant input. The other sections must turn it back.
    pub state: Direction,
}

impl Tally {
    pub const EMPTY: Self = Self { digits: 0, bits: 0.0, state: Direction::CONSTANT };

    pub fn with(self, section: Direction) -> Option<Self> {
        Some(Self {
            state: self.state.turned(section)?,
            digits: self.digits + section.digits(),
            bits: self.bits + section.bits(),
        })
    }

    /// The digits and fraction bits once the dependent section and the gain are added, and the odd
    /// factor of that gain.
    pub fn closed(self) -> (u32, u32, i64) {
        let bits = self.bits + self.state.bits();
        let fit = |odd: i64| {
            let bits = bits + libm::log2(odd as f64);
            let error = libm::exp2(bits - bits.round()) - 1.0;
            let digits = self.digits + self.state.digits() + if odd == 1 { 1 } else { 2 };
            (error.abs() <= GAIN_TOLERANCE).then_some((digits, bits.round() as u32, odd))
        };
        [1, 3, 5, 7, 9].into_iter().find_map(fit).expect("these gains cover an octave")
    }
}

/// A whole lattice that meets the request.
pub struct Design {
    pub sections: Vec<Direction>,
    /// The odd factor of the gain.
    pub gain: i64,
    pub digits: u32,
    pub fraction_bits: u32,
    pub deviation: f64,
    pub residual: f64,
}

impl Design {
    /// Less is better.
    pub fn rank(&self) -> (u32, u32, f64) {
        (self.digits, self.fraction_bits, self.deviation)
    }

    /// The lattice, whose gains would have these signs if its sections kept that of a constant.
    pub fn lattice(&self, signs: [i64; 2]) -> Lattice {
        let (sections, shifts): (Vec<_>, Vec<_>) =
            self.sections.iter().map(|direction| direction.section()).unzip();
        let turn = |(u, v): (Rational, Rational), Section { cos, sin }: &Section| {
            (cos * &u - sin * &v, sin * &u + cos * &v)
        };
        let (dc_gain, _) = sections.iter().fold((Rational::one(), Rational::one()), turn);
        let scale = BigInt::one() << (self.fraction_bits - shifts.iter().sum::<u32>());
        let gain =
            |sign: i64| Rational::new((sign * self.gain).into(), scale.clone()) * dc_gain.signum();
        Lattice::new(sections, signs.map(gain))
            .expect("the lattice is short and nearly orthonormal")
    }
}
