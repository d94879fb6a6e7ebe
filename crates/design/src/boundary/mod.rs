//! One level of a two-channel transform on a line of finite length, in doubles.
//!
//! Coefficients are interleaved: low 0, high 0, low 1, and so on.

mod mirror;
mod orthogonal;
mod padding;

use std::ops::Range;

use banksmith_math::{Rational, to_f64, to_f64s};
use num_traits::Zero;

use crate::{Bank, Refusal};
pub(crate) use mirror::reflect;
use orthogonal::Ends;

/// What a transform does where its filters reach past the ends of a line of N samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// PyWavelets' `zero`: ⌊(N + L - 1)/2⌋ pairs from filters of L taps.
    Zero,
    /// PyWavelets' `periodization`: ⌈N/2⌉ pairs. An odd line repeats its last sample.
    Periodization,
    /// The whole-sample symmetric extension of JPEG 2000: N coefficients, each centred on the
    /// sample in its own position.
    Mirror,
    /// Niehsen's boundary filters: N coefficients by an orthogonal matrix, whose first and last
    /// rows best compact the energy of an AR(1) source.
    Orthogonal {
        /// The correlation of neighbouring samples of that source, between 0 and 1.
        correlation: f64,
    },
}

/// A two-channel bank with a boundary rule.
#[derive(Clone, Debug)]
pub struct Bounded {
    bank: Bank,
    analysis: Pair,
    synthesis: Pair,
    edges: Edges,
}

/// A low-pass and a high-pass.
type Pair = [Vec<f64>; 2];

#[derive(Clone, Debug)]
enum Edges {
    Zero,
    Periodization,
    Mirror,
    Orthogonal(Box<Ends>),
}

impl Bounded {
    /// Refuses a bank that the rule does not suit.
    pub fn new(bank: &Bank, rule: Rule) -> Result<Self, Refusal> {
        if bank.channels() != 2 {
            let cause = format!("boundary rules need 2 channels, not {}", bank.channels());
            return Err(refusal(cause, "use a wavelet or another two-channel bank"));
        }
        let (bank, edges) = match rule {
            Rule::Zero => (padding::aligned(bank)?, Edges::Zero),
            Rule::Periodization => (padding::aligned(bank)?, Edges::Periodization),
            Rule::Mirror => (mirror::centred(bank)?, Edges::Mirror),
            Rule::Orthogonal { correlation } => {
                let bank = orthogonal::trimmed(bank)?;
                let ends = Ends::new(&pair(bank.analysis()), correlation)?;
                (bank, Edges::Orthogonal(Box::new(ends)))
            }
        };
        Ok(Self { analysis: pair(bank.analysis()), synthesis: pair(bank.synthesis()), bank, edges })
    }

    /// The bank, padded as the rule needs it.
    ///
    /// Under [`Rule::Mirror`] its filters are exactly symmetric and as early as they can be with
    /// the analysis low-pass centred on an even tap, the high-pass on the tap before, and an even
    /// round-trip delay. Otherwise all four have one even length L, and the delay is L - 2.
    pub fn bank(&self) -> &Bank {
        &self.bank
    }

    /// The length from which on every line comes back from its coefficients.
    pub fn least_length(&self) -> usize {
        match &self.edges {
            Edges::Zero | Edges::Periodization => 1,
            Edges::Mirror => mirror::least_length(&self.analysis),
            Edges::Orthogonal(ends) => ends.least_length(),
        }
    }

    /// The coefficients of a line.
    ///
    /// # Panics
    /// Under [`Rule::Orthogonal`], if the line is shorter than [`Self::least_length`].
    pub fn analyse(&self, line: &[f64]) -> Vec<f64> {
        match &self.edges {
            _ if line.is_empty() => Vec::new(),
            Edges::Zero => padding::analyse_zero(&self.analysis, line),
            Edges::Periodization => padding::analyse_periodic(&self.analysis, line),
            Edges::Mirror => mirror::analyse(&self.analysis, line),
            Edges::Orthogonal(ends) => ends.analyse(line),
        }
    }

    /// The line of `length` samples with these coefficients, times the bank's gain. Missing
    /// coefficients count as zero.
    ///
    /// # Panics
    /// Under [`Rule::Orthogonal`], if `length` is less than [`Self::least_length`].
    pub fn synthesise(&self, coefficients: &[f64], length: usize) -> Vec<f64> {
        match &self.edges {
            _ if length == 0 => Vec::new(),
            Edges::Zero => padding::synthesise_zero(&self.synthesis, coefficients, length),
            Edges::Periodization => {
                padding::synthesise_periodic(&self.synthesis, coefficients, length)
            }
            Edges::Mirror => mirror::synthesise(&self.synthesis, coefficients, length),
            Edges::Orthogonal(ends) => {
                let gain = to_f64(self.bank.gain());
                ends.synthesise(coefficients, length).iter().map(|sample| gain * sample).collect()
            }
        }
    }

    /// The oldest sample that the first pair of the bank's own filters meets under
    /// [`Rule::Orthogonal`], 0 or 1. It is 0 under the other rules.
    pub fn interior_start(&self) -> usize {
        self.ends().map_or(0, Ends::interior_start)
    }

    /// How many coefficients at the left and at the right end come from boundary filters, which
    /// only [`Rule::Orthogonal`] has.
    pub fn boundary_rows(&self, length: usize) -> [usize; 2] {
        self.ends().map_or([0; 2], |ends| ends.boundary_rows(length))
    }

    /// The low band's share of the energy of the source that [`Rule::Orthogonal`] names. It is NaN
    /// under the other rules.
    ///
    /// # Panics
    /// Under [`Rule::Orthogonal`], if `length` is less than [`Self::least_length`].
    pub fn compaction(&self, length: usize) -> f64 {
        self.ends().map_or(f64::NAN, |ends| ends.compaction(length))
    }

    /// What [`Self::compaction`] tends to on long lines.
    pub fn compaction_limit(&self) -> f64 {
        self.ends().map_or(f64::NAN, Ends::compaction_limit)
    }

    fn ends(&self) -> Option<&Ends> {
        match &self.edges {
            Edges::Orthogonal(ends) => Some(ends),
            _ => None,
        }
    }
}

fn pair(filters: &[Vec<Rational>]) -> Pair {
    [0, 1].map(|band| to_f64s(&filters[band]))
}

fn refusal(cause: impl Into<String>, fix: impl Into<String>) -> Refusal {
    Refusal::new("boundary", cause, fix)
}

/// The taps from the first to the last at which any of a bank's filters is not zero.
fn support(filters: &[Vec<Rational>]) -> Range<usize> {
    let used = || filters.iter().flat_map(|taps| (0..taps.len()).filter(|&n| !taps[n].is_zero()));
    used().min().unwrap_or(0)..used().max().map_or(0, |last| last + 1)
}

/// The taps at these positions, which may lie outside the filter.
fn window(taps: &[Rational], positions: Range<isize>) -> Vec<Rational> {
    let tap = |position| taps.get(usize::try_from(position).ok()?).cloned();
    positions.map(|position| tap(position).unwrap_or_default()).collect()
}

/// The bank of filters that were moved, with the gain of the original.
fn rebuilt(
    original: &Bank,
    analysis: Vec<Vec<Rational>>,
    synthesis: Vec<Vec<Rational>>,
) -> Result<Bank, Refusal> {
    Bank::with_gain(analysis, synthesis, original.gain().clone()).map_err(|error| {
        let cause = format!("the filters cannot be aligned for this boundary: {error}");
        refusal(cause, "use shorter filters, without leading zeros")
    })
}
