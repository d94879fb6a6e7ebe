//! Orthogonal two-channel banks as cascades of rotations (Vaidyanathan and Hoang 1988).

mod factor;
mod projection;

use banksmith_math::{Fixed, Polynomial, PolynomialMatrix, Rational, from_f64};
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

/// An orthogonal lattice. The state `(u, v)` starts as the lanes `(x1, x0)` and passes through the
/// sections, with `v` delayed by one beat between each two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lattice {
    sections: Vec<Section>,
    gains: [Rational; 2],
}

impl Lattice {
    /// The lattice with `cos = 1` and `sin = alpha` in each section, and `gain` on both outputs.
    /// The default gain makes it orthonormal, with a low-pass whose DC gain is not negative.
    pub fn from_coefficients(
        alphas: &[Rational],
        gain: Option<Rational>,
    ) -> Result<Self, BankError> {
        if alphas.is_empty() {
            return Err(BankError::EmptyLattice);
        }
        if 2 * alphas.len() > MOST_TAPS {
            return Err(BankError::TooLong { limit: MOST_TAPS });
        }
        if gain.as_ref().is_some_and(Zero::is_zero) {
            return Err(BankError::ZeroGain);
        }
        let sections: Vec<_> = alphas
            .iter()
            .map(|alpha| Section { cos: Rational::one(), sin: alpha.clone() })
            .collect();
        let gain = match gain {
            Some(gain) => gain,
            None => orthonormal_gain(&sections).ok_or(BankError::HugeLattice)?,
        };
        let lattice = Self { sections, gains: [gain.clone(), gain] };
        check_matrix(&lattice.matrix())?;
        Ok(lattice)
    }

    /// The sections, from the input on. There is at least one.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The low band is `gains[0]·u` and the high band `gains[1]·v`.
    pub fn gains(&self) -> &[Rational; 2] {
        &self.gains
    }

    /// The filters that the lattice computes, and their exact inverse.
    pub fn bank(&self) -> Bank {
        Bank::from_invertible(&self.matrix())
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
