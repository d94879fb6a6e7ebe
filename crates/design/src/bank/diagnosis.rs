//! Finds out why filters do not reconstruct, by trying the repairs for the usual mistakes.

use banksmith_math::{Rational, convolve, from_f64, to_f64s};
use num_traits::Zero;

use super::{TOLERANCE, largest_term, polyphase, rounded};
use crate::{BankError, Filter, Fix, Side};

type Filters = Vec<Vec<Rational>>;

/// Gains closer than this are taken for equal: the difference is not why a bank fails.
const SAME_GAIN: f64 = TOLERANCE / 4.0;

/// Explains analysis filters that have no inverse. `error` is `None` if they are singular.
pub fn of_analysis(analysis: &Filters, error: Option<f64>) -> BankError {
    let channels = analysis.len();
    let reversed = filters(Side::Analysis, channels).rev().map(|filter| vec![Fix::Reverse(filter)]);
    let repair = std::iter::once(Vec::new())
        .chain(reversed)
        .flat_map(|reversal| {
            phase_shifts(channels).map(move |shift| [reversal.clone(), shift].concat())
        })
        .take(trial_limit(analysis))
        .find(|fixes| {
            let repaired = apply(analysis, Side::Analysis, fixes);
            polyphase::inverse(&repaired).is_some_and(|(_, error)| error <= TOLERANCE)
        });
    match (repair, error) {
        (Some(fixes), _) => BankError::Alignment(fixes),
        (None, Some(error)) => BankError::NoInverse { error },
        (None, None) => BankError::Singular,
    }
}

/// Explains filters whose round trip is off by `error`.
pub fn of_pair(analysis: &Filters, synthesis: &Filters, error: f64) -> BankError {
    let channels = analysis.len();
    let reconstructs = |fixes: &Vec<Fix>| {
        let analysis = apply(analysis, Side::Analysis, fixes);
        let synthesis = apply(synthesis, Side::Synthesis, fixes);
        polyphase::round_trip(&analysis, &synthesis).error <= TOLERANCE
    };
    let mut repairs = Vec::new();
    for reversal in reversals(channels) {
        let bands = rounded(&apply(analysis, Side::Analysis, &reversal))
            .iter()
            .zip(apply(synthesis, Side::Synthesis, &reversal))
            .map(|(h, f)| Band::measure(&convolve::<f64>(h, &to_f64s(&f)), channels))
            .collect::<Option<Vec<_>>>();
        let Some(bands) = bands else { continue };
        let gains = gain_fixes(&bands);
        let gain = bands[0].gain;
        let common = bands.iter().all(|band| (band.gain / gain - 1.0).abs() < SAME_GAIN);
        for shift in phase_shifts(channels) {
            let alignment = [reversal.clone(), delay_fixes(&bands, &shift)].concat();
            let only_common_gain = (common && alignment.is_empty()).then_some(gain);
            repairs.push((
                reversal.is_empty(),
                [alignment, gains.clone()].concat(),
                only_common_gain,
            ));
        }
    }
    // Reversing a symmetric filter only moves it, so a reversal is the last resort.
    repairs.sort_by_key(|(unreversed, fixes, _)| (!unreversed, fixes.len()));
    repairs.truncate(trial_limit(analysis));
    match repairs.into_iter().find(|(_, fixes, _)| !fixes.is_empty() && reconstructs(fixes)) {
        Some((_, _, Some(gain))) => BankError::RoundTripGain(gain),
        Some((_, fixes, None)) => match fixes[0] {
            Fix::Reverse(_) | Fix::Delay(..) => BankError::Alignment(fixes),
            Fix::Negate(_) => BankError::Sign(fixes),
            Fix::Scale(..) => BankError::Gain(fixes),
        },
        None => BankError::NoReconstruction { error },
    }
}

/// The delay and gain of one band. In a bank that reconstructs, the product of a band's two filters
/// has one phase that is a lone tap of 1, at the same place for every band.
struct Band {
    centre: usize,
    gain: f64,
}

impl Band {
    fn measure(product: &[f64], channels: usize) -> Option<Self> {
        let lone_tap = |phase: usize| {
            let taps = product.iter().copied().skip(phase).step_by(channels);
            let (beat, gain) = largest_term(taps.clone());
            let stray = taps.map(f64::abs).sum::<f64>() - gain.abs();
            (stray < TOLERANCE * gain.abs())
                .then_some(Self { centre: channels * beat + phase, gain })
        };
        (0..channels).filter_map(lone_tap).max_by(|a, b| a.gain.abs().total_cmp(&b.gain.abs()))
    }
}

/// The delays that bring every band's centre to one place, given a shift of an analysis filter.
fn delay_fixes(bands: &[Band], shift: &[Fix]) -> Vec<Fix> {
    let channels = bands.len();
    let shifted = |band| match shift {
        [Fix::Delay(filter, samples)] if filter.band == band => *samples,
        _ => 0,
    };
    let latest = (0..channels).map(|band| bands[band].centre + shifted(band)).max().unwrap_or(0);
    let mut fixes = Vec::new();
    for (band, Band { centre, .. }) in bands.iter().enumerate() {
        let missing = latest - centre;
        // Whole beats may go on either side, so they join the shift if that saves a change.
        let in_analysis = match shifted(band) {
            samples if samples > 0 && missing % channels == samples => missing,
            samples => samples,
        };
        for (side, samples) in
            [(Side::Analysis, in_analysis), (Side::Synthesis, missing - in_analysis)]
        {
            if samples > 0 {
                fixes.push(Fix::Delay(Filter { side, band, channels }, samples));
            }
        }
    }
    fixes
}

fn gain_fixes(bands: &[Band]) -> Vec<Fix> {
    let gains = || filters(Side::Synthesis, bands.len()).zip(bands.iter().map(|band| band.gain));
    let signs = gains().filter(|(_, gain)| *gain < 0.0).map(|(filter, _)| Fix::Negate(filter));
    let scales = gains()
        .filter(|(_, gain)| (gain.abs() - 1.0).abs() > SAME_GAIN)
        .map(|(filter, gain)| Fix::Scale(filter, 1.0 / gain.abs()));
    signs.chain(scales).collect()
}

fn filters(side: Side, channels: usize) -> impl DoubleEndedIterator<Item = Filter> {
    (0..channels).map(move |band| Filter { side, band, channels })
}

/// No reversal, then that of the whole synthesis side, then that of each filter alone.
fn reversals(channels: usize) -> impl Iterator<Item = Vec<Fix>> {
    let whole_side = filters(Side::Synthesis, channels).map(Fix::Reverse).collect();
    let each = filters(Side::Synthesis, channels).chain(filters(Side::Analysis, channels));
    [Vec::new(), whole_side].into_iter().chain(each.map(|filter| vec![Fix::Reverse(filter)]))
}

/// No shift, then each analysis filter delayed by each part of a beat.
fn phase_shifts(channels: usize) -> impl Iterator<Item = Vec<Fix>> {
    let delays = move |filter| (1..channels).map(move |samples| vec![Fix::Delay(filter, samples)]);
    std::iter::once(Vec::new()).chain(filters(Side::Analysis, channels).rev().flat_map(delays))
}

/// How many repairs are worth trying. Only very large banks have to leave some out.
fn trial_limit(analysis: &Filters) -> usize {
    const MULTIPLICATIONS: usize = 50_000_000;
    let taps: usize = analysis.iter().map(|taps| taps.len().max(analysis.len())).sum();
    MULTIPLICATIONS / taps / taps
}

fn apply(filters: &Filters, side: Side, fixes: &[Fix]) -> Filters {
    let mut filters = filters.clone();
    for fix in fixes {
        let (Fix::Reverse(filter)
        | Fix::Delay(filter, _)
        | Fix::Negate(filter)
        | Fix::Scale(filter, _)) = fix;
        if filter.side != side {
            continue;
        }
        let taps = &mut filters[filter.band];
        match *fix {
            Fix::Reverse(_) => taps.reverse(),
            Fix::Delay(_, samples) => {
                *taps = [&vec![Rational::zero(); samples], &taps[..]].concat()
            }
            Fix::Negate(_) => taps.iter_mut().for_each(|tap| *tap = -&*tap),
            Fix::Scale(_, factor) => {
                let factor = from_f64(factor).unwrap_or_default();
                taps.iter_mut().for_each(|tap| *tap *= &factor);
            }
        }
    }
    filters
}
