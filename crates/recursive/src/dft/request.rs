//! What a user may ask for.

use std::ops::RangeInclusive;

use banksmith_design::Refusal;
use banksmith_design::modulated::Modulation;

pub const CHANNELS: RangeInclusive<usize> = 2..=32;
pub const ORDERS: RangeInclusive<usize> = 1..=10;
pub const RIPPLES_DB: RangeInclusive<f64> = 0.001..=3.0;
pub const NARROWEST_PASSBAND: f64 = 0.001;

/// Where the recursion runs. Critically sampled, all three give the same channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Between the window and the transform, on each of the M branches.
    PerBranch,
    /// Before the window, on each of the D samples of a beat.
    Shared,
    /// After the transform, with each channel's poles turned to its centre. The paper lacks this
    /// form, which alone makes every oversampled channel a shift of the prototype.
    PerChannel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// M, which is also the length of the window.
    pub channels: usize,
    /// D, a divisor of M: the samples in a beat.
    pub decimation: usize,
    /// N, the degree of `B`.
    pub order: usize,
    /// The prototype's edges, and so distances from a channel's centre, in cycles per sample.
    pub passband: f64,
    pub stopband: f64,
    /// From peak to peak.
    pub ripple_db: f64,
    /// By default, the cheapest form whose channels are all shifts of the prototype.
    pub form: Option<Form>,
    pub is_complex: bool,
}

impl Request {
    pub(super) fn chosen_form(&self) -> Form {
        self.form.unwrap_or(if self.oversampling() > 1 { Form::PerChannel } else { Form::Shared })
    }

    pub(super) fn oversampling(&self) -> usize {
        self.channels / self.decimation
    }

    pub(super) fn modulation(&self) -> Modulation {
        Modulation::Fourier { channels: self.channels, is_complex: self.is_complex, frames: 1 }
    }

    pub(super) fn lanes(&self) -> usize {
        self.decimation * self.modulation().words_per_sample()
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        let Self { channels, decimation, order, passband, stopband, ripple_db, .. } = *self;
        within("channels", channels, CHANNELS)?;
        if !channels.is_multiple_of(decimation) {
            let divisors = (1..channels).filter(|&own| channels.is_multiple_of(own));
            let divisors: Vec<String> = divisors.map(|own| own.to_string()).collect();
            return Err(Refusal::new(
                "decimation",
                format!("a decimation of {decimation} does not divide {channels} channels"),
                format!("use {} or {channels}", divisors.join(", ")),
            ));
        }
        within("order", order, ORDERS)?;
        within("ripple_db", ripple_db, RIPPLES_DB)?;
        let widest = 0.5 / decimation as f64;
        if !(NARROWEST_PASSBAND..widest).contains(&passband) {
            return Err(Refusal::new(
                "passband",
                format!("a passband edge of {passband} is out of range at this decimation"),
                format!("use {NARROWEST_PASSBAND} or more, but less than {widest}"),
            ));
        }
        if !(passband < stopband && stopband < 0.5) {
            return Err(Refusal::new(
                "stopband",
                format!("a stopband edge of {stopband} is out of range"),
                format!("use more than the passband's {passband}, but less than 0.5"),
            ));
        }
        Ok(())
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    parameter: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Refusal> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Refusal::new(
        parameter,
        format!("{parameter} = {value} is out of range for a recursive DFT bank"),
        format!("use {} to {}", range.start(), range.end()),
    ))
}
