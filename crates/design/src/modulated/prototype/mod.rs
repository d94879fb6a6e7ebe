//! Symmetric low-pass prototypes from a stopband attenuation, as short as it allows.
//!
//! Both kinds minimise the stopband's peak while their autocorrelation vanishes at the lags that
//! the bank's round trip depends on. A design depends on its length and not on the attenuation
//! asked for, and the length is searched.

mod basis;
mod conditions;
mod dense;
mod descent;
mod family;
mod kaiser;
mod schedule;
mod search;
mod stopband;
mod symmetry;

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::RangeInclusive;

use crate::{Progress, Refusal};
use family::{Family, Kind, MOST_TAPS};
use search::Search;

const STOPBAND_DB: RangeInclusive<f64> = 20.0..=125.0;

/// What is asked of a prototype.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub channels: usize,
    /// The least attenuation in the stopband, below the gain at DC: 20 to 125.
    pub stopband_db: f64,
    /// The stopband starts at `1 + rolloff` times half the channels' spacing: above 0, at most 1.
    pub rolloff: f64,
    /// The length, or `None` for the shortest. Taps beyond those that the deepest stopband takes
    /// are zeros at both ends.
    pub taps: Option<usize>,
}

/// The prototype `p` of the 2 to 32 filters
/// `h_k[n] = 2 p[n] cos((2k + 1) π/2M (n - (N - 1)/2) + (-1)^k π/4)`. Its length N is a multiple
/// of 2M, and `Σ p² = 1/2`.
///
/// The bank is paraunitary (Koilpillai and Vaidyanathan 1992) to 1e-12 where that is in reach: up to
/// 1024 taps and about 110 dB, for even M. Elsewhere the round trip's
/// error is `stopband_db` below the input's peak or less.
pub fn cosine(request: &Request, progress: Progress) -> Result<Vec<f64>, Refusal> {
    let period = request.channels.saturating_mul(2);
    request.check(32, period)?;
    let family = |kind| Family { kind, period, rolloff: request.rolloff };
    let (exact, near) = (family(Kind::ExactCosine), family(Kind::NearCosine));
    // An odd M would leave one phase of an exact prototype just two taps.
    let exact = Some(exact).filter(|_| request.channels.is_multiple_of(2));
    let taps = Search::new(request, progress).first_of(exact.as_slice(), &near)?;
    Ok(taps.iter().map(|tap| tap * FRAC_1_SQRT_2).collect())
}

/// The root-Nyquist prototype of a DFT bank of 2 to 64 channels, with a DC gain of 1. The magnitudes
/// of its autocorrelation at the non-zero multiples of the number of channels, on both sides, add
/// up to `stopband_db` below lag 0 or less.
pub fn channeliser(request: &Request, progress: Progress) -> Result<Vec<f64>, Refusal> {
    request.check(64, 1)?;
    with_unit_gain(Kind::RootNyquist, request, progress)
}

/// The same for an even number of channels that are decimated by half that, with whole beats of taps.
/// The round trip's error, aliasing included, is `stopband_db` below the input's peak or less.
pub fn oversampled(request: &Request, progress: Progress) -> Result<Vec<f64>, Refusal> {
    request.check(64, request.channels)?;
    // Such a bank reconstructs just when a cosine bank of half as many channels does.
    with_unit_gain(Kind::NearCosine, request, progress)
}

fn with_unit_gain(kind: Kind, request: &Request, progress: Progress) -> Result<Vec<f64>, Refusal> {
    let family = Family { kind, period: request.channels, rolloff: request.rolloff };
    let taps = Search::new(request, progress).first_of(&[], &family)?;
    let gain: f64 = taps.iter().sum();
    Ok(taps.iter().map(|tap| tap / gain).collect())
}

impl Request {
    /// Lengths are multiples of `step`.
    fn check(&self, most_channels: usize, step: usize) -> Result<(), Refusal> {
        let Self { channels, stopband_db, rolloff, taps } = *self;
        if !(2..=most_channels).contains(&channels) {
            return Err(Refusal::new(
                "channels",
                format!("this bank has 2 to {most_channels} channels, not {channels}"),
                format!("use channels = {}", channels.clamp(2, most_channels)),
            ));
        }
        if !STOPBAND_DB.contains(&stopband_db) {
            let (least, most) = STOPBAND_DB.into_inner();
            return Err(Refusal::new(
                "stopband_db",
                format!("a prototype attenuates by {least} to {most} dB, not {stopband_db}"),
                format!("use stopband_db = {}", if stopband_db > most { most } else { least }),
            ));
        }
        if !(rolloff > 0.0 && rolloff <= 1.0) {
            return Err(Refusal::new(
                "rolloff",
                format!("a roll-off is above 0 and at most 1, not {rolloff}"),
                format!("use rolloff = {}", if rolloff > 1.0 { 1.0 } else { 0.5 }),
            ));
        }
        let Some(taps) = taps else { return Ok(()) };
        let (least, most) = (step.max(2), MOST_TAPS / step * step);
        let nearest = taps.clamp(least, most).next_multiple_of(step);
        if nearest == taps {
            return Ok(());
        }
        let cause = if (least..=most).contains(&taps) {
            format!("the length is a multiple of {step}, and {taps} is not")
        } else {
            format!("this prototype has {least} to {most} taps, not {taps}")
        };
        Err(Refusal::new("taps", cause, format!("use taps = {nearest}, or leave it out")))
    }
}
