//! Any stable filter as lattices of lossless sections, after Vaidyanathan and Mitra (1985, 1987).
//!
//! An all-pass filter is one lattice, and the half sum or difference of two is two. Any other
//! filter is embedded in a lossless pair, whose second output is ignored.

mod digits;
mod embed;
mod lossless;
mod matrix;
mod model;
mod richards;
mod samples;
mod sections;
mod shorten;
mod split;

use std::sync::Arc;

use banksmith_design::Refusal;
use banksmith_design::vector::Complex;
use banksmith_math::{Polynomial, Rational};
use banksmith_stability::reflections;
use num_traits::Zero;

pub use lossless::{LosslessLattice, Roots};
pub use matrix::Matrix;
pub use richards::richards_step;
pub use sections::Sections;
pub use shorten::MOST_VERDICTS;

use crate::Transfer;
use samples::Samples;
use sections::{Wave, exact};

/// The highest order of a numerator or a denominator, which bounds the time of the exact tests.
pub const HIGHEST_ORDER: usize = 24;

/// The most fraction bits of a short coefficient.
pub const SHORT_BITS: i32 = 40;

/// A filter's peak gain must lie between this and its reciprocal.
const LARGEST_GAIN: f64 = (1u64 << 60) as f64;

/// How closely lattices must follow a filter, as a share of its peak gain.
const TOLERANCE: f64 = 1e-9;

/// A gain times one lattice, or times the sum or difference of two. Every section is passive.
#[derive(Clone, Debug, PartialEq)]
pub struct Realisation {
    sections: Sections,
    lattices: Vec<Vec<f64>>,
    is_difference: bool,
    gain: f64,
    /// The values of `z^-1` at which responses are compared.
    grid: Arc<[Complex]>,
}

fn is_short(value: f64) -> bool {
    libm::scalbn(value, SHORT_BITS).fract() == 0.0
}

/// The dyadic of 20 fraction bits that a value stands for, if it is within `noise` of one.
fn tidied(value: f64, noise: f64) -> f64 {
    let short = libm::scalbn(libm::scalbn(value, 20).round(), -20);
    if (short - value).abs() <= noise { short } else { value }
}

/// The greatest power of two that does not exceed a magnitude.
fn binade(value: f64) -> f64 {
    libm::scalbn(1.0, libm::ilogb(value))
}

/// The filter without trailing zeros and with a monic denominator, if it is within the limits.
fn canonical(filter: &Transfer) -> Result<Transfer, Refusal> {
    let Some(first) = filter.denominator.first().filter(|first| !first.is_zero()) else {
        return Err(Refusal::new("a", "the denominator starts with zero", "start it with 1"));
    };
    let monic = |parameter, terms: &[Rational]| {
        let terms = Polynomial::new(terms).scaled(&first.recip()).coefficients();
        match terms.len().checked_sub(1) {
            None => Err(Refusal::new(parameter, "the filter is zero", "give it a tap")),
            Some(order) if order > HIGHEST_ORDER => Err(Refusal::new(
                parameter,
                format!("the filter has order {order}"),
                format!("keep to order {HIGHEST_ORDER}"),
            )),
            Some(_) => Ok(terms),
        }
    };
    let denominator = monic("a", &filter.denominator)?;
    Ok(Transfer { numerator: monic("b", &filter.numerator)?, denominator })
}

impl Realisation {
    /// The filter to the precision of doubles, in the sections asked for or else the cheapest.
    pub fn new(filter: &Transfer, sections: Option<Sections>) -> Result<Self, Refusal> {
        let filter = canonical(filter)?;
        let fix = "move the poles further inside the unit circle";
        let poles = reflections(&filter.denominator)
            .ok_or_else(|| Refusal::new("a", "the filter is not stable", fix))?;
        let samples = Samples::new(&filter, &poles);
        if !(1.0 / LARGEST_GAIN..=LARGEST_GAIN).contains(&samples.peak) {
            let cause = format!("the filter's peak gain is {:.1e}", samples.peak);
            return Err(Refusal::new("b", cause, "scale the numerator to a gain nearer 1"));
        }
        let own = sections.unwrap_or(Sections::OneMultiplier);
        if own != Sections::Matrix {
            if let Some(all_passes) = split::all_passes(&filter, &samples, own) {
                return Ok(all_passes);
            }
            if sections.is_some() {
                let cause = format!(
                    "{own} sections make all-pass filters, and this filter is neither one of those \
                     nor the half sum or difference of two"
                );
                let fix = "use matrix sections, or a classical low-pass or high-pass of odd order";
                return Err(Refusal::new("sections", cause, fix));
            }
        }
        embed::embedded(&filter, &samples)
            .ok_or_else(|| Refusal::new("a", "a pole is too near the unit circle", fix))
    }

    /// The one way to a realisation: `None` unless every section is passive, by an exact test.
    fn checked(self) -> Option<Self> {
        let is_passive = |numbers: &Vec<f64>| {
            let kind = self.sections.kind();
            numbers.chunks(kind.width()).all(|own| kind.admits(own))
        };
        (self.gain.is_normal() && self.lattices.iter().all(is_passive)).then_some(self)
    }

    fn follows(&self, samples: &Samples) -> bool {
        samples.iter().all(|(delay, wanted)| {
            (self.at(delay) - wanted).norm_sqr().sqrt() <= TOLERANCE * samples.peak
        })
    }

    pub fn sections(&self) -> Sections {
        self.sections
    }

    /// The coefficients of each lattice from its input inward, as [`Sections`] lays them out.
    pub fn lattices(&self) -> &[Vec<f64>] {
        &self.lattices
    }

    /// Whether the second lattice is taken from the first, and not added to it.
    pub fn is_difference(&self) -> bool {
        self.is_difference
    }

    /// The one constant outside the loops.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// Whether the gain is as short as a coefficient, but for a power of two.
    pub fn is_gain_dyadic(&self) -> bool {
        is_short(self.gain / binade(self.gain))
    }

    /// The coefficients in the loops.
    pub fn coefficients(&self) -> Vec<Rational> {
        self.lattices.iter().flatten().copied().map(exact).collect()
    }

    /// Whether no coefficient in a loop has more than [`SHORT_BITS`] fraction bits.
    pub fn is_dyadic(&self) -> bool {
        self.lattices.iter().flatten().copied().all(is_short)
    }

    pub fn describe(&self) -> String {
        match (self.sections, self.lattices.len()) {
            (Sections::Matrix, _) => "a matrix lattice of plane rotations".to_owned(),
            (sections, 1) => format!("an all-pass lattice of {sections} sections"),
            (sections, _) => format!("two all-pass lattices of {sections} sections"),
        }
    }

    /// Exactly what these numbers compute.
    pub fn transfer(&self) -> Transfer {
        let (numerator, denominator) = self.fraction(&Polynomial::one(), &Polynomial::shifted);
        Transfer { numerator: numerator.coefficients(), denominator: denominator.coefficients() }
    }

    /// The response where `z^-1` has this value.
    fn at(&self, delay: Complex) -> Complex {
        let (numerator, denominator) = self.fraction(&Complex::ONE, &|wave| wave * delay);
        numerator / denominator
    }

    fn fraction<W: Wave>(&self, one: &W, delayed: &impl Fn(&W) -> W) -> (W, W) {
        let sign = if self.is_difference { -1.0 } else { 1.0 };
        let (above, below) = (self.lattices.iter())
            .map(|numbers| self.sections.fraction(numbers, one, delayed))
            .reduce(|(a, b), (c, d)| (a.product(&d).plus(sign, &c.product(&b)), b.product(&d)))
            .expect("there is a lattice");
        (above.times(self.gain), below)
    }
}
