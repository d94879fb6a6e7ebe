//! The figures of a bank of any number of channels.

use banksmith_design::measures::{self, Parts, Symmetry};
use banksmith_design::paraunitary::fit::Realisation;
use banksmith_design::{Process, RoundTrip, matrices_of, rounded};
use banksmith_fractional::Filters;
use banksmith_math::to_f64;
use num_rational::BigRational;
use serde::{Serialize, Serializer};

use super::cyclic::CyclicMerits;
use super::fractional::RateMerits;
use super::frame::FrameMerits;
use super::source::Compaction;
use crate::design::{Design, Role};
use crate::ideal::{Form, Layout, Pair, Recursion};

/// The customary model of an image's rows, for a bank that has no source of its own.
const USUAL_SOURCE: [f64; 2] = [1.0, -0.95];

/// The rank of a Hankel matrix with more rows takes seconds to find.
const MOST_STATES: usize = 256;

/// A state that adds less than this to the taps is only their rounding.
const ROUNDED: f64 = 1e-5;

/// The taps of a band, or of one of its results in a block.
pub struct Filter {
    pub band: usize,
    real: Vec<f64>,
    /// Empty in a real bank.
    imaginary: Vec<f64>,
}

impl Serialize for Filter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.imaginary.is_empty() {
            true => self.real.serialize(serializer),
            false => serializer.collect_seq(self.real.iter().zip(&self.imaginary)),
        }
    }
}

impl Filter {
    pub fn parts(&self) -> Parts<'_> {
        [&self.real, &self.imaginary]
    }

    /// From the real filters between words, which a block's last frame has for the samples' real parts.
    pub fn all(filters: &[Vec<f64>], role: Role, layout: &Layout) -> Vec<Self> {
        let words = layout.words_per_sample;
        let (first, sign) = if role == Role::Analysis { (words - 1, 1.0) } else { (0, -1.0) };
        let mut rows = filters[filters.len() - filters.len() / layout.frames..].iter();
        let mut next = |sign: f64| -> Vec<f64> {
            rows.next()
                .into_iter()
                .flatten()
                .skip(first)
                .step_by(words)
                .map(|tap| sign * tap + 0.0)
                .collect()
        };
        let filter = |(band, words): (usize, usize)| {
            let (real, mut imaginary) =
                (next(1.0), if words == 2 { next(sign) } else { Vec::new() });
            imaginary.resize(if layout.is_complex { real.len() } else { 0 }, 0.0);
            Self { band, real, imaginary }
        };
        let bands = layout.bands.iter().enumerate();
        let results = bands.flat_map(|(index, band)| vec![(index, band.words); band.results]);
        results.map(filter).collect()
    }

    fn both(taps: [Vec<f64>; 2]) -> Vec<Self> {
        (0..).zip(taps).map(|(band, real)| Self { band, real, imaginary: Vec::new() }).collect()
    }
}

#[derive(Serialize)]
pub struct Sides {
    pub analysis: Vec<Filter>,
    pub synthesis: Vec<Filter>,
}

impl From<[Vec<Filter>; 2]> for Sides {
    fn from([analysis, synthesis]: [Vec<Filter>; 2]) -> Self {
        Self { analysis, synthesis }
    }
}

#[derive(Serialize)]
pub struct BandMerits {
    pub filters: Sides,
    #[serde(flatten)]
    pub frame: FrameMerits,
    /// If the bank is real and critically sampled.
    #[serde(flatten)]
    pub compaction: Option<Compaction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopband_db: Option<f64>,
    #[serde(flatten)]
    pub rate: Option<RateMerits>,
    #[serde(flatten)]
    pub cyclic: Option<CyclicMerits>,
    /// Exactly, but for one gain.
    pub paraunitary: bool,
    /// Each filter of both sides is exactly symmetric or antisymmetric.
    pub linear_phase: bool,
    /// The fewest delays that the analysis side can be built with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<usize>,
    /// The round trip's worst error as a share of full scale, if nothing is rounded. An all-pass has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reconstruction_error: Option<f64>,
}

impl BandMerits {
    pub fn of(
        exact: [&[Vec<BigRational>]; 2],
        pair: &Pair,
        Design { spec, ideal, .. }: &Design,
    ) -> Self {
        let (source, recursion) = (ideal.source.as_ref(), ideal.recursion());
        let ([analysis, synthesis], layout, lanes) =
            (exact.map(rounded), &pair.layout, pair.bank.lanes());
        let (is_plain, gain) =
            (!layout.is_complex && !pair.bank.is_oversampled(), pair.bank.gain());
        let usual = Process::autoregressive(&USUAL_SOURCE).expect("the model is stable");
        let matrices = matrices_of(&analysis, lanes);
        let (filters, rate) = match spec.bank.rational_rate() {
            Some(asked) => {
                let own = Filters::of_bank(asked.ratio, &analysis, &synthesis);
                let rate = RateMerits::of(&own, asked);
                ([own.analysis, own.synthesis].map(Filter::both), Some(rate))
            }
            None => {
                let sides = [(&analysis, Role::Analysis), (&synthesis, Role::Synthesis)];
                (sides.map(|(taps, role)| Filter::all(taps, role, layout)), None)
            }
        };
        let filters = Sides::from(filters);
        let worse_band = |rate: &RateMerits| rate.band_stopband_db[0].min(rate.band_stopband_db[1]);
        let all_pass = recursion.and_then(Recursion::all_pass);
        let is_mirrored = |taps: &Vec<BigRational>| measures::symmetry(taps) != Symmetry::Neither;
        Self {
            frame: FrameMerits::of(&analysis, lanes, layout),
            compaction: is_plain.then(|| {
                Compaction::of([&analysis, &synthesis], to_f64(gain), source.unwrap_or(&usual))
            }),
            stopband_db: (rate.as_ref().map(worse_band))
                .or_else(|| layout.stopband_db(filters.analysis.iter().map(Filter::parts))),
            rate,
            cyclic: matches!(pair.form, Form::Cyclic(_))
                .then(|| CyclicMerits::of(&analysis, layout)),
            paraunitary: all_pass.is_some()
                || (is_plain && recursion.is_none() && measures::is_paraunitary(exact[0])),
            linear_phase: !layout.is_complex && exact.iter().copied().flatten().all(is_mirrored),
            states: (is_plain && lanes * matrices.len() <= MOST_STATES).then(|| {
                match &matrices[1..] {
                    [] => 0,
                    delayed => Realisation::within(delayed, ROUNDED).states(),
                }
            }),
            reconstruction_error: all_pass
                .is_none()
                .then(|| RoundTrip::of(exact, lanes, gain).error),
            filters,
        }
    }
}
