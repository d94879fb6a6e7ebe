//! What analysis and synthesis in a row make of the input.

use banksmith_graph::{Graph, GraphError, Output, Response, Tap, pow2};
use banksmith_math::{to_f64, to_f64s};
use banksmith_recursive::Transfer;
use num_traits::One;
use serde::Serialize;

use crate::core::Core;
use crate::design::{Role, delayed_samples};
use crate::ideal::{Ideal, Pair, Recursion};
use crate::output::excess;
use crate::spec::Number;
use crate::transform::{Gains, Transform, magnitude};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RoundTrip {
    /// In samples.
    pub delay: usize,
    /// With the wait for a block to fill, as the literature counts it. Not for a transform.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filter_delay: Option<usize>,
    /// The filter that takes the place of a delay, behind an all-pass pair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allpass: Option<Fraction>,
    pub gain: f64,
    pub exact_gain: Number,
    /// The output is the input, bit for bit.
    pub lossless: bool,
    /// Proved, in input steps, once the gain is divided out.
    pub max_error: f64,
    /// The same while neither core clips, if that is less.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_error_unclipped: Option<f64>,
}

/// A transfer function, named as in SciPy.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Fraction {
    pub b: Vec<f64>,
    pub a: Vec<f64>,
}

impl From<&Transfer> for Fraction {
    fn from(Transfer { numerator, denominator }: &Transfer) -> Self {
        Self { b: to_f64s(numerator), a: to_f64s(denominator) }
    }
}

impl RoundTrip {
    pub fn new(
        ideal: &Ideal,
        pair: &Pair,
        [analysis, synthesis]: [&Core; 2],
    ) -> Result<Self, GraphError> {
        let magnified = |errors: &[f64]| match &ideal.transform {
            Some(transform) => worst_frame(transform, [analysis, synthesis], errors),
            None => worst_block(ideal, [analysis, synthesis], errors),
        };
        let is_perfect = || {
            (analysis.is_exact() && synthesis.drops_nothing && pair.round_trip.error == 0.0)
                || (pair.bank.gain().is_one()
                    && analysis.inverse(pair).as_ref() == Some(synthesis.graph()))
        };
        let all_pass = ideal.recursion().and_then(Recursion::all_pass);
        let rounding = synthesis.rounding(0) / ideal.gain().abs();
        let unclipped = match ideal.transform.is_some() || analysis.is_narrowed() {
            true => magnified(&analysis.error_bounds),
            false if is_perfect() => rounding,
            // One core's carries would keep the other's loops from resting at zero, so they cannot be one graph.
            false if ideal.recursion().is_some() => {
                let grid = pow2(synthesis.fields[1][0].exponent.min(0));
                let bound = magnified(&analysis.error_bounds);
                if all_pass.is_some() { bound } else { (bound / grid + 1e-3).floor() * grid }
            }
            false => worst_return(pair, &analysis.graph().then(synthesis.graph())?) + rounding,
        };

        let mut max_error = unclipped;
        let losses = band_losses(ideal, analysis);
        if losses.iter().any(|&loss| loss > 0.0) {
            let errors: Vec<f64> =
                analysis.error_bounds.iter().zip(losses).map(|(own, loss)| own + loss).collect();
            max_error = magnified(&errors);
        }
        // Clipping a sample only brings it nearer to the input, if the field holds that.
        let [least, greatest] =
            <[i128; 2]>::from(analysis.fields[0][0].range()).map(|word| word as f64 * ideal.gain());
        let beyond =
            excess((least, greatest), synthesis.narrowings[0], synthesis.fields[1][0].exponent);
        max_error = max_error.max(beyond / ideal.gain().abs());
        let in_samples =
            |words: usize| ideal.transform.is_none().then(|| words / pair.layout.words_per_sample);
        Ok(Self {
            delay: in_samples(pair.round_trip.delay).unwrap_or(0),
            filter_delay: in_samples(pair.round_trip.delay + pair.bank.lanes() - 1),
            allpass: all_pass.map(Fraction::from),
            gain: ideal.gain(),
            exact_gain: Number(pair.bank.gain().clone()),
            lossless: max_error == 0.0 && pair.bank.gain().is_one(),
            max_error,
            max_error_unclipped: Some(unclipped).filter(|&unclipped| unclipped < max_error),
        })
    }
}

/// The most that clipping can take from each ideal band.
fn band_losses(ideal: &Ideal, analysis: &Core) -> Vec<f64> {
    let ranges: Vec<(f64, f64)> = match &ideal.transform {
        Some(transform) => {
            let gains = Gains::of_magnitudes(transform, Role::Analysis);
            let reach = gains.reach(&|_| magnitude(&analysis.fields[0][0]), &|_, _| 0.0);
            reach.results.into_iter().map(|reach| (-reach, reach)).collect()
        }
        None => {
            let intervals = analysis.graph().input_intervals();
            analysis.kernel().ideal.iter().map(|response| response.extremes(&intervals)).collect()
        }
    };
    let formats = analysis.narrowings.iter().zip(&analysis.fields[1]).cycle();
    ranges
        .into_iter()
        .zip(formats)
        .map(|(range, (&narrowing, field))| excess(range, narrowing, field.exponent))
        .collect()
}

/// A bound on the distance between the input and what both graphs in a row return of it.
fn worst_return(pair: &Pair, both: &Graph) -> f64 {
    let gain = to_f64(pair.bank.gain());
    let response = |tap: &Tap| {
        let mut response = Response::zero(pair.bank.lanes());
        response.add(&Response::unit(pair.bank.lanes(), tap.node), gain, tap.delay);
        response
    };
    let wanted: Vec<_> = delayed_samples(pair).iter().map(response).collect();
    // Without a gain both signals lie on a grid, and so does their difference.
    let in_steps = |(bound, output): (f64, &Output)| match pow2(output.lsb.min(0)) {
        grid if pair.bank.gain().is_one() => (bound / grid + 1e-3).floor() * grid,
        _ => bound / gain.abs() * (1.0 + 1e-9),
    };
    both.error_bounds(&wanted).into_iter().zip(both.outputs()).map(in_steps).fold(0.0, f64::max)
}

/// The same from the bands' errors as synthesis magnifies them, and its own.
fn worst_block(ideal: &Ideal, [analysis, synthesis]: [&Core; 2], errors: &[f64]) -> f64 {
    let intervals: Vec<(f64, f64)> = errors.iter().map(|&error| (-error, error)).collect();
    let outputs = synthesis.kernel().ideal.iter().zip(&synthesis.error_bounds);
    let bound =
        outputs.map(|(response, own)| response.extremes(&intervals).1 + own).fold(0.0, f64::max);
    (bound / ideal.gain().abs() + ideal.own_error() * magnitude(&analysis.fields[0][0]))
        * (1.0 + 1e-9)
}

/// Likewise for a transform.
fn worst_frame(transform: &Transform, [analysis, synthesis]: [&Core; 2], errors: &[f64]) -> f64 {
    let magnified =
        Gains::of_magnitudes(transform, Role::Synthesis).reach(&|band| errors[band], &|_, _| 0.0);
    let bound = magnified.results[0]
        + synthesis.worst_error()
        + transform.own_error(&analysis.fields[0][0]);
    let grid = pow2(synthesis.fields[1][0].exponent.min(0));
    (bound / grid + 1e-3).floor() * grid
}
