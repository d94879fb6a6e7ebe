//! PyWavelets' modes `zero` and `periodization`, and the padding of filters that they rely on.

use banksmith_math::Rational;

use super::{Pair, rebuilt, support, window};
use crate::{Bank, Refusal};

/// The bank with four filters of one even length L and a delay of L - 2.
pub fn aligned(bank: &Bank) -> Result<Bank, Refusal> {
    let length = bank.round_trip().delay + 2;
    let mut filters = bank.analysis().iter().chain(bank.synthesis());
    if length.is_multiple_of(2) && filters.all(|taps| taps.len() == length) {
        return Ok(bank.clone());
    }
    let (analysis, synthesis) = (support(bank.analysis()), support(bank.synthesis()));
    // Delaying the synthesis filters lengthens them as much as it lengthens L, so if they end too
    // late the analysis filters must move.
    let analysis_delay = synthesis.end.saturating_sub(length);
    let least = analysis.end.max(length.saturating_sub(synthesis.start));
    let padded = (least + analysis_delay).next_multiple_of(2) as isize;
    let synthesis_delay = padded - (length + analysis_delay) as isize;
    let delayed = |filters: &[Vec<Rational>], delay: isize| {
        filters.iter().map(|taps| window(taps, -delay..padded - delay)).collect()
    };
    rebuilt(
        bank,
        delayed(bank.analysis(), analysis_delay as isize),
        delayed(bank.synthesis(), synthesis_delay),
    )
}

pub fn analyse_zero(filters: &Pair, line: &[f64]) -> Vec<f64> {
    let taps = filters[0].len();
    let extended = [&vec![0.0; taps - 2], line, &vec![0.0; taps - 1]].concat();
    decimate(filters, &extended)
}

pub fn synthesise_zero(filters: &Pair, coefficients: &[f64], length: usize) -> Vec<f64> {
    let delayed = interpolate(filters, coefficients).into_iter().skip(filters[0].len() - 2);
    delayed.chain(std::iter::repeat(0.0)).take(length).collect()
}

pub fn analyse_periodic(filters: &Pair, line: &[f64]) -> Vec<f64> {
    let (taps, period) = (filters[0].len(), line.len().next_multiple_of(2));
    let sample = |n| line[wrap(n, taps, period).min(line.len() - 1)];
    decimate(filters, &(0..period + taps - 2).map(sample).collect::<Vec<_>>())
}

pub fn synthesise_periodic(filters: &Pair, coefficients: &[f64], length: usize) -> Vec<f64> {
    let (taps, period) = (filters[0].len(), length.next_multiple_of(2));
    let mut line = vec![0.0; period];
    for (n, sample) in interpolate(filters, coefficients).into_iter().enumerate() {
        line[wrap(n, taps, period)] += sample;
    }
    line.truncate(length);
    line
}

/// The place in the period of sample `n` of an extension that is equally long at both ends.
fn wrap(n: usize, taps: usize, period: usize) -> usize {
    (n as isize + 1 - taps as isize / 2).rem_euclid(period as isize) as usize
}

/// A pair of coefficients at every other place where the filters lie wholly within the samples.
fn decimate(filters: &Pair, samples: &[f64]) -> Vec<f64> {
    let convolve = |taps: &[f64], samples: &[f64]| {
        taps.iter().zip(samples.iter().rev()).map(|(tap, sample)| tap * sample).sum()
    };
    let windows = samples.windows(filters[0].len()).step_by(2);
    windows.flat_map(|samples| filters.iter().map(move |taps| convolve(taps, samples))).collect()
}

/// Every sample that the coefficients reach.
fn interpolate(filters: &Pair, coefficients: &[f64]) -> Vec<f64> {
    let mut samples = vec![0.0; coefficients.len().next_multiple_of(2) + filters[0].len() - 2];
    for (n, coefficient) in coefficients.iter().enumerate() {
        for (sample, tap) in samples[n - n % 2..].iter_mut().zip(&filters[n % 2]) {
            *sample += tap * coefficient;
        }
    }
    samples
}
