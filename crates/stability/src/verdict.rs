//! What a test finds.

use std::fmt;

use banksmith_math::{Rational, to_f64};
use num_traits::{One, Signed};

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

    /// Where a pole may not lie: beyond the boundary, and on it.
    fn places(self) -> [&'static str; 2] {
        match self {
            Self::SchurCohn | Self::Sigma => ["outside the unit circle", "on the unit circle"],
            Self::Lattice | Self::Routh => ["in the right half-plane", "on the imaginary axis"],
            Self::Sector => ["beyond the sector's upper edge", "on the sector's upper edge"],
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

    /// The poles beyond the boundary, apart from a common factor's, if the sections are a
    /// lattice's: one that is not passive exchanges the two sides.
    pub(crate) fn lattice_count(&self) -> usize {
        let step_up = |count, (order, section): (usize, &Section)| {
            if self.test.passes(&section.value) { count } else { order - count }
        };
        (1..).zip(self.sections.iter().rev()).fold(0, step_up)
    }
}

/// Six digits, or as many more as it takes not to look like 1.
fn decimal(value: &Rational) -> String {
    let nearest = to_f64(value);
    let short = format!("{nearest:.5e}").parse().unwrap_or(nearest);
    let shown = if short.abs() == 1.0 && !value.abs().is_one() { nearest } else { short };
    if shown == 0.0 || (1e-5..1e9).contains(&shown.abs()) {
        format!("{shown}")
    } else {
        format!("{shown:e}")
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [beyond, on] = self.test.places();
        let Some(section) = self.failing else {
            return write!(f, "no pole lies {beyond} or {on}");
        };
        let poles =
            |count| if count == 1 { "1 pole lies".into() } else { format!("{count} poles lie") };
        match (self.outside, self.on_circle) {
            (0, 0) => return write!(f, "the denominator is zero"),
            (outside, 0) => write!(f, "{} {beyond}", poles(outside)),
            (0, on_circle) => write!(f, "{} {on}", poles(on_circle)),
            (outside, on_circle) => write!(f, "{} {beyond} and {on_circle} {on}", poles(outside)),
        }?;
        write!(f, ", and section {section} ")?;
        match &self.failing_value {
            Some(value) => write!(f, "has {} {}", self.test.quantity(), decimal(value)),
            None => write!(f, "is singular"),
        }
    }
}
