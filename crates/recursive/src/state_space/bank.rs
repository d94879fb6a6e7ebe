//! A bank that is stable on both sides, and its exact filters.

use banksmith_design::Refusal;
use banksmith_design::ladder::{Ladder, Rung};
use banksmith_math::{Polynomial, PolynomialMatrix, Rational};
use banksmith_stability::schur_cohn;
use num_traits::{One, Signed};

use super::request::{check_channels, check_degree};
use super::section::{Matrix, Section, is_short, padded};
use crate::transfer::trimmed;
use crate::{Transfer, Transfers};

/// Sections, which a beat's samples pass in turn, and then the lifting steps of `D`.
#[derive(Clone, Debug)]
pub struct StateSpace {
    sections: Vec<Section>,
    mixer: Ladder,
}

fn check_mixer(mixer: &Ladder) -> Result<(), Refusal> {
    let is_plain = |rung: &Rung| match rung {
        Rung::Lift { terms, .. } => {
            terms.iter().all(|term| term.delay == 0 && is_short(&term.weight))
        }
        Rung::Delay { .. } => false,
    };
    let has_unit_gains = mixer.outputs().iter().all(|output| output.gain.abs().is_one());
    if has_unit_gains && mixer.rungs().iter().all(is_plain) {
        return Ok(());
    }
    Err(Refusal::new(
        "d",
        "d must map whole numbers to whole numbers within a beat",
        "give lifting steps with short dyadic weights, no delays, and gains of 1 or -1",
    ))
}

fn check_poles(section: &Section) -> Result<(), Refusal> {
    let sides = [("a", "analysis", "A", section), ("b", "synthesis", "A - BC", &section.inverse())];
    for (parameter, side, matrix, section) in sides {
        let verdict = schur_cohn(&section.denominator());
        if !verdict.is_stable() {
            return Err(Refusal::new(
                parameter,
                format!("the {side} side is unstable: {verdict}"),
                format!("move the eigenvalues of {matrix} inside the unit circle"),
            ));
        }
    }
    Ok(())
}

/// The product of transfer matrices, of which a signal meets the first first.
fn chain(
    factors: impl Iterator<Item = (PolynomialMatrix, Polynomial)>,
) -> (PolynomialMatrix, Polynomial) {
    let product = factors.reduce(|early, late| (&late.0 * &early.0, &late.1 * &early.1));
    product.expect("there is a mixer")
}

/// The filter with these polyphase components.
fn interleaved(phases: &[Vec<Rational>]) -> Vec<Rational> {
    let length = phases.len() * phases.iter().map(Vec::len).max().unwrap_or(0);
    let tap = |n: usize| phases[n % phases.len()].get(n / phases.len()).cloned();
    trimmed((0..length).map(|n| tap(n).unwrap_or_default()).collect())
}

impl StateSpace {
    /// Every number must be dyadic, within [`MOST_BITS`](super::MOST_BITS). The mixer must have
    /// gains of ±1 and no delays. The sections have at most one state for each channel in all.
    pub fn new(sections: Vec<Section>, mixer: Ladder) -> Result<Self, Refusal> {
        let channels = mixer.channels();
        check_channels(channels)?;
        check_mixer(&mixer)?;
        check_degree(sections.iter().map(Section::states).sum(), channels)?;
        for section in &sections {
            check_degree(section.states(), channels)?;
            section.check(channels)?;
            check_poles(section)?;
        }
        Ok(Self { sections, mixer })
    }

    pub fn channels(&self) -> usize {
        self.mixer.channels()
    }

    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The lifting steps of `D`.
    pub fn mixer(&self) -> &Ladder {
        &self.mixer
    }

    /// With `m` states, the filters have at most the orders `Mm + M - 1` over `Mm`.
    pub fn transfers(&self) -> Transfers {
        let (lanes, bank) = (self.channels(), self.mixer.bank());
        let [mix, unmix] = [bank.analysis_matrix(), bank.synthesis_matrix()].map(|matrix| {
            let matrix: Matrix = matrix.into_iter().map(|row| row.concat()).collect();
            [(padded(&matrix, lanes), Polynomial::one())].into_iter()
        });
        let undone = self.sections.iter().rev().map(|section| section.inverse().transfer());
        let analysis = chain(self.sections.iter().map(Section::transfer).chain(mix));
        let synthesis = chain(unmix.chain(undone));

        let filters = |(numerators, denominator): (PolynomialMatrix, Polynomial),
                       place: &dyn Fn(usize, usize) -> (usize, usize)| {
            let mut phases = vec![Vec::new(); lanes];
            phases[0] = denominator.coefficients();
            let denominator = interleaved(&phases);
            let filter = |band| {
                let phase = |phase| numerators[place(band, phase)].coefficients();
                let phases: Vec<_> = (0..lanes).map(phase).collect();
                Transfer { numerator: interleaved(&phases), denominator: denominator.clone() }
            };
            (0..lanes).map(filter).collect()
        };
        Transfers {
            lanes,
            analysis: filters(analysis, &|band, phase| (band, lanes - 1 - phase)),
            synthesis: filters(synthesis, &|band, phase| (phase, band)),
            round_trip: Transfer::delay(0, Rational::one()),
        }
    }
}
