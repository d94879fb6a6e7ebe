//! What a test finds.

use std::fmt;

use banksmith_math::{Rational, to_f64};
use num_traits::Signed;

/// A test, which gives the numbers of its sections their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Reflection coefficients, which pass between -1 and 1.
    SchurCohn,
    /// Values of σ, which pass between 0 and 1.
    Sigma,
    /// Reflection coefficients in continuous time, which pass between -1 and 1.
    Lattice,
    /// Values of σ in continuous time, which pass above 0.
    Routh,
    /// Squared magnitudes of reflection coefficients, which pass below 1.
    Sector,
}

impl Test {
    /// Whether a section with this number is passive.
    pub fn passes(self, value: &Rational) -> bool {
        let is_small = value.numer().magnitude() < value.denom().magnitude();
        match self {
            Self::SchurCohn | Self::Lattice | Self::Sector => is_small,
            Self::Sigma => value.is_positive() && is_small,
            Self::Routh => value.is_positive(),
        }
    }

    /// Where a pole may lie: within the boundary, beyond it, and on it.
    fn places(self) -> [&'static str; 3] {
        match self {
            Self::SchurCohn | Self::Sigma => {
                ["inside the unit circle", "outside the unit circle", "on the unit circle"]
            }
            Self::Lattice | Self::Routh => {
                ["in the left half-plane", "in the right half-plane", "on the imaginary axis"]
            }
            Self::Sector => [
                "inside the sector",
                "beyond the sector's upper edge",
                "on the sector's upper edge",
            ],
        }
    }

    fn quantity(self) -> &'static str {
        match self {
            Self::SchurCohn | Self::Lattice => "the reflection coefficient",
            Self::Sigma | Self::Routh => "σ =",
            Self::Sector => "|k|² =",
        }
    }
}

/// One step down in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// The order of the function at its input.
    pub number: usize,
    pub value: Rational,
    /// Where the function was evaluated, if that is a choice and is not `z = ∞`.
    pub point: Option<Rational>,
}

/// The result of a test. It prints as a clause for an error message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub test: Test,
    /// The poles beyond the boundary, with multiplicity. Each leading zero of a denominator in
    /// `z^-1` is one, at infinity.
    pub outside: usize,
    /// The poles on the boundary, with multiplicity: the unit circle, or its image in `s`.
    pub on_circle: usize,
    /// The number of the first section that fails, counted from the input.
    pub failing: Option<usize>,
    /// What that section holds at the point first asked for, unless it is infinite or undefined.
    pub failing_value: Option<Rational>,
    /// The sections from the input inward, as far as they exist.
    pub sections: Vec<Section>,
    /// The factor that ended the recursion early, because the all-pass numerator shares it. Its
    /// roots lie on the boundary or in mirrored pairs.
    pub common_factor: Option<Vec<Rational>>,
}

impl Verdict {
    /// Whether every pole lies strictly within the boundary.
    pub fn is_stable(&self) -> bool {
        self.failing.is_none()
    }

    pub(crate) fn new(test: Test) -> Self {
        Self {
            test,
            outside: 0,
            on_circle: 0,
            failing: None,
            failing_value: None,
            sections: Vec::new(),
            common_factor: None,
        }
    }

    /// Notes the section if it is the first to fail.
    pub(crate) fn judge(&mut self, number: usize, value: Option<&Rational>) {
        if self.failing.is_none() && !value.is_some_and(|value| self.test.passes(value)) {
            (self.failing, self.failing_value) = (Some(number), value.cloned());
        }
    }

    /// Turns the count of what is left behind a lattice's sections into that at its input. A
    /// section that is not passive exchanges the two sides of the boundary.
    pub(crate) fn step_up(&mut self) {
        for section in self.sections.iter().rev() {
            if !self.test.passes(&section.value) {
                self.outside = section.number - self.on_circle - self.outside;
            }
        }
    }

    /// Takes the count from another test of the same polynomial.
    pub(crate) fn counted_by(self, other: &Self) -> Self {
        Self { outside: other.outside, on_circle: other.on_circle, ..self }
    }
}

/// A section's number in six digits, or as many more as it takes not to look like 1.
pub fn decimal(value: &Rational) -> String {
    let nearest = to_f64(value);
    let short = format!("{nearest:.5e}").parse().unwrap_or(nearest);
    let shown = if short.abs() == 1.0 { nearest } else { short };
    if shown.abs() == 1.0 && !value.is_integer() {
        let is_below = (value.numer().magnitude() < value.denom().magnitude()) == (shown > 0.0);
        format!("just {} {shown}", if is_below { "below" } else { "above" })
    } else if shown == 0.0 || (1e-5..1e9).contains(&shown.abs()) {
        format!("{shown}")
    } else {
        format!("{shown:e}")
    }
}

/// Says where the poles lie.
pub(crate) fn poles(test: Test, outside: usize, on_circle: usize) -> String {
    let [within, beyond, on] = test.places();
    let lie = |count| if count == 1 { "1 pole lies".into() } else { format!("{count} poles lie") };
    match (outside, on_circle) {
        (0, 0) => format!("every pole lies {within}"),
        (_, 0) => format!("{} {beyond}", lie(outside)),
        (0, _) => format!("{} {on}", lie(on_circle)),
        _ => format!("{} {beyond} and {on_circle} {on}", lie(outside)),
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let poles = poles(self.test, self.outside, self.on_circle);
        match (self.failing, &self.failing_value) {
            (None, _) => f.write_str(&poles),
            _ if self.outside + self.on_circle == 0 => f.write_str("the denominator is zero"),
            (Some(section), None) => write!(f, "{poles}, and section {section} is singular"),
            (Some(section), Some(value)) => {
                let (quantity, value) = (self.test.quantity(), decimal(value));
                write!(f, "{poles}, and section {section} has {quantity} {value}")
            }
        }
    }
}
