//! The bank that the cores are held to, and the one that the spec describes.

mod described;
mod designed;
mod framed;
mod rational;

use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::reference::{self, Sample};
use banksmith_design::{Bank, Lattice, Lifting, Refusal, RoundTrip};
use banksmith_graph::{ExactResponse, Response};
use banksmith_math::{to_f64, to_f64s};
use num_rational::BigRational;

use crate::design::Role;
use crate::error::{Error, Result};
use crate::spec::{self, Accuracy, Method, Number, Source};
use crate::transform::Transform;
use described::Described;
pub use described::names;
pub use rational::Rationalised;

/// The factorisation that the user wrote down or the rational method found, if any.
#[derive(Clone, Debug)]
pub enum Form {
    Filters,
    Lattice(Lattice),
    LinearPhase(LinearPhaseLattice),
    Lifting(Lifting),
}

/// What searches found. A stored design keeps it, because a later search may find otherwise.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub designed: Option<Bank>,
    pub rationalised: Option<Rationalised>,
}

#[derive(Clone, Debug)]
pub struct Ideal {
    /// The bank of `[bank]`.
    pub described: Bank,
    /// The bank that the cores are held to: the same, or under the rational method one near it.
    pub bank: Bank,
    pub round_trip: RoundTrip,
    pub form: Form,
    /// Such as "the db4 wavelet".
    pub title: String,
    pub findings: Findings,
    /// Unless it is one level on an endless stream.
    pub transform: Option<Transform>,
}

fn exact(numbers: &[Number]) -> Vec<BigRational> {
    numbers.iter().map(|number| number.0.clone()).collect()
}

/// Points a refusal at its parameter's key in `section`.
fn refused(source: &Source, section: &str, refusal: Refusal) -> Error {
    source.error(&format!("{section}.{}", refusal.parameter), refusal.cause).help(refusal.fix)
}

impl Ideal {
    /// Searches for whatever `known` does not hold.
    pub fn new(source: &Source, known: Findings) -> Result<Self> {
        let spec = source.spec();
        let Described { bank: described, form, title } = Described::new(source, known.designed)?;
        let rationalised = match known.rationalised {
            None => rational::search(&described, spec)
                .map_err(|refusal| refused(source, "coefficients", refusal))?,
            known => known,
        };
        let (bank, form) = match (rationalised.clone(), form) {
            (Some(Rationalised::Filters(bank)), _) => (bank, Form::Filters),
            (Some(Rationalised::Lattice(lattice)), _) => {
                (lattice.transposed_bank(), Form::Lattice(lattice))
            }
            (None, Form::Lattice(lattice)) if spec.coefficients.method == Method::Given => {
                let lattice = lattice.with_dyadic_sections();
                let exact = spec.accuracy == Accuracy::Exact;
                let bank = if exact { lattice.transposed_bank() } else { described.clone() };
                (bank, Form::Lattice(lattice))
            }
            (None, form) => (described.clone(), form),
        };
        let shrink = bank.gain().recip();
        let bank = if spec.accuracy == Accuracy::Lossless { bank.times(shrink) } else { bank };
        let title = if rationalised.is_some() { format!("{title} in rationals") } else { title };
        let searched = matches!(&spec.bank, spec::Bank::Designed(designer) if designer.searches());
        let findings = Findings { designed: searched.then(|| described.clone()), rationalised };
        let ideal = Self {
            round_trip: bank.round_trip(),
            described,
            bank,
            form,
            title,
            findings,
            transform: None,
        };
        match &spec.transform {
            Some(transform) => ideal.framed(source, transform),
            None => Ok(ideal),
        }
    }

    /// The length of the longest filter.
    pub fn taps(&self) -> usize {
        self.bank.analysis().iter().chain(self.bank.synthesis()).map(Vec::len).max().unwrap_or(0)
    }

    /// What the round trip multiplies by.
    pub fn gain(&self) -> f64 {
        to_f64(self.bank.gain())
    }

    /// What each output of a core should be, as a response to its inputs.
    pub fn exact_responses(&self, role: Role) -> Vec<ExactResponse> {
        match role {
            Role::Analysis => self.bank.analysis_matrix(),
            Role::Synthesis => self.bank.synthesis_matrix(),
        }
    }

    /// The same in doubles.
    pub fn responses(&self, role: Role) -> Vec<Response> {
        let response = |row: &ExactResponse| {
            Response::from_lanes(&row.iter().map(|taps| to_f64s(taps)).collect::<Vec<_>>())
        };
        self.exact_responses(role).iter().map(response).collect()
    }

    /// What a core should give for some beats, by plain convolution: one list for each output.
    pub fn reference<T: Sample>(&self, role: Role, beats: &[Vec<T>]) -> Vec<Vec<T>> {
        let channels = self.bank.channels();
        let lane = |values: &[T], lane: usize| {
            values.iter().skip(lane).step_by(channels).cloned().collect()
        };
        let interleaved = beats.concat();
        let mut outputs: Vec<Vec<T>> = match role {
            Role::Analysis => reference::analyse(&self.bank, &interleaved),
            Role::Synthesis => {
                let bands: Vec<_> = (0..channels).map(|band| lane(&interleaved, band)).collect();
                let signal = reference::synthesise(&self.bank, &bands);
                (0..channels).map(|phase| lane(&signal, phase)).collect()
            }
        };
        outputs.iter_mut().for_each(|values| values.resize(beats.len(), T::zero()));
        outputs
    }
}
