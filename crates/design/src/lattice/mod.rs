//! Orthogonal two-channel banks as cascades of rotations (Vaidyanathan and Hoang 1988).

mod factor;
mod projection;

use banksmith_math::{Fixed, Polynomial, PolynomialMatrix, Rational, from_f64, signed_digit_count};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::bank::{MOST_TAPS, check_matrix};
use crate::{Bank, BankError};

/// A rotation, not necessarily normalised: `u' = cos·u - sin·v` and `v' = sin·u + cos·v`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// The weight of each lane in itself.
    pub cos: Rational,
    /// The weight of each lane in the other.
    pub sin: Rational,
}

impl Section {
    fn energy(&self) -> Rational {
        &self.cos * &self.cos + &self.sin * &self.sin
    }
}

impl From<Rational> for Section {
    fn from(alpha: Rational) -> Self {
        Self { cos: Rational::one(), sin: alpha }
    }
}

/// An orthogonal lattice. The state `(u, v)` starts as the lanes `(x1, x0)` and passes through the
/// sections, with `v` delayed by one beat between each two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lattice {
    sections: Vec<Section>,
    gains: [Rational; 2],
}

impl Lattice {
    /// The lattice of these sections, whose low band is `gains[0]·u` and high band `gains[1]·v`.
    pub fn new(sections: Vec<Section>, gains: [Rational; 2]) -> Result<Self, BankError> {
        check_length(&sections)?;
        if gains.iter().any(Zero::is_zero)
            || sections.iter().any(|section| section.energy().is_zero())
        {
            return Err(BankError::ZeroGain);
        }
        let lattice = Self { sections, gains };
        check_matrix(&lattice.matrix())?;
        Ok(lattice)
    }

    /// The lattice with `gain` on both outputs. The default gain makes it orthonormal, with a
    /// low-pass whose DC gain is not negative.
    pub fn from_sections(
        sections: Vec<Section>,
        gain: Option<Rational>,
    ) -> Result<Self, BankError> {
        check_length(&sections)?;
        let gain = match gain {
            Some(gain) => gain,
            None => orthonormal_gain(&sections).ok_or(BankError::HugeLattice)?,
        };
        Self::new(sections, [gain.clone(), gain])
    }

    /// Likewise, with `cos = 1` and `sin = alpha` in each section.
    pub fn from_coefficients(
        alphas: &[Rational],
        gain: Option<Rational>,
    ) -> Result<Self, BankError> {
        Self::from_sections(alphas.iter().cloned().map(Section::from).collect(), gain)
    }

    /// The same bank, with each section scaled so that shifts and adds can build it: one whose
    /// ratio is m/n becomes (n, m)/2^d, and the gains make up for that.
    pub fn with_dyadic_sections(&self) -> Self {
        let mut scaled = self.clone();
        for section in &mut scaled.sections {
            let odd = |part: &Rational| {
                Rational::from(part.denom() >> part.denom().trailing_zeros().unwrap_or(0))
            };
            let clears = odd(&section.cos) * odd(&(&section.sin * odd(&section.cos)));
            let scale = &clears / Rational::from(BigInt::one() << (clears.numer().bits() - 1));
            *section = Section { cos: &section.cos * &scale, sin: &section.sin * &scale };
            scaled.gains.iter_mut().for_each(|gain| *gain /= &scale);
        }
        scaled
    }

    /// The signed digits of the coefficients, each counted once and the ones not at all, as
    /// Murugesan and Tay (2014) count them. `None` unless all are dyadic.
    pub fn signed_digits(&self) -> Option<usize> {
        let section = |Section { cos, sin }: &Section| {
            let free = usize::from(cos.abs().is_one() || sin.abs().is_one());
            Some(signed_digit_count(cos)? + signed_digit_count(sin)? - free)
        };
        let [low, high] = &self.gains;
        let gains = [low, high].into_iter().take(if low.abs() == high.abs() { 1 } else { 2 });
        self.sections.iter().map(section).chain(gains.map(signed_digit_count)).sum()
    }

    /// The sections, from the input on. There is at least one.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The low band is `gains[0]·u` and the high band `gains[1]·v`.
    pub fn gains(&self) -> &[Rational; 2] {
        &self.gains
    }

    /// The filters that the lattice computes, and the exact inverse that running it backwards
    /// gives. Sections of zero lengthen both, and the delay with them.
    pub fn bank(&self) -> Bank {
        Bank::from_orthogonal(&self.matrix(), self.sections.len())
    }

    /// The same filters, undone by the lattice run backwards with the low band's gain again. That
    /// needs no division, but leaves the round trip a gain.
    pub fn transposed_bank(&self) -> Bank {
        self.bank().times(&self.gains[0] * &self.gains[0] * self.energy())
    }

    /// The factor by which the sections together multiply a signal's energy.
    pub fn energy(&self) -> Rational {
        self.sections.iter().map(Section::energy).product()
    }

    fn matrix(&self) -> PolynomialMatrix {
        let mut matrix = PolynomialMatrix::from_fn(2, |row, lane| {
            if row == lane { Polynomial::zero() } else { Polynomial::one() }
        });
        for (index, Section { cos, sin }) in self.sections.iter().enumerate() {
            if index > 0 {
                matrix.map_row(1, Polynomial::shifted);
            }
            let rotation = [[cos.clone(), -sin], [sin.clone(), cos.clone()]];
            let entry =
                |row: usize, column: usize| Polynomial::new(&rotation[row][column..=column]);
            matrix = &PolynomialMatrix::from_fn(2, entry) * &matrix;
        }
        for (band, gain) in self.gains.iter().enumerate() {
            matrix.map_row(band, |entry| entry.scaled(gain));
        }
        matrix
    }
}

fn check_length(sections: &[Section]) -> Result<(), BankError> {
    match sections.len() {
        0 => Err(BankError::EmptyLattice),
        count if 2 * count > MOST_TAPS => Err(BankError::TooLong { limit: MOST_TAPS }),
        _ => Ok(()),
    }
}

/// The normalising gain that keeps the sign of a constant, if it is large enough to be precise.
fn orthonormal_gain(sections: &[Section]) -> Option<Rational> {
    let magnitude = Some(normalising_gain(sections).to_f64()).filter(|gain| *gain > 1e-130)?;
    from_f64(if inverts_dc(sections) { -magnitude } else { magnitude })
}

/// The gain that makes the sections together preserve energy.
fn normalising_gain(sections: &[Section]) -> Fixed {
    let energy = sections.iter().fold(Fixed::one(), |energy, section| {
        let pair = [Fixed::from(&section.cos), Fixed::from(&section.sin)];
        energy * Fixed::dot(&pair, &pair)
    });
    Fixed::one() / energy.sqrt()
}

/// Whether a constant input of 1 leaves `u` negative.
fn inverts_dc(sections: &[Section]) -> bool {
    let (mut u, mut v) = (Polynomial::one(), Polynomial::one());
    for Section { cos, sin } in sections {
        (u, v) = (&u.scaled(cos) + &v.scaled(&-sin), &u.scaled(sin) + &v.scaled(cos));
    }
    u.coefficients().iter().any(Signed::is_negative)
}
