//! FIR synthesis filters for any frame.

mod canonical;
mod polish;
mod short;
mod synthesis;

use super::polyphase::Polyphase;
use super::spectrum::Spectrum;
use canonical::Canonical;
use synthesis::Synthesis;

/// The longest synthesis filter, unless it is the exact inverse or the analysis reversed.
const MOST_TAPS: usize = 1024;

/// An error that no more taps are spent on.
const NEGLIGIBLE: f64 = 1e-9;

/// An error in a tap that rounding a filter of unit energy to five or six digits explains.
const TYPED: f64 = 1e-5;

/// Synthesis filters of unit gain whose round trip is a delay of whole beats, and the error that is
/// left: the largest sum of the magnitudes of a lane's wrong taps. They have one length, in whole
/// beats.
///
/// - A tight frame, or an orthogonal bank of any gains, gets its filters reversed.
/// - Another critically sampled bank gets its FIR inverse, if it has one.
/// - An oversampled bank gets a short left inverse whose noise gain is within 3 dB of the least.
/// - Failing these, the recursive inverse is fitted by at most 1024 taps.
///
/// `None` if the filters are no frame.
pub fn dual(filters: &[Vec<f64>], decimation: usize) -> Option<(Vec<Vec<f64>>, f64)> {
    let given = Polyphase::new(filters, decimation).filter(|bank| bank.bands() >= bank.lanes)?;
    let mut scales = given.norms();
    let is_critical = given.bands() == given.lanes;
    if !is_critical {
        // Among many inverses, the quietest depends on the bands' relative gains.
        let energy: f64 = given.rows.iter().flatten().map(|weight| weight * weight).sum();
        scales.fill((energy / given.lanes as f64).sqrt());
    }
    let bank = given.over(&scales);
    let reversed = Synthesis::reversed(&bank);
    let synthesis = match reversed.error {
        error if error <= NEGLIGIBLE => reversed,
        _ if is_critical => of_critical(&bank, reversed)?,
        _ => of_oversampled(&bank, reversed)?,
    };
    Some((synthesis.filters(&scales), synthesis.error))
}

fn of_critical(bank: &Polyphase, reversed: Synthesis) -> Option<Synthesis> {
    // An exact inverse of several beats is no accident, however near orthogonal the bank is.
    if reversed.worst_tap <= TYPED && (bank.beats == 1 || !canonical::may_be_finite(bank)) {
        return Some(reversed);
    }
    let canonical = Canonical::of(bank)?;
    match canonical.finite(bank) {
        Some(inverse) => Some(inverse),
        None => is_frame(bank).then(|| fitted(bank, &canonical, reversed)),
    }
}

fn of_oversampled(bank: &Polyphase, reversed: Synthesis) -> Option<Synthesis> {
    if reversed.worst_tap <= TYPED {
        return Some(reversed);
    }
    let canonical = Canonical::of(bank).filter(|_| is_frame(bank))?;
    let short = short::left_inverse(bank, canonical.noise_gain());
    Some(short.unwrap_or_else(|| fitted(bank, &canonical, reversed)))
}

/// The best part of the canonical dual, unless the reversed filters are as short and do better.
fn fitted(bank: &Polyphase, canonical: &Canonical, reversed: Synthesis) -> Synthesis {
    let fitted = polish::polished(bank, canonical.truncated(bank));
    if reversed.beats() <= most_beats(bank) { reversed.or_better(fitted) } else { fitted }
}

fn most_beats(bank: &Polyphase) -> usize {
    (MOST_TAPS / bank.lanes).max(1)
}

fn is_frame(bank: &Polyphase) -> bool {
    Spectrum::of(bank).scan(&vec![1.0; bank.bands()]).bounds.lower > 0.0
}
