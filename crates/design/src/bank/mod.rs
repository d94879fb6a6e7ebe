//! Banks of exact FIR filters that reconstruct their input.

mod diagnosis;
mod low_passes;
mod many;
mod polyphase;

use banksmith_math::{PolynomialMatrix, Rational, to_f64, to_f64s};
use num_traits::{One, Zero};

use crate::{BankError, Filter, Side};
pub(crate) use low_passes::padded;
pub(crate) use polyphase::interleave;

/// The largest round-trip error that still counts as reconstruction. It admits the discrete Meyer
/// wavelet, at 6.7e-3.
pub(crate) const TOLERANCE: f64 = 1e-2;

/// The longest filter accepted, which bounds the time and memory that exact arithmetic takes.
pub(crate) const MOST_TAPS: usize = 4096;

/// With more, inverses and round trips are computed in doubles.
const MOST_EXACT_CHANNELS: usize = 4;

/// An FIR filter bank whose synthesis side undoes its analysis side, to a known error.
#[derive(Clone, Debug)]
pub struct Bank {
    lanes: usize,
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
    /// Of filters that need not reconstruct, decimated by `lanes`.
    pub fn of([analysis, synthesis]: [&[Vec<Rational>]; 2], lanes: usize, gain: &Rational) -> Self {
        if lanes != analysis.len() || lanes > MOST_EXACT_CHANNELS {
            return many::round_trip([analysis, synthesis].map(rounded), lanes, to_f64(gain));
        }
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
        let lanes = analysis.len();
        Self::decimated(analysis, synthesis, lanes)
    }

    /// The same for a bank that may be oversampled: a beat has from 1 to as many samples as bands.
    pub fn decimated(
        analysis: Vec<Vec<Rational>>,
        synthesis: Option<Vec<Vec<Rational>>>,
        lanes: usize,
    ) -> Result<Self, BankError> {
        if let Some(synthesis) = synthesis {
            return Self::unchecked([analysis, synthesis], lanes).checked();
        }
        check_taps(&analysis, Side::Analysis)?;
        let is_critical = lanes == analysis.len();
        let exact =
            (is_critical && lanes <= MOST_EXACT_CHANNELS).then(|| polyphase::inverse(&analysis));
        let inverse = match exact {
            // An adjugate is as long as all other filters together, and magnifies rounded taps.
            Some(inverse) if lanes == 2 || inverse.as_ref().is_none_or(|own| own.1 == 0.0) => {
                inverse
            }
            _ => many::inverse(&analysis, lanes),
        };
        match inverse.map(|(synthesis, error)| {
            (Self::unchecked([analysis.clone(), synthesis], lanes), error)
        }) {
            Some((bank, error)) if error <= TOLERANCE => Ok(bank),
            inverse if is_critical && lanes <= MOST_EXACT_CHANNELS => {
                Err(diagnosis::of_analysis(&analysis, inverse.map(|(_, error)| error)))
            }
            Some((_, error)) => Err(BankError::NoInverse { error }),
            None => Err(BankError::Singular),
        }
    }

    /// Checks that the filters return their input times `gain`.
    pub fn with_gain(
        analysis: Vec<Vec<Rational>>,
        synthesis: Vec<Vec<Rational>>,
        gain: Rational,
    ) -> Result<Self, BankError> {
        let lanes = analysis.len();
        Self { lanes, analysis, synthesis, gain }.checked()
    }

    /// Filters of unit gain that reconstruct by construction, or are not meant to.
    pub fn unchecked([analysis, synthesis]: [Vec<Vec<Rational>>; 2], lanes: usize) -> Self {
        Self { lanes, analysis, synthesis, gain: Rational::one() }
    }

    fn checked(self) -> Result<Self, BankError> {
        let Self { analysis, synthesis, .. } = &self;
        check_taps(analysis, Side::Analysis)?;
        if self.gain.is_zero() {
            return Err(BankError::ZeroGain);
        }
        if synthesis.len() != analysis.len() {
            return Err(BankError::FilterCount {
                analysis: analysis.len(),
                synthesis: synthesis.len(),
            });
        }
        check_taps(synthesis, Side::Synthesis)?;
        match self.round_trip().error {
            error if error <= TOLERANCE => Ok(self),
            error if self.is_oversampled() => Err(BankError::NoReconstruction { error }),
            error => Err(diagnosis::of_pair(analysis, synthesis, error)),
        }
    }

    /// The bank of a polyphase matrix, indexed by band and lane, whose determinant is a monomial.
    pub(crate) fn from_invertible(matrix: &PolynomialMatrix) -> Self {
        let analysis = polyphase::analysis_filters(matrix);
        let (synthesis, _) = polyphase::inverse(&analysis).expect("the determinant is not zero");
        Self::unchecked([analysis, synthesis], matrix.size())
    }

    /// The bank of a polyphase matrix of so many beats whose rows are orthogonal at every shift.
    pub(crate) fn from_orthogonal(matrix: &PolynomialMatrix, beats: usize) -> Self {
        let whole = |taps| padded(taps, 0, beats * matrix.size());
        let analysis: Vec<_> = polyphase::analysis_filters(matrix).into_iter().map(whole).collect();
        let reversed = |taps: &Vec<Rational>| {
            let energy: Rational = taps.iter().map(|tap| tap * tap).sum();
            taps.iter().rev().map(|tap| tap / &energy).collect()
        };
        let synthesis = analysis.iter().map(reversed).collect();
        Self::unchecked([analysis, synthesis], matrix.size())
    }

    /// The same analysis, with synthesis filters and a gain that are `factor` times as large.
    #[must_use]
    pub fn times(mut self, factor: Rational) -> Self {
        self.synthesis.iter_mut().flatten().for_each(|tap| *tap *= &factor);
        self.gain *= factor;
        self
    }

    /// The number of bands.
    pub fn channels(&self) -> usize {
        self.analysis.len()
    }

    /// The number of samples in a beat, by which each band is decimated.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub fn is_oversampled(&self) -> bool {
        self.lanes < self.channels()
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
        polyphase::analysis_taps(&self.analysis, self.lanes)
    }

    /// The synthesis taps by `[lane][band][delay in beats]`. All entries have the same length.
    pub fn synthesis_matrix(&self) -> Vec<Vec<Vec<Rational>>> {
        polyphase::synthesis_taps(&self.synthesis, self.lanes)
    }

    /// The delay and the error of analysis followed by synthesis.
    pub fn round_trip(&self) -> RoundTrip {
        RoundTrip::of([&self.analysis, &self.synthesis], self.lanes, &self.gain)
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

/// The nearest doubles.
pub fn rounded(filters: &[Vec<Rational>]) -> Vec<Vec<f64>> {
    filters.iter().map(|taps| to_f64s(taps)).collect()
}
