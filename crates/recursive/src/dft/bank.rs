//! A bank as quantised.

use banksmith_design::modulated::Modulation;
use banksmith_design::vector::Complex;
use banksmith_stability::is_stable;

use super::prototype::{Figures, Prototype};
use super::request::{Form, Request};
use super::transfers::ComplexPolynomial;

/// A factor of a denominator, as the one or two dyadic terms that follow its leading 1. Each delay
/// is a beat.
pub type Section = Vec<Complex>;

/// Channel c is `Σ a[k] exp(2πj·c·k/M) z^-k` over its sections, every one of which is stable.
#[derive(Clone, Debug, PartialEq)]
pub struct Dft {
    request: Request,
    /// What the channels are shifts or mirror images of, beginning with channel 0. All have the
    /// same window.
    prototypes: Vec<Prototype>,
    /// The sections of the first few channels, which the later ones repeat.
    cascades: Vec<Vec<Section>>,
}

impl Dft {
    /// `None` if the exact test finds a pole that is not inside the circle.
    pub(super) fn new(
        request: Request,
        prototypes: Vec<Prototype>,
        cascades: Vec<Vec<Section>>,
    ) -> Option<Self> {
        let is_sound = cascades.iter().flatten().all(|section| {
            let factor = ComplexPolynomial::of_sections(std::slice::from_ref(section), 1);
            is_stable(&factor.reciprocal().1.coefficients())
        });
        is_sound.then_some(Self { request, prototypes, cascades })
    }

    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The form that was asked for, or else chosen.
    pub fn form(&self) -> Form {
        self.request.chosen_form()
    }

    /// Gives the order of a beat's results, and each channel's centre.
    pub fn modulation(&self) -> Modulation {
        self.request.modulation()
    }

    /// The words in a beat.
    pub fn lanes(&self) -> usize {
        self.request.lanes()
    }

    /// The taps `a`: dyadic, symmetric and never zero. They include the prototype's gain.
    pub fn window(&self) -> &[f64] {
        &self.prototypes[0].window
    }

    /// What synthesis multiplies each branch by. Besides the tap, it divides by the M of the
    /// transform and by the M/D beats in which each sample is seen.
    pub fn inverse_window(&self) -> Vec<f64> {
        let copies = (self.request.channels * self.request.oversampling()) as f64;
        self.window().iter().map(|tap| 1.0 / (copies * tap)).collect()
    }

    /// The factors of a channel's denominator. Those of channel 0 are real, and multiply to `B`.
    pub fn sections(&self, channel: usize) -> &[Section] {
        &self.cascades[channel % self.cascades.len()]
    }

    fn figures(&self) -> impl Iterator<Item = Figures> {
        self.prototypes.iter().map(|own| own.figures(self.request.passband, self.request.stopband))
    }

    /// The least of any channel, from its own peak. It leaves out those in the [`Self::remark`].
    pub fn attenuation_db(&self) -> f64 {
        self.figures().map(|own| own.attenuation_db).fold(f64::INFINITY, f64::min)
    }

    /// The most of the same channels, from peak to peak.
    pub fn ripple_db(&self) -> f64 {
        self.figures().map(|own| own.ripple_db).fold(0.0, f64::max)
    }

    /// See [`Prototype::frame_ratio_db`].
    pub fn frame_ratio_db(&self) -> f64 {
        self.prototypes.iter().map(Prototype::frame_ratio_db).fold(0.0, f64::max)
    }

    /// The largest magnitude of a pole, where a delay is a beat.
    pub fn pole_radius(&self) -> f64 {
        self.prototypes.iter().map(Prototype::radius).fold(0.0, f64::max)
    }

    /// Says which channels are not shifts of the prototype, if there are any.
    pub fn remark(&self) -> Option<String> {
        let period = self.request.oversampling();
        (period > self.cascades.len()).then(|| {
            format!(
                "channels whose numbers are not multiples of {period} are not shifts of the \
                 prototype, since this form moves their zeros but not their poles"
            )
        })
    }
}
