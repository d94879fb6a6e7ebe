//! Stated output formats: the field that each comes to, and what it leaves of the accuracy.

use banksmith_graph::{Narrowing, Rule, pow2};
use banksmith_rtl::Field;

use crate::design::Role;
use crate::ports::{MARGIN_DB, MAX_FIELD_BITS, Tolerance};
use crate::report::{bound, decibels};
use crate::spec::{Accuracy, Format, Rounding, Spec};

/// A field that does not saturate leaves this share of its results' range for their errors.
const HEADROOM: f64 = 1.0 / 64.0;

/// Rounding to a stated format must leave the datapath this share of the error allowed.
const LEAST_SHARE: f64 = 1.0 / 8.0;

/// The format that a spec states for one core.
#[derive(Clone, Copy)]
pub struct Stated<'a> {
    spec: &'a Spec,
    format: Format,
}

impl<'a> Stated<'a> {
    pub fn of(spec: &'a Spec, role: Role) -> Option<Self> {
        let format =
            if role == Role::Analysis { spec.output.analysis } else { spec.output.synthesis };
        Some(Self { spec, format: format? })
    }

    /// The field of an output whose ideal results reach this magnitude. Fails with the reason.
    pub fn field(self, name: String, magnitude: f64, gives_samples: bool) -> Result<Field, String> {
        let (Format { bits, step, signed, saturate, .. }, input) = (self.format, self.spec.input);
        let signed = signed.unwrap_or(input.signed || !(saturate && gives_samples));
        let holds = |bits: u32, exponent: i32| {
            magnitude * (1.0 + HEADROOM) + 1.5 * pow2(exponent) <= pow2(bits as i32 - 1 + exponent)
        };
        // One that saturates has the range of the input, unless both its width and its step are stated.
        let top = (input.bits + u32::from(signed && !input.signed)) as i32;
        let (bits, exponent) = match (bits, step.map(libm::ilogb), saturate) {
            (Some(bits), Some(exponent), _) => (bits, exponent),
            (Some(bits), None, true) => (bits, top - bits as i32),
            (Some(bits), None, false) => {
                (bits, (-400..400).find(|&own| holds(bits, own)).unwrap_or(0))
            }
            (None, exponent, true) => {
                ((top - exponent.unwrap_or(0)).max(2) as u32, exponent.unwrap_or(0))
            }
            (None, exponent, false) => {
                let exponent = exponent.unwrap_or(0);
                ((2..500).find(|&bits| holds(bits, exponent)).unwrap_or(500), exponent)
            }
        };
        match bits {
            _ if bits > MAX_FIELD_BITS => Err(format!(
                "`{name}` would need {bits} bits, and can have at most {MAX_FIELD_BITS}"
            )),
            _ if !saturate && !holds(bits, exponent) => Err(format!(
                "`{name}` reaches {}, which {bits} bits at a step of {} cannot hold",
                bound(magnitude),
                pow2(exponent)
            )),
            _ => Ok(Field { name, bits, signed, exponent }),
        }
    }

    /// The largest error with which results of this magnitude still fit a field.
    pub fn room(self, field: &Field, magnitude: f64) -> f64 {
        match self.format.saturate {
            true => f64::INFINITY,
            false => {
                pow2(field.bits as i32 - 1 + field.exponent) - pow2(field.exponent) - magnitude
            }
        }
    }

    /// The way into a field from words of this binary point.
    pub fn narrowing(self, field: &Field, lsb: i32) -> Narrowing {
        let rule = match self.format.rounding {
            Rounding::Nearest => Rule::Nearest,
            Rounding::Floor => Rule::Floor,
            Rounding::Convergent => Rule::Convergent,
        };
        Narrowing {
            dropped: field.exponent - lsb,
            rule,
            limits: self.format.saturate.then(|| field.range()),
        }
    }

    /// What the datapath may be off by, so that results keep the tolerance once they are rounded.
    /// `signals` has the power of each field's. Fails with the best accuracy that the fields allow.
    pub fn tolerance(
        self,
        tolerance: Tolerance,
        fields: &[Field],
        signals: &[f64],
    ) -> Result<Tolerance, String> {
        let floors = self.format.rounding == Rounding::Floor;
        let steps = || fields.iter().map(|field| pow2(field.exponent));
        match tolerance {
            _ if self.spec.accuracy == Accuracy::OneStep => {
                Ok(Tolerance::Peak(steps().fold(f64::INFINITY, f64::min) / 2.0))
            }
            Tolerance::Peak(allowed) => {
                let rounding = steps().fold(0.0, f64::max) * if floors { 1.0 } else { 0.5 };
                match allowed - rounding {
                    left if left >= allowed * LEAST_SHARE => Ok(Tolerance::Peak(left)),
                    _ => Err(format!("a max_error of {}", bound(rounding / (1.0 - LEAST_SHARE)))),
                }
            }
            Tolerance::Snr(wanted) => {
                let noise = |(step, signal): (f64, &f64)| {
                    step * step / if floors { 3.0 } else { 12.0 } / signal
                };
                let noise = steps().zip(signals).map(noise).fold(0.0, f64::max);
                let allowed = libm::pow(10.0, -(wanted + MARGIN_DB) / 10.0);
                let ratio = |power: f64| -10.0 * libm::log10(power) - MARGIN_DB;
                match allowed - noise {
                    // Results of few more bits often lie halfway. That adds a sixth of their squared
                    // step, which is at most half the rounding's power and 0.6 of their own error's.
                    left if left >= allowed * LEAST_SHARE && !floors => {
                        Ok(Tolerance::Snr(ratio((left - noise / 2.0).max(left / 1.6))))
                    }
                    left if left >= allowed * LEAST_SHARE => Ok(Tolerance::Snr(ratio(left))),
                    _ => Err(decibels(ratio(noise / (1.0 - LEAST_SHARE)))),
                }
            }
            Tolerance::Whole { .. } | Tolerance::Exact => Ok(tolerance),
        }
    }
}

/// Whether a stored field is one that a spec could have stated.
pub fn is_sound(field: &Field) -> bool {
    (2..=MAX_FIELD_BITS).contains(&field.bits) && field.exponent.unsigned_abs() <= 400
}

/// What a field's limits take from a value.
pub fn clipped_off(value: f64, narrowing: Narrowing, exponent: i32) -> f64 {
    let limit = |word: i128| word as f64 * pow2(exponent);
    narrowing
        .limits
        .map_or(0.0, |(least, greatest)| value - value.clamp(limit(least), limit(greatest)))
}

/// How far beyond a field's limits these values reach.
pub fn excess((least, greatest): (f64, f64), narrowing: Narrowing, exponent: i32) -> f64 {
    let beyond = |value: f64| clipped_off(value, narrowing, exponent).abs();
    beyond(least).max(beyond(greatest))
}
