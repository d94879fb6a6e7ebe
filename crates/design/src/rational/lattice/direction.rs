//! Sections as Gaussian integers, whose products add their angles exactly.

use banksmith_math::Rational;

use crate::Section;

/// A section `cos + j·sin` but for its scale and sign. The parts have no common factor.
#[derive(Clone, Copy, Debug)]
pub struct Direction {
    pub cos: i64,
    pub sin: i64,
}

impl Direction {
    /// The state `(u, v)` that a constant input starts.
    pub const CONSTANT: Self = Self { cos: 1, sin: 1 };
    /// The sections that only wire their lanes through, straight or crossed.
    pub const WIRES: [Self; 2] = [Self { cos: 1, sin: 0 }, Self { cos: 0, sin: 1 }];

    pub fn angle(self) -> f64 {
        libm::atan2(self.sin as f64, self.cos as f64)
    }

    /// The binary logarithm of the magnitude: the bits by which the section lengthens a word.
    pub fn bits(self) -> f64 {
        libm::log2(self.energy()) / 2.0
    }

    /// The cosine and sine of the angle.
    pub fn unit(self) -> [f64; 2] {
        let scale = 1.0 / self.energy().sqrt();
        [self.cos as f64 * scale, self.sin as f64 * scale]
    }

    fn energy(self) -> f64 {
        let (cos, sin) = (self.cos as f64, self.sin as f64);
        cos * cos + sin * sin
    }

    /// The signed digits of both parts, less the one that scaling can make a 1.
    pub fn digits(self) -> u32 {
        let count = |part: i64| ((3 * part.unsigned_abs()) ^ part.unsigned_abs()).count_ones();
        let (cos, sin) = (count(self.cos), count(self.sin));
        cos + sin - u32::from(cos == 1 || sin == 1)
    }

    /// The section that turns this state to `v = 0`.
    pub fn closing(self) -> Self {
        Self { cos: self.cos, sin: -self.sin }
    }

    /// This state after a section, unless it grows too long to compute with.
    pub fn turned(self, by: Self) -> Option<Self> {
        if self.energy() * by.energy() > 1e36 {
            return None;
        }
        let cos = self.cos * by.cos - self.sin * by.sin;
        let sin = self.cos * by.sin + self.sin * by.cos;
        // A common factor divides the section's energy, which is far the shorter number.
        let common = gcd(sin, gcd(cos, by.cos * by.cos + by.sin * by.sin));
        Some(Self { cos: cos / common, sin: sin / common })
    }

    /// The dyadic section, and its fraction bits. It has a 1 if it can, or else a magnitude near 1.
    pub fn section(self) -> (Section, u32) {
        let powers = [self.cos, self.sin].into_iter().filter(|part| part.abs().count_ones() == 1);
        let nearest_power = || (1 << self.bits().round() as u32) * self.cos.signum();
        let scale = powers.max_by_key(|part| part.abs()).unwrap_or_else(nearest_power);
        let part = |part: i64| Rational::new(part.into(), scale.into());
        (Section { cos: part(self.cos), sin: part(self.sin) }, scale.trailing_zeros())
    }
}

fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b > 1 {
        (a, b) = (b, (a % b).abs());
    }
    if b == 1 { 1 } else { a.abs() }
}
