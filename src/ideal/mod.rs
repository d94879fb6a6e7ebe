//! The bank that the cores are held to, and the one that the spec describes.

mod described;
mod designed;
mod framed;
mod rational;

use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::reference::{self, Sample};
use banksmith_design::{Bank, Fir, Lattice, Lifting, Refusal, RoundTrip};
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

/// A bank that reconstructs.
#[derive(Clone, Debug)]
pub struct Pair {
    /// The bank of `[bank]`.
    pub described: Bank,
    /// The bank that the cores are held to: the same, or under the rational method one near it.
    pub bank: Bank,
    pub round_trip: RoundTrip,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Filters {
    Pair(Box<Pair>),
    /// It has an analysis core only.
    Lone(Fir),
}

#[derive(Clone, Debug)]
pub struct Ideal {
    pub filters: Filters,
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
        if let spec::Bank::Fir { taps, gain, decimation, interpolation } = &spec.bank {
            let scaled = |tap: &Number| gain.iter().fold(tap.0.clone(), |tap, gain| tap * &gain.0);
            let fir = Fir::new(taps.iter().map(scaled).collect(), *decimation, *interpolation)
                .map_err(|refusal| refused(source, "bank", refusal))?;
            let title = described::title_of(&fir);
            return Ok(Self {
                filters: Filters::Lone(fir),
                title,
                findings: known,
                transform: None,
            });
        }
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
        let pair = Pair { round_trip: bank.round_trip(), described, bank, form };
        let (pair, transform) = match &spec.transform {
            Some(transform) => {
                pair.framed(source, transform).map(|(pair, transform)| (pair, Some(transform)))?
            }
            None => (pair, None),
        };
        Ok(Self { filters: Filters::Pair(pair.into()), title, findings, transform })
    }

    pub fn pair(&self) -> Option<&Pair> {
        if let Filters::Pair(pair) = &self.filters { Some(pair) } else { None }
    }

    /// The roles of a design's cores.
    pub fn roles(&self) -> &'static [Role] {
        if self.pair().is_some() { &[Role::Analysis, Role::Synthesis] } else { &[Role::Analysis] }
    }

    /// The taps of each filter that a core computes.
    pub fn taps_of(&self, role: Role) -> Vec<&[BigRational]> {
        let filters = match (&self.filters, role) {
            (Filters::Lone(fir), _) => return vec![fir.taps()],
            (Filters::Pair(pair), Role::Analysis) => pair.bank.analysis(),
            (Filters::Pair(pair), Role::Synthesis) => pair.bank.synthesis(),
        };
        filters.iter().map(Vec::as_slice).collect()
    }

    /// The length of the longest filter.
    pub fn taps(&self) -> usize {
        let filters = self.roles().iter().flat_map(|&role| self.taps_of(role));
        filters.map(<[_]>::len).max().unwrap_or(0)
    }

    /// What the round trip multiplies by.
    pub fn gain(&self) -> f64 {
        self.pair().map_or(1.0, |pair| to_f64(pair.bank.gain()))
    }

    /// How far the filters' own round trip can be off, as a share of full scale.
    pub fn own_error(&self) -> f64 {
        self.pair().map_or(0.0, |pair| pair.round_trip.error)
    }

    /// Whether a core's outputs are the samples of one signal, rather than bands.
    pub fn gives_samples(&self, role: Role) -> bool {
        role == Role::Synthesis || self.pair().is_none()
    }

    /// The name of each output of a core.
    pub fn output_names(&self, role: Role) -> Vec<String> {
        let samples = |count| (0..count).map(|lane| format!("y{lane}")).collect();
        match (&self.filters, role) {
            (Filters::Lone(fir), _) => samples(fir.interpolation()),
            (Filters::Pair(pair), Role::Synthesis) => samples(pair.bank.channels()),
            (Filters::Pair(_), Role::Analysis) => vec!["low".into(), "high".into()],
        }
    }

    /// What each output of a core should be, as a response to its inputs.
    pub fn exact_responses(&self, role: Role) -> Vec<ExactResponse> {
        match (&self.filters, role) {
            (Filters::Lone(fir), _) => fir.matrix(),
            (Filters::Pair(pair), Role::Analysis) => pair.bank.analysis_matrix(),
            (Filters::Pair(pair), Role::Synthesis) => pair.bank.synthesis_matrix(),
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
        let lanes = |values: &[T], count: usize| -> Vec<Vec<T>> {
            (0..count)
                .map(|lane| values.iter().skip(lane).step_by(count).cloned().collect())
                .collect()
        };
        let interleaved = beats.concat();
        let mut outputs = match (&self.filters, role) {
            (Filters::Lone(fir), _) => {
                lanes(&reference::filter(fir, &interleaved), fir.interpolation())
            }
            (Filters::Pair(pair), Role::Analysis) => reference::analyse(&pair.bank, &interleaved),
            (Filters::Pair(pair), Role::Synthesis) => {
                let channels = pair.bank.channels();
                lanes(&reference::synthesise(&pair.bank, &lanes(&interleaved, channels)), channels)
            }
        };
        outputs.iter_mut().for_each(|values| values.resize(beats.len(), T::zero()));
        outputs
    }
}
