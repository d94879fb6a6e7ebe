//! Filters as polyphase matrices, and what follows from those: the inverse and the round trip.

use banksmith_math::{Polynomial, PolynomialMatrix, Rational, to_f64, to_f64s};
use num_traits::{One, Signed, Zero};

use super::{RoundTrip, largest_term};

type Taps = Vec<Rational>;

/// The analysis taps by band, lane and delay. The last lane holds the newest sample.
pub fn analysis_taps(filters: &[Taps], lanes: usize) -> Vec<Vec<Taps>> {
    let component = components(filters, lanes);
    let row = |band| (0..lanes).rev().map(|phase| component(band, phase)).collect();
    (0..filters.len()).map(row).collect()
}

/// The synthesis taps by lane, band and delay.
pub fn synthesis_taps(filters: &[Taps], lanes: usize) -> Vec<Vec<Taps>> {
    let component = components(filters, lanes);
    let row = |lane| (0..filters.len()).map(|band| component(band, lane)).collect();
    (0..lanes).map(row).collect()
}

/// The taps by band and phase.
fn components(filters: &[Taps], lanes: usize) -> impl Fn(usize, usize) -> Taps {
    let beats = filters.iter().map(|taps| taps.len().div_ceil(lanes)).max().unwrap_or(0);
    move |band, phase| {
        let tap = |beat| filters[band].get(lanes * beat + phase).cloned().unwrap_or_default();
        (0..beats).map(tap).collect()
    }
}

fn matrix(taps: &[Vec<Taps>]) -> PolynomialMatrix {
    PolynomialMatrix::from_fn(taps.len(), |row, column| Polynomial::new(&taps[row][column]))
}

/// The analysis filters of a matrix indexed by band and lane.
pub fn analysis_filters(matrix: &PolynomialMatrix) -> Vec<Taps> {
    let size = matrix.size();
    interleave(size, |band, phase| matrix[(band, size - 1 - phase)].coefficients())
}

/// Filters of one length, in whole beats, from their components by band and phase.
pub fn interleave(size: usize, component: impl Fn(usize, usize) -> Taps) -> Vec<Taps> {
    let mut filters = vec![Taps::new(); size];
    for band in 0..size {
        for phase in 0..size {
            for (beat, tap) in component(band, phase).into_iter().enumerate() {
                if filters[band].len() <= size * beat {
                    filters
                        .iter_mut()
                        .for_each(|taps| taps.resize(size * (beat + 1), Rational::zero()));
                }
                filters[band][size * beat + phase] = tap;
            }
        }
    }
    filters
}

/// The synthesis filters that are the adjugate over the determinant's largest term, and the error
/// that its other terms leave. `None` if the determinant is zero.
pub fn inverse(analysis: &[Taps]) -> Option<(Vec<Taps>, f64)> {
    let size = analysis.len();
    let (adjugate, determinant) = matrix(&analysis_taps(analysis, size)).adjugate_and_determinant();
    let mut terms = determinant.coefficients();
    let largest = (0..terms.len()).max_by_key(|&power| terms[power].abs())?;
    let scale = terms.remove(largest).recip();
    let others = Polynomial::new(&terms).scaled(&scale).coefficients();
    let error = others.iter().map(|term| to_f64(term).abs()).sum();

    let mut filters =
        interleave(size, |band, lane| adjugate[(lane, band)].scaled(&scale).coefficients());
    let first_taps = filters.iter().filter_map(|taps| taps.iter().position(|tap| !tap.is_zero()));
    let idle_beats = first_taps.min()? / size;
    for taps in &mut filters {
        taps.drain(..size * idle_beats);
    }
    Some((filters, error))
}

/// The round trip, from the exact product of the two matrices.
pub fn round_trip(analysis: &[Taps], synthesis: &[Taps]) -> RoundTrip {
    let size = analysis.len();
    let product =
        &matrix(&synthesis_taps(synthesis, size)) * &matrix(&analysis_taps(analysis, size));
    // Each output lane is a filter of the input, whose first tap meets the beat's newest sample.
    let responses = analysis_filters(&product);
    let (delay, _) = largest_term(to_f64s(&responses[size - 1]));
    let lane_error = |(lane, mut taps): (usize, Taps)| {
        let ideal = delay + size - 1 - lane;
        taps.resize(taps.len().max(ideal + 1), Rational::zero());
        taps[ideal] -= Rational::one();
        taps.iter().map(|tap| to_f64(tap).abs()).sum()
    };
    let error = responses.into_iter().enumerate().map(lane_error).fold(0.0, f64::max);
    RoundTrip { delay, error }
}
