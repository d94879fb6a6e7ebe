//! The two-channel all-pass pair, `H0,1 = (A0(z²) ± z^-1 A1(z²)) / 2` (Vaidyanathan, Regalia and
//! Mitra 1987). Its bands are power-complementary and free of aliasing whatever its coefficients.

mod factors;
mod leakage;
mod search;

use banksmith_design::Refusal;
use banksmith_math::{Polynomial, Rational, fraction_bits};
use banksmith_stability::schur_cohn;
use num_traits::{One, Signed, Zero};

use crate::{Transfer, Transfers};

pub use factors::factors;
pub use search::{DEEPEST_STOPBAND_DB, NARROWEST_TRANSITION, design};

/// The most sections in both branches together.
pub const MOST_SECTIONS: usize = 16;

/// The most fraction bits in a coefficient.
pub const MOST_FRACTION_BITS: u64 = 32;

/// Two cascades of stable all-pass sections with dyadic coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HalfBand {
    branches: [Vec<Vec<Rational>>; 2],
}

/// The denominator with a first coefficient of 1, or what is wrong with it and how to mend that.
fn monic(section: &[Rational]) -> Result<Vec<Rational>, (String, String)> {
    if !(2..=3).contains(&section.len()) || section[0].is_zero() {
        return Err((
            "is not of first or second order".into(),
            "give [1, a] or [1, d1, d2]".into(),
        ));
    }
    let monic: Vec<Rational> = section.iter().map(|value| value / &section[0]).collect();
    let verdict = schur_cohn(&monic);
    if !verdict.is_stable() {
        let fix = "keep |a| < 1, or |d2| < 1 and |d1| < 1 + d2";
        return Err((format!("is unstable: {verdict}"), fix.into()));
    }
    if monic.iter().any(|value| fraction_bits(value).is_none_or(|bits| bits > MOST_FRACTION_BITS)) {
        let fix = format!("round its coefficients to {MOST_FRACTION_BITS} fraction bits or fewer");
        return Err(("cannot be built exactly".into(), fix));
    }
    Ok(monic)
}

/// The inner reflection coefficient of a second-order section, if that is dyadic.
pub fn inner_reflection(section: &[Rational]) -> Option<Rational> {
    let [one, d1, d2] = section else { return None };
    Some(d1 / (one + d2)).filter(|k| fraction_bits(k).is_some())
}

impl HalfBand {
    /// Each branch is a list of all-pass denominators at the low rate, `[1, a]` or `[1, d1, d2]`.
    /// The second branch is the delayed one, and an empty branch is a wire.
    pub fn new(mut branches: [Vec<Vec<Rational>>; 2]) -> Result<Self, Refusal> {
        let count = branches[0].len() + branches[1].len();
        if count > MOST_SECTIONS {
            let cause = format!("the branches have {count} sections");
            return Err(Refusal::new("branches", cause, format!("give at most {MOST_SECTIONS}")));
        }
        for (branch, sections) in branches.iter_mut().enumerate() {
            for (index, section) in sections.iter_mut().enumerate() {
                *section = monic(section).map_err(|(fault, fix)| {
                    let cause =
                        format!("denominator {} of branch {} {fault}", index + 1, branch + 1);
                    Refusal::new("branches", cause, fix)
                })?;
            }
        }
        Ok(Self { branches })
    }

    /// The denominators of each branch's sections, which start with 1.
    pub fn branches(&self) -> &[Vec<Vec<Rational>>; 2] {
        &self.branches
    }

    /// Whether rounding toward zero can rid every section of limit cycles. A second-order section
    /// must have a dyadic lattice, or feed back less than its largest state.
    pub fn check_passive(&self) -> Result<(), Refusal> {
        let is_passive = |section: &Vec<Rational>| {
            let feedback: Rational = section[1..].iter().map(Signed::abs).sum();
            feedback < Rational::one() || inner_reflection(section).is_some()
        };
        for (branch, sections) in self.branches.iter().enumerate() {
            if let Some(index) = sections.iter().position(|section| !is_passive(section)) {
                return Err(Refusal::new(
                    "branches",
                    format!(
                        "denominator {} of branch {} cannot be kept from limit cycles",
                        index + 1,
                        branch + 1
                    ),
                    "make d1 / (1 + d2) dyadic, or keep |d1| + |d2| < 1",
                ));
            }
        }
        Ok(())
    }

    /// The analysis filters have a peak gain of 1, and the round trip is `A0(z²) A1(z²)`.
    pub fn transfers(&self) -> Transfers {
        let [(n0, d0), (n1, d1)] = self.branches.each_ref().map(|sections| at_full_rate(sections));
        let (direct, delayed) = (&n0 * &d1, (&n1 * &d0).shifted());
        let denominator = (&d0 * &d1).coefficients();
        let over = |numerator: Polynomial| Transfer {
            numerator: numerator.coefficients(),
            denominator: denominator.clone(),
        };
        let mix = |halves: [i32; 2]| {
            let [first, second] = halves.map(|count| Rational::new(count.into(), 2.into()));
            over(&direct.scaled(&first) + &delayed.scaled(&second))
        };
        Transfers {
            lanes: 2,
            analysis: vec![mix([1, 1]), mix([1, -1])],
            synthesis: vec![mix([2, 2]), mix([-2, 2])],
            round_trip: over(&n0 * &n1),
        }
    }
}

/// The numerator and denominator of `A(z²)`.
fn at_full_rate(sections: &[Vec<Rational>]) -> (Polynomial, Polynomial) {
    sections.iter().fold((Polynomial::one(), Polynomial::one()), |(above, below), section| {
        let mut spread: Vec<Rational> =
            section.iter().flat_map(|value| [Rational::zero(), value.clone()]).skip(1).collect();
        let below = &below * &Polynomial::new(&spread);
        spread.reverse();
        (&above * &Polynomial::new(&spread), below)
    })
}
