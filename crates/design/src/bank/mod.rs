//! Banks of exact FIR filters that reconstruct their input.

mod diagnosis;
mod low_passes;
mod polyphase;

use banksmith_math::{PolynomialMatrix, Rational, to_f64, to_f64s};
use num_traits::{One, Zero};

use crate::{BankError, Filter, Side};
pub(crate) use low_passes::padded;

/// The largest round-trip error that still counts as reconstruction. It admits the discrete Meyer
/// wavelet, at 6.7e-3.
pub(crate) const TOLERANCE: f64 = 1e-2;

/// The longest filter accepted, which bounds the time and memory that exact arithmetic takes.
pub(crate) const MOST_TAPS: usize = 4096;

/// A critically sampled FIR filter bank whose synthesis side undoes its analysis side.
#[derive(Clone, Debug)]
pub struct Bank {
    analysis: Vec<Vec<Rational>>,
    synthesis: Vec<Vec<Rational>>,
    gain: Rational,
}

/// What analysis followed by synthesis does to a signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoundTrip {
    /// The delay, in samples.
    pub delay: usize,
    /// The largest difference between the delayed input and the output over the bank's gain, on
    /// all inputs within ±1.
    pub error: f64,
}

impl RoundTrip {
    /// Of filters that need not reconstruct.
    pub fn of(analysis: &[Vec<Rational>], synthesis: &[Vec<Rational>], gain: &Rational) -> Self {
        let unit = |taps: &Vec<Rational>| taps.iter().map(|tap| tap / gain).collect();
        polyphase::round_trip(analysis, &synthesis.iter().map(unit).collect::<Vec<_>>())
    }
}

impl Bank {
    /// Checks that the filters reconstruct, and otherwise says what would make them.
    ///
    /// Without synthesis filters it derives those of unit gain whose delay is the least whole
    /// number of beats.
    pub fn new(
        analysis: Vec<Vec<Rational>>,
        synthesis: Option<Vec<Vec<Rational>>>,
    ) -> Result<Self, BankError> {
        if let Some(synthesis) = synthesis {
            return Self::with_gain(analysis, synthesis, Rational::one());
        }
        check_taps(&analysis, Side::Analysis)?;
        match polyphase::inverse(&analysis) {
            Some((synthesis, error)) if error <= TOLERANCE => {
                Ok(Self { analysis, synthesis, gain: Rational::one() })
            }
            inverse => Err(diagnosis::of_analysis(&analysis, inverse.map(|(_, error)| error))),
        }
    }

    /// Checks that the filters return their input times `gain`.
    pub fn with_gain(
        analysis: Vec<Vec<Rational>>,
        synthesis: Vec<Vec<Rational>>,
        gain: Rational,
    ) -> Result<Self, BankError> {
        check_taps(&analysis, Side::Analysis)?;
        if gain.is_zero() {
            return Err(BankError::ZeroGain);
        }
        if synthesis.len() != analysis.len() {
            return Err(BankError::FilterCount {
                analysis: analysis.len(),
                synthesis: synthesis.len(),
            });
        }
        check_taps(&synthesis, Side::Synthesis)?;
        let bank = Self { analysis, synthesis, gain };
        match bank.round_trip().error {
            error if error <= TOLERANCE => Ok(bank),
            error => Err(diagnosis::of_pair(&bank.analysis, &bank.synthesis, error)),
        }
    }

    /// The bank of a polyphase matrix, indexed by band and lane, whose determinant is a monomial.
    pub(crate) fn from_invertible(matrix: &PolynomialMatrix) -> Self {
        let analysis = polyphase::analysis_filters(matrix);
        let (synthesis, _) = polyphase::inverse(&analysis).expect("the determinant is not zero");
        Self { analysis, synthesis, gain: Rational::one() }
    }

    /// The bank of a polyphase matrix of so many beats whose rows are orthogonal at every shift.
    pub(crate) fn from_orthogonal(matrix: &PolynomialMatrix, beats: usize) -> Self {
        let whole = |taps| padded(taps, 0, beats * matrix.size());
        let analysis: Vec<_> = polyphase::analysis_filters(matrix).into_iter().map(whole).collect();
        let reversed = |taps: &Vec<Rational>| {
            let energy: Rational = taps.iter().map(|tap| tap * tap).sum();
            taps.iter().rev().map(|tap| tap / &energy).collect()
        };
        Self { synthesis: analysis.iter().map(reversed).collect(), analysis, gain: Rational::one() }
    }

    /// The same analysis, with synthesis filters and a gain that are `factor` times as large.
    #[must_use]
    pub fn times(mut self, factor: Rational) -> Self {
        self.synthesis.iter_mut().flatten().for_each(|tap| *tap *= &factor);
        self.gain *= factor;
        self
    }

    /// The number of bands, which is also the number of samples per beat.
    pub fn channels(&self) -> usize {
        self.analysis.len()
    }

    /// The taps of each band's analysis filter.
    pub fn analysis(&self) -> &[Vec<Rational>] {
        &self.analysis
    }

    /// The taps of each band's synthesis filter.
    pub fn synthesis(&self) -> &[Vec<Rational>] {
        &self.synthesis
    }

    /// The factor by which the round trip multiplies its input. It is 1 unless a bank gives that
    /// up to keep its coefficients short.
    pub fn gain(&self) -> &Rational {
        &self.gain
    }

    /// The analysis taps by `[band][lane][delay in beats]`. All entries have the same length.
    pub fn analysis_matrix(&self) -> Vec<Vec<Vec<Rational>>> {
        polyphase::analysis_taps(&self.analysis)
    }

    /// The synthesis taps by `[lane][band][delay in beats]`. All entries have the same length.
    pub fn synthesis_matrix(&self) -> Vec<Vec<Vec<Rational>>> {
        polyphase::synthesis_taps(&self.synthesis)
    }

    /// The delay and the error of analysis followed by synthesis.
    pub fn round_trip(&self) -> RoundTrip {
        RoundTrip::of(&self.analysis, &self.synthesis, &self.gain)
    }
}

/// Refuses a polyphase matrix whose filters [`Bank::new`] would refuse for their size.
pub(crate) fn check_matrix(matrix: &PolynomialMatrix) -> Result<(), BankError> {
    check_taps(&polyphase::analysis_filters(matrix), Side::Analysis)
}

fn check_taps(filters: &[Vec<Rational>], side: Side) -> Result<(), BankError> {
    if side == Side::Analysis && filters.len() < 2 {
        return Err(BankError::TooFewFilters(filters.len()));
    }
    for (band, taps) in filters.iter().enumerate() {
        let filter = Filter { side, band, channels: filters.len() };
        if taps.len() > MOST_TAPS {
            return Err(BankError::TooLong { limit: MOST_TAPS });
        }
        if taps.iter().all(Zero::is_zero) {
            return Err(BankError::ZeroFilter(filter));
        }
        let largest = taps.iter().map(|tap| to_f64(tap).abs()).fold(0.0, f64::max);
        if !(1e-30..=1e30).contains(&largest) {
            return Err(BankError::OutOfRange(filter));
        }
    }
    Ok(())
}

/// The position and value of the term of largest magnitude; the first, if there are several.
pub(crate) fn largest_term(terms: impl IntoIterator<Item = f64>) -> (usize, f64) {
    let larger = |best: (usize, f64), term: (usize, f64)| {
        if term.1.abs() > best.1.abs() { term } else { best }
    };
    terms.into_iter().enumerate().fold((0, 0.0), larger)
}

fn rounded(filters: &[Vec<Rational>]) -> Vec<Vec<f64>> {
    filters.iter().map(|taps| to_f64s(taps)).collect()
}
