//! The bank that the cores are held to, and the one that the spec describes.

mod anticausal;
mod cosine;
mod described;
mod designed;
mod fractional;
mod framed;
mod layout;
mod multiband;
mod oriented;
mod rational;
mod recursive;

use std::sync::OnceLock;

use banksmith_cosine::{Cyclic, LocalCosine};
use banksmith_design::ladder::Ladder;
use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::modulated::Modulated;
use banksmith_design::paraunitary::{Householder, Paraunitary};
use banksmith_design::reference::{self, Sample};
use banksmith_design::{Bank, Fir, Lattice, Lifting, Process, Refusal, RoundTrip};
use banksmith_graph::{ExactResponse, Response};
use banksmith_math::{to_f64, to_f64s};
use num_rational::BigRational;

use crate::design::Role;
use crate::error::{Error, Result};
use crate::spec::{self, Accuracy, Method, Number, Source};
use crate::transform::Transform;
use described::Described;
pub use described::names;
pub use layout::{Band, Layout, sample_names, word_names};
pub use rational::Rationalised;
pub use recursive::{Loops, Recursion};

/// The factorisation that the user wrote down or the rational method found, if any.
#[derive(Clone, Debug)]
pub enum Form {
    Filters,
    Lattice(Lattice),
    LinearPhase(LinearPhaseLattice),
    Lifting(Lifting),
    Paraunitary(Paraunitary),
    Householder(Householder),
    Ladder(Ladder),
    Modulated(Modulated),
    Cyclic(Cyclic),
    LocalCosine(LocalCosine),
}

/// A designer's answer.
#[derive(Clone, Debug)]
pub enum Designed {
    Filters(Bank),
    Cascade(Paraunitary),
    /// Analysis filters of whole beats, whose reverses stand in for an inverse.
    Reversible(Vec<Vec<f64>>),
    Prototype(Vec<f64>),
    Ladder(Ladder),
    Recursive(Box<Recursion>),
    /// A Hilbert pair.
    Trees(Box<[Bank; 2]>),
}

/// What searches found. A stored design keeps it, because a later search may find otherwise.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub designed: Option<Designed>,
    /// Where the designer did otherwise than it was asked.
    pub remark: Option<String>,
    pub rationalised: Option<Rationalised>,
}

impl Findings {
    /// Whether the rational method was asked for in vain.
    pub fn fell_back(&self) -> bool {
        matches!(self.rationalised, Some(Rationalised::Unchanged))
    }
}

/// A bank with both its sides.
#[derive(Clone, Debug)]
pub struct Pair {
    /// The bank of `[bank]`.
    pub described: Bank,
    /// The bank that the cores are held to: the same, or under the rational method one near it.
    pub bank: Bank,
    pub round_trip: RoundTrip,
    pub form: Form,
    pub layout: Layout,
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
    /// The signal that the bank is adapted to.
    pub source: Option<Process>,
    /// By role.
    responses: [OnceLock<Vec<Response>>; 2],
}

fn exact(numbers: &[Number]) -> Vec<BigRational> {
    numbers.iter().map(|number| number.0.clone()).collect()
}

/// In doubles.
pub fn responses_of(exact: &[ExactResponse]) -> Vec<Response> {
    let response = |row: &ExactResponse| {
        Response::from_lanes(&row.iter().map(|taps| to_f64s(taps)).collect::<Vec<_>>())
    };
    exact.iter().map(response).collect()
}

/// Points a refusal at its parameter's key in `section`.
pub use multiband::process;

fn refused(source: &Source, section: &str, refusal: Refusal) -> Error {
    source.error(&format!("{section}.{}", refusal.parameter), refusal.cause).help(refusal.fix)
}

impl Ideal {
    /// Searches for whatever `findings` does not hold.
    pub fn new(source: &Source, mut findings: Findings) -> Result<Self> {
        let spec = source.spec();
        if let (Some(spec::Recursive::Anticausal { branches }), Some(transform)) =
            (spec.bank.recursive(), &spec.transform)
        {
            return anticausal::ideal(source, branches, transform);
        }
        if let (Some(&spec::Oriented::DualTree { taps, moments, algorithm }), Some(transform)) =
            (spec.bank.oriented(), &spec.transform)
        {
            return oriented::dual_tree(source, (taps, moments, algorithm), transform, findings);
        }
        let plain = match &spec.bank {
            spec::Bank::Fir { taps, gain, decimation, interpolation } => {
                let scaled =
                    |tap: &Number| gain.iter().fold(tap.0.clone(), |tap, gain| tap * &gain.0);
                let fir = Fir::new(taps.iter().map(scaled).collect(), *decimation, *interpolation)
                    .map_err(|refusal| refused(source, "bank", refusal))?;
                let title = described::title_of(&fir);
                Some((Filters::Lone(fir), title))
            }
            spec::Bank::Recursive(kind) => Some(recursive::filters(source, kind, &mut findings)?),
            _ => None,
        };
        if let Some((filters, title)) = plain {
            let responses = Default::default();
            return Ok(Self { filters, title, findings, transform: None, source: None, responses });
        }
        let described = Described::new(source, &mut findings)?;
        if findings.rationalised.is_none() {
            findings.rationalised = rational::search(&described, source)
                .map_err(|refusal| refused(source, "coefficients", refusal))?;
        }
        let Described { bank: described, form, title, source: process } = described;
        let (bank, form) = match (findings.rationalised.clone(), form) {
            (Some(Rationalised::Householder(lattice)), _) => {
                (lattice.bank(), Form::Householder(lattice))
            }
            (Some(Rationalised::Ladder(ladder)), _) => (ladder.bank(), Form::Ladder(ladder)),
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
            (None | Some(Rationalised::Unchanged | Rationalised::Trees(_)), form) => {
                (described.clone(), form)
            }
        };
        let shrink = bank.gain().recip();
        let bank = if spec.accuracy == Accuracy::Lossless { bank.times(shrink) } else { bank };
        if [bank.lanes(), bank.channels()] != [described.lanes(), described.channels()] {
            return Err(source
                .error("coefficients.method", "the stored coefficients are not those of this bank")
                .help("generate it again from its spec"));
        }
        let is_rational = findings.rationalised.is_some() && !findings.fell_back();
        let title = if is_rational { format!("{title} in rationals") } else { title };
        let layout = Layout::of(spec, &bank);
        let pair = Pair { round_trip: bank.round_trip(), described, bank, form, layout };
        let (pair, transform) = match &spec.transform {
            Some(transform) => {
                pair.framed(source, transform).map(|(pair, transform)| (pair, Some(transform)))?
            }
            None => (pair, None),
        };
        let (filters, responses) = (Filters::Pair(pair.into()), Default::default());
        Ok(Self { filters, title, findings, transform, source: process, responses })
    }

    pub fn pair(&self) -> Option<&Pair> {
        if let Filters::Pair(pair) = &self.filters { Some(pair) } else { None }
    }

    pub fn recursion(&self) -> Option<&Recursion> {
        if let Some(Designed::Recursive(own)) = &self.findings.designed { Some(own) } else { None }
    }

    pub fn loops(&self) -> Option<&Loops> {
        self.recursion()?.loops.as_ref()
    }

    /// What analysis and then synthesis should make of some words.
    pub fn returned(&self, pair: &Pair, words: &[f64]) -> Vec<f64> {
        match self.recursion().and_then(|own| own.all_pass()?.impulse_response()) {
            Some(taps) => {
                (1..=words.len()).map(|end| f64::convolved(&taps, &words[..end])).collect()
            }
            None => std::iter::repeat_n(0.0, pair.round_trip.delay)
                .chain(words.iter().copied())
                .collect(),
        }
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

    /// How many of a core's outputs in a row share each format: all of a signal or of a channeliser, and
    /// otherwise those of a band.
    pub fn format_runs(&self, role: Role) -> Vec<usize> {
        match self.pair().filter(|pair| role == Role::Analysis && !pair.layout.is_complex) {
            Some(pair) => pair.layout.columns().1,
            None => vec![self.responses(role).len()],
        }
    }

    /// The name of each output of a core.
    pub fn output_names(&self, role: Role) -> Vec<String> {
        match (&self.filters, role) {
            (Filters::Lone(fir), _) => sample_names('y', fir.interpolation(), 1),
            (Filters::Pair(pair), Role::Synthesis) => {
                let words = pair.layout.words_per_sample;
                sample_names('y', pair.bank.lanes() / words, words)
            }
            (Filters::Pair(pair), Role::Analysis) => pair.layout.fields(),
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
    pub fn responses(&self, role: Role) -> &[Response] {
        self.responses[role as usize].get_or_init(|| responses_of(&self.exact_responses(role)))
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
                let bands = lanes(&interleaved, pair.bank.channels());
                lanes(&reference::synthesise(&pair.bank, &bands), pair.bank.lanes())
            }
        };
        outputs.iter_mut().for_each(|values| values.resize(beats.len(), T::zero()));
        outputs
    }
}
