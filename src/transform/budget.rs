//! The rule by which a transform's port formats, and the error allowed to each of its stages,
//! follow from the spec.

use banksmith_graph::pow2;
use banksmith_rtl::Field;

use super::reach::PerStage;
use super::{Gains, Line, Transform};
use crate::design::Role;
use crate::ports::{MARGIN_DB, Tolerance};
use crate::spec;

/// A stage's error may reach this many times its RMS on white noise, since deep stages can see far
/// more than white noise gives them.
const CREST: f64 = 128.0;

pub struct Budget {
    pub output: Field,
    /// The binary point of the words between stages.
    pub lsb: i32,
    /// The largest error of each stage, and its power if that is what counts.
    pub peak: f64,
    pub power: Option<f64>,
    /// The largest magnitude at each stage's input, and the variance of white noise there.
    pub ranges: PerStage,
    pub variances: PerStage,
}

/// The largest magnitude that a field holds.
pub fn magnitude(field: &Field) -> f64 {
    let (least, greatest) = field.range();
    greatest.max(-least) as f64 * pow2(field.exponent)
}

/// The signed bits that hold every multiple of `2^lsb` up to a magnitude.
pub fn bits_for(magnitude: f64, lsb: i32) -> u32 {
    (libm::ilogb((magnitude * (1.0 + 1e-12) * pow2(-lsb)).max(1.0)) + 2).unsigned_abs()
}

impl Transform {
    pub fn sample_field(input: spec::Input) -> Field {
        Field { name: "x".into(), bits: input.bits, signed: input.signed, exponent: 0 }
    }

    pub fn output_field(role: Role, bits: u32, exponent: i32) -> Field {
        Field {
            name: if role == Role::Analysis { "c" } else { "y" }.into(),
            bits,
            signed: true,
            exponent,
        }
    }

    /// How far the rounding of whole-number steps can take one pass from its filters.
    pub fn integer_rounding(&self, role: Role) -> Option<f64> {
        let standard = match &self.line {
            Line::Real(_) | Line::Uneven(_) => return None,
            Line::Embedded(embedded) => return Some(embedded.rounding[role as usize]),
            Line::Integer(standard) => standard,
        };
        let mut steps: Vec<_> = standard.steps.iter().collect();
        if role == Role::Synthesis {
            steps.reverse();
        }
        let mut errors = [0.0, 0.0];
        for step in steps {
            let gain = step.taps.iter().map(|tap| tap.abs() as f64).sum::<f64>()
                * pow2(-(step.shift as i32));
            errors[usize::from(step.odd)] += 1.0 + gain * errors[usize::from(!step.odd)];
        }
        Some(f64::max(errors[0], errors[1]))
    }

    /// The variance of each band, on samples of this variance.
    pub fn band_variances(&self, variance: f64) -> Vec<f64> {
        Gains::of_powers(self, Role::Analysis).reach(&|_| variance, &|_, _| 0.0).results
    }
}

impl Budget {
    /// `variance` is that of full-scale samples. `tightening` divides the power that each stage
    /// may add, and leaves the ports as they are.
    pub fn new(
        transform: &Transform,
        role: Role,
        input: &Field,
        tolerance: Tolerance,
        variance: f64,
        tightening: f64,
    ) -> Self {
        let (gains, powers) =
            (Gains::of_magnitudes(transform, role), Gains::of_powers(transform, role));
        let bands = transform.band_variances(variance);
        let noise = powers
            .reach(&|band| if role == Role::Analysis { variance } else { bands[band] }, &|_, _| {
                0.0
            });
        let (finest, is_one_stage) = (
            input.exponent.min(0),
            transform.shape.tree.levels() * transform.shape.axes.len() * transform.shape.parts == 1,
        );
        // Unless a lone stage gives the port's steps at once, rounding to them takes its share.
        let share_of = |error: f64, exponent: i32| match is_one_stage && exponent <= finest {
            true => (exponent, exponent, error, None),
            false => {
                let peak = (error - pow2(exponent - 1)) / gains.of_all_stages();
                (exponent, libm::ilogb(peak).min(finest), peak, None)
            }
        };
        let integer_rounding = transform.integer_rounding(role);
        let (exponent, lsb, peak, power) = match (integer_rounding, tolerance) {
            (Some(rounding), _) => (0, 0, rounding, None),
            (_, Tolerance::Peak(error)) => {
                let error = error.min(magnitude(input));
                share_of(error, libm::ilogb(error))
            }
            (_, Tolerance::Whole { steps, .. }) => share_of(steps, 0),
            (_, Tolerance::Exact) => unreachable!("the spec of a transform is never exact"),
            (_, Tolerance::Snr(decibels)) => {
                let signals = if role == Role::Analysis { &bands[..] } else { &[variance] };
                let allowed = |decibels: f64| {
                    signals.iter().map(move |signal| signal / libm::pow(10.0, decibels / 10.0))
                };
                let exponent =
                    libm::ilogb((3.0 * allowed(decibels).fold(f64::INFINITY, f64::min)).sqrt());
                let left =
                    |(allowed, gain): (f64, f64)| (allowed - pow2(2 * exponent) / 12.0) / gain;
                let each = allowed(decibels + MARGIN_DB)
                    .zip(powers.reach(&|_| 0.0, &|_, _| 1.0).results)
                    .map(left);
                let power = each.fold(f64::INFINITY, f64::min);
                let lsb = libm::ilogb((3.0 * power / tightening).sqrt()).min(finest).min(exponent);
                (
                    exponent,
                    lsb,
                    (CREST * power.sqrt()).min(magnitude(input) / 16.0).max(8.0 * power.sqrt()),
                    Some(power / tightening),
                )
            }
        };
        let reach = gains.reach(&|_| magnitude(input), &|_, _| peak);
        // The stages that see the most may err by more than their share.
        let most = peak * transform.shape.tree.levels().next_power_of_two() as f64;
        let ranges = gains
            .reach(&|_| magnitude(input), &|_, _| {
                if integer_rounding.is_some() { peak } else { most }
            })
            .before;
        let last_lsb = lsb - transform.shape.gained_bits(role.into()) as i32;
        let largest = reach.results.into_iter().fold(0.0, f64::max)
            + if last_lsb < exponent { pow2(exponent - 1) } else { 0.0 };
        let output = Transform::output_field(role, bits_for(largest, exponent), exponent);
        Self { output, lsb, peak, power, ranges, variances: noise.before }
    }
}
