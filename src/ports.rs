//! The rule by which port formats follow from the spec, whatever the search then finds.

use std::ops::Range;

use banksmith_graph::{ExactResponse, Input, Response, pow2};
use banksmith_rtl::Field;
use banksmith_search::Aim;
use num_rational::BigRational;

use crate::design::Role;
use crate::ideal::{Ideal, sample_names};
use crate::spec::Spec;

/// The search aims this much above the stated ratio, so that short test signals show it too.
pub const MARGIN_DB: f64 = 0.7;

/// Double precision, in which the bounds are computed, is trusted to this share of full scale.
pub const FINEST: f64 = 1.0 / (1u64 << 40) as f64;

/// The widest field, which doubles still hold exactly.
pub const MAX_FIELD_BITS: u32 = 53;

/// The widest band, and the widest result, of cores that drop no bits.
pub const MAX_BAND_BITS: u32 = 63;
pub const MAX_EXACT_BITS: u32 = 114;

/// What the outputs of one core may be off by.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// A bound on the error. The step is the largest power of two that is no larger.
    Peak(f64),
    /// A ratio in decibels. Rounding to the step takes at most half the allowed RMS error.
    Snr(f64),
    /// Whole numbers within `steps` plus `share` of full scale.
    Whole { steps: f64, share: f64 },
    /// Nothing. The step is the largest that every product is a multiple of.
    Exact,
}

impl Tolerance {
    pub fn max_bits(self, role: Role) -> u32 {
        match (self, role) {
            (Self::Exact, Role::Analysis) => MAX_BAND_BITS,
            (Self::Exact, Role::Synthesis) => MAX_EXACT_BITS,
            _ => MAX_FIELD_BITS,
        }
    }
}

/// The exponent of the lowest bit that any product of dyadic taps has.
fn finest_exponent(responses: &[ExactResponse], inputs: &[Input]) -> i32 {
    let lowest = |(taps, input): (&Vec<BigRational>, &Input)| {
        let exponent = |tap: &BigRational| {
            Some(tap.numer().trailing_zeros()? as i32 - tap.denom().trailing_zeros()? as i32)
        };
        Some(input.lsb + taps.iter().filter_map(exponent).min()?)
    };
    responses.iter().flat_map(|row| row.iter().zip(inputs).filter_map(lowest)).min().unwrap_or(0)
}

pub fn sample_fields(spec: &Spec) -> Vec<Field> {
    let (bits, signed) = (spec.input.bits, spec.input.signed);
    let names = sample_names('x', spec.bank.samples_per_beat(), spec.input.words_per_sample());
    names.into_iter().map(|name| Field { name, bits, signed, exponent: 0 }).collect()
}

/// Inputs that rest at zero.
pub fn silent_inputs(fields: &[Field]) -> Vec<Input> {
    inputs(fields, std::iter::repeat(0))
}

/// Inputs that take every word of their fields.
pub fn inputs(fields: &[Field], rest: impl IntoIterator<Item = i128>) -> Vec<Input> {
    let input = |(field, rest): (&Field, i128)| {
        let (min, max) = field.range();
        Input { min: min as i64, max: max as i64, lsb: field.exponent, rest: rest as i64 }
    };
    fields.iter().zip(rest).map(input).collect()
}

/// The largest magnitude that any of the responses reaches.
pub fn full_scale(responses: &[Response], inputs: &[Input]) -> f64 {
    let intervals: Vec<_> = inputs.iter().map(Input::interval).collect();
    responses
        .iter()
        .map(|response| response.extremes(&intervals))
        .fold(0.0, |peak, (least, greatest)| peak.max(greatest).max(-least))
}

/// The outputs that share each format.
pub fn peers(bank: &Ideal, role: Role) -> impl Iterator<Item = Range<usize>> + use<> {
    bank.format_runs(role).into_iter().scan(0, |end, count| {
        *end += count;
        Some(*end - count..*end)
    })
}

/// That of the weakest of some outputs, when the samples have this variance.
pub fn signal_power(bank: &Ideal, role: Role, outputs: &[Response], variance: f64) -> f64 {
    let energy =
        |response: &Response| (0..response.lanes()).map(|lane| response.energy(lane)).sum();
    match role {
        Role::Analysis => variance * outputs.iter().map(energy).fold(f64::INFINITY, f64::min),
        Role::Synthesis => variance * bank.gain() * bank.gain(),
    }
}

/// The field of each output and the search's aim for it.
///
/// `variance` is that of the input samples under full-scale white noise.
pub fn outputs(
    role: Role,
    bank: &Ideal,
    inputs: &[Input],
    tolerance: Tolerance,
    variance: f64,
) -> (Vec<Field>, Vec<Aim>) {
    let intervals: Vec<_> = inputs.iter().map(Input::interval).collect();
    let exact = matches!(tolerance, Tolerance::Exact)
        .then(|| bank.exact_responses(role))
        .unwrap_or_default();
    let formats = |group: Range<usize>| {
        let alike = &bank.responses(role)[group.clone()];
        let full_scale = full_scale(alike, inputs);
        let signal_power = signal_power(bank, role, alike, variance);
        let power_at = |decibels: f64| signal_power / libm::pow(10.0, decibels / 10.0);
        let (step, margin, power) = match tolerance {
            Tolerance::Peak(peak) => (peak.min(full_scale), peak.min(full_scale), None),
            Tolerance::Whole { steps, share } => (1.0, steps + share * full_scale, None),
            Tolerance::Exact => {
                let step = pow2(finest_exponent(&exact[group], inputs));
                (step, full_scale * FINEST / 128.0, None)
            }
            Tolerance::Snr(decibels) => {
                let rms = power_at(decibels).sqrt();
                let margin = (32.0 * rms).min(full_scale / 4.0).max(4.0 * rms);
                (rms * 3f64.sqrt(), margin, Some(power_at(decibels + MARGIN_DB)))
            }
        };
        let exponent = libm::ilogb(step);
        let extremes: Vec<_> = alike.iter().map(|response| response.extremes(&intervals)).collect();
        let room = |bits: u32| {
            let limit = pow2(bits as i32 - 1 + exponent);
            extremes
                .iter()
                .map(|(least, greatest)| (limit - greatest).min(limit + least + pow2(exponent)))
                .fold(f64::INFINITY, f64::min)
        };
        let bits = (2..u32::from(u8::MAX)).find(|&bits| room(bits) > margin).unwrap_or(u32::MAX);
        let peak = match tolerance {
            Tolerance::Exact => step / 8.0,
            Tolerance::Snr(_) => room(bits) - full_scale * FINEST / 256.0,
            _ => margin - full_scale * FINEST / 256.0,
        };
        let aim =
            |ideal: &Response| (bits, Aim { ideal: ideal.clone(), lsb: exponent, peak, power });
        alike.iter().map(aim).collect::<Vec<_>>()
    };
    let output = |((bits, aim), name): ((u32, Aim), String)| {
        (Field { name, bits, signed: true, exponent: aim.lsb }, aim)
    };
    peers(bank, role).flat_map(formats).zip(bank.output_names(role)).map(output).unzip()
}
