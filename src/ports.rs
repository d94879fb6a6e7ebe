//! The rule by which port formats follow from the spec, whatever the search then finds.

use banksmith_graph::{Input, Response, pow2};
use banksmith_rtl::Field;
use banksmith_search::Aim;

use crate::design::Role;
use crate::spec;

/// The search aims this much above the stated ratio, so that short test signals show it too.
const MARGIN_DB: f64 = 0.7;

/// Double precision, in which the bounds are computed, is trusted to this share of full scale.
pub const FINEST: f64 = 1.0 / (1u64 << 40) as f64;

/// What the outputs of one core may be off by.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// A bound on the error. The step is the largest power of two that is no larger.
    Peak(f64),
    /// A ratio in decibels. Rounding to the step takes at most half the allowed RMS error.
    Snr(f64),
    /// Whole numbers within `steps` plus `share` of full scale.
    Whole { steps: f64, share: f64 },
}

pub fn field_names(role: Role) -> [&'static str; 2] {
    match role {
        Role::Analysis => ["low", "high"],
        Role::Synthesis => ["y0", "y1"],
    }
}

pub fn sample_fields(input: spec::Input) -> Vec<Field> {
    ["x0", "x1"]
        .map(|name| Field {
            name: name.into(),
            bits: input.bits,
            signed: input.signed,
            exponent: 0,
        })
        .into()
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

/// The field of each output and the search's aim for it.
///
/// `variance` is that of the input samples under full-scale white noise.
pub fn outputs(
    role: Role,
    responses: &[Response],
    inputs: &[Input],
    tolerance: Tolerance,
    variance: f64,
) -> (Vec<Field>, Vec<Aim>) {
    let intervals: Vec<_> = inputs.iter().map(Input::interval).collect();
    let output = |(ideal, name): (&Response, &str)| {
        // The samples of one signal share a format; bands each have their own.
        let alike = if role == Role::Synthesis { responses } else { std::slice::from_ref(ideal) };
        let full_scale = full_scale(alike, inputs);
        let signal_power = match role {
            Role::Analysis => {
                variance * (0..inputs.len()).map(|lane| ideal.energy(lane)).sum::<f64>()
            }
            Role::Synthesis => variance,
        };
        let power_at = |decibels: f64| signal_power / libm::pow(10.0, decibels / 10.0);
        let (step, margin, power) = match tolerance {
            Tolerance::Peak(peak) => (peak.min(full_scale), peak.min(full_scale), None),
            Tolerance::Whole { steps, share } => (1.0, steps + share * full_scale, None),
            Tolerance::Snr(decibels) => {
                let rms = power_at(decibels).sqrt();
                let margin = (32.0 * rms).min(full_scale / 4.0).max(4.0 * rms);
                (rms * 3f64.sqrt(), margin, Some(power_at(decibels + MARGIN_DB)))
            }
        };
        let exponent = libm::ilogb(step);
        let extremes = || alike.iter().map(|response| response.extremes(&intervals));
        let room = |bits: u32| {
            let limit = pow2(bits as i32 - 1 + exponent);
            extremes()
                .map(|(least, greatest)| (limit - greatest).min(limit + least + pow2(exponent)))
                .fold(f64::INFINITY, f64::min)
        };
        let bits = (2..u32::from(u8::MAX)).find(|&bits| room(bits) > margin).unwrap_or(u32::MAX);
        let peak = if power.is_some() { room(bits) } else { margin } - full_scale * FINEST / 256.0;
        (
            Field { name: name.into(), bits, signed: true, exponent },
            Aim { ideal: ideal.clone(), lsb: exponent, peak, power },
        )
    };
    responses.iter().zip(field_names(role)).map(output).unzip()
}
