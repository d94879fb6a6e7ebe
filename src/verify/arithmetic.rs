//! The first two levels: the ideal filters, and the bit-true model against them.

use banksmith_design::Fir;
use banksmith_graph::{Model, exact_pow2};
use banksmith_math::{from_f64, to_f64};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Finding, stimulus};
use crate::core::Core;
use crate::design::{Design, Role};
use crate::error::{Error, Result};
use crate::figures::{self, worst_snr_db};
use crate::ideal::{Filters, Pair};
use crate::noise;
use crate::ports::{self, FINEST};
use crate::report::{self, bound, decibels};
use crate::round_trip::RoundTrip;
use crate::spec::Accuracy;

/// What double precision may add to an error, given the full scale.
fn slack(full_scale: f64) -> f64 {
    full_scale * FINEST / 256.0
}

fn largest_difference(got: impl Iterator<Item = f64>, wanted: impl Iterator<Item = f64>) -> f64 {
    got.zip(wanted).map(|(got, wanted)| (got - wanted).abs()).fold(0.0, f64::max)
}

/// The ideal filters return noise as their algebra says they do.
pub fn reference(design: &Design, pair: &Pair) -> Result<Finding> {
    let (ideal, inputs) = (&design.ideal, design.cores[0].inputs());
    let transposed = |lanes: Vec<Vec<f64>>| -> Vec<Vec<f64>> {
        (0..lanes[0].len()).map(|beat| lanes.iter().map(|lane| lane[beat]).collect()).collect()
    };
    let full_scale = inputs[0].max.max(-inputs[0].min) as f64;
    let noise = noise::white(&inputs, 1000 + ideal.taps(), 4);
    let samples: Vec<Vec<f64>> = noise
        .iter()
        .map(|beat| beat.iter().map(|&word| word as f64 / full_scale).collect())
        .collect();
    let returned = transposed(
        ideal.reference(Role::Synthesis, &transposed(ideal.reference(Role::Analysis, &samples))),
    );
    let expected = pair.round_trip;
    let error = largest_difference(
        returned.into_iter().flatten().skip(expected.delay).map(|value| value / ideal.gain()),
        ideal.returned(pair, &samples.concat()).into_iter().skip(expected.delay),
    );
    let growth =
        ports::full_scale(&design.cores[1].kernel().ideal, &design.cores[1].inputs()) / full_scale;
    if error > expected.error + 16.0 * slack(growth.max(1.0)) {
        return Err(Error::check(format!(
            "the ideal filters are off by {error:e} of full scale, not by at most {:e}",
            expected.error
        )));
    }
    Ok(("ideal filters".into(), format!("reconstruct to {error:.0e} of full scale")))
}

fn exact_value(word: i128, lsb: i32) -> BigRational {
    exact_pow2(lsb) * BigInt::from(word)
}

/// A lone filter's results in steps of its output, if its taps are whole numbers of such steps.
fn whole_results(fir: &Fir, core: &Core, beats: &[Vec<i64>]) -> Option<Vec<i128>> {
    let step = exact_pow2(core.graph().outputs()[0].lsb);
    let taps: Vec<BigRational> = fir.taps().iter().map(|tap| tap / &step).collect();
    let is_word = |tap: &BigRational| tap.is_integer() && tap.numer().bits() < 64;
    let is_whole = taps.iter().all(is_word);
    let fir = Fir::new(taps, fir.decimation(), fir.interpolation()).ok().filter(|_| is_whole)?;
    let samples: Vec<i128> = beats.iter().flatten().map(|&word| word.into()).collect();
    Some(banksmith_design::reference::filter(&fir, &samples))
}

/// Compares in rationals, since exact words may be longer than doubles.
fn first_inexact_beat(design: &Design, core: &Core, beats: &[Vec<i64>]) -> Option<usize> {
    if let Filters::Lone(fir) = &design.ideal.filters
        && let Some(wanted) = whole_results(fir, core, beats)
    {
        let got = Model::new(core.graph()).run(beats).into_iter().flatten();
        let wrong =
            got.zip(wanted.into_iter().chain(std::iter::repeat(0))).position(|(a, b)| a != b);
        return wrong.map(|result| result / fir.interpolation());
    }
    let values = |beat: &Vec<i64>| {
        let inputs = beat.iter().zip(core.graph().inputs());
        inputs.map(|(&word, input)| exact_value(word.into(), input.lsb)).collect()
    };
    let wanted = design.ideal.reference(core.role, &beats.iter().map(values).collect::<Vec<_>>());
    Model::new(core.graph()).run(beats).iter().enumerate().position(|(beat, words)| {
        let mut outputs = words.iter().zip(core.graph().outputs()).zip(&wanted);
        outputs.any(|((&word, output), wanted)| exact_value(word, output.lsb) != wanted[beat])
    })
}

/// No word leaves its range, no error leaves its bound, and the bounds keep the spec's promise.
pub fn model(
    design: &Design,
    core: &Core,
    figures: &[figures::Output],
    beats: &[Vec<i64>],
) -> Result<Finding> {
    let fail = |problem: String| {
        Err(Error::check(format!("the bit-true model of {} {problem}", design.module(core))))
    };
    let mut model = Model::new(core.graph());
    for (index, beat) in beats.iter().enumerate() {
        model.step(beat);
        if let Some(node) = (0..core.graph().nodes().len())
            .find(|&node| !core.kernel().pipeline.formats()[node].contains(model.word(node)))
        {
            return fail(format!("leaves the range of node {node} at beat {index}"));
        }
    }

    let slack = slack(ports::full_scale(&core.kernel().ideal, &core.inputs()));
    let mut largest: f64 = 0.0;
    let outputs = figures::compare(&design.ideal, core, beats);
    for ((pairs, field), &proved) in outputs.iter().zip(&core.fields[1]).zip(&core.error_bounds) {
        let error =
            largest_difference(pairs.iter().map(|pair| pair.0), pairs.iter().map(|pair| pair.1));
        if error > proved + slack {
            return fail(format!(
                "is off by {error} in `{}`, beyond its proved bound of {proved}",
                field.name
            ));
        }
        largest = largest.max(error);
    }

    if core.is_exact() {
        if let Some(beat) = first_inexact_beat(design, core, beats) {
            return fail(format!("is not exact at beat {beat}"));
        }
        let found = format!("{} beats equal the reference in rationals", beats.len());
        return Ok((format!("{}, bit-true model", design.job_of(core)), found));
    }

    let snr = worst_snr_db(figures);
    match design.spec.accuracy {
        Accuracy::MaxError(allowed) if core.error_bounds.iter().any(|&proved| proved > allowed) => {
            fail(format!(
                "may be off by {}, but the spec allows {allowed}",
                report::worst_bound(core)
            ))
        }
        Accuracy::Exact if !core.drops_nothing => {
            fail("drops bits, but the spec asks for exact".into())
        }
        Accuracy::SnrDb(wanted) if snr < wanted => {
            fail(format!("reaches {}, but the spec asks for {wanted} dB", decibels(snr)))
        }
        _ => {
            let error = format!("error {} (proved: {})", bound(largest), report::worst_bound(core));
            Ok((
                format!("{}, bit-true model", design.job_of(core)),
                format!("{} beats, {error}, SNR {}", beats.len(), decibels(snr)),
            ))
        }
    }
}

/// Both bit-true models in a row return the input as the manifest says.
pub fn round_trip(design: &Design, trip: &RoundTrip) -> Result<Finding> {
    let (analysis, synthesis) = (&design.cores[0], &design.cores[1]);
    let samples = stimulus::thorough(analysis);
    let bands = analysis.stream_model().words(&samples.concat());
    let bands: Vec<i64> = bands.into_iter().map(|word| word as i64).collect();
    let lsb = synthesis.fields[1][0].exponent;
    let returned = synthesis.stream_model().words(&bands).into_iter();
    let pair = design.ideal.pair().expect("a round trip has two sides");
    let samples: Vec<f64> = samples.into_iter().flatten().map(|word| word as f64).collect();
    let delayed = design.ideal.returned(pair, &samples);
    let distance = |(word, sample): (i128, f64)| {
        to_f64(&(exact_value(word, lsb) - &*trip.exact_gain * from_f64(sample).unwrap_or_default()))
            .abs()
    };
    let error = returned.zip(delayed).map(distance).fold(0.0, f64::max) / trip.gain.abs();
    if error > trip.max_error {
        return Err(Error::check(format!(
            "the round trip is off by {error}, beyond its proved bound of {}",
            trip.max_error
        )));
    }
    if design.spec.accuracy == Accuracy::Lossless && !trip.lossless {
        return Err(Error::check(format!(
            "the spec asks for lossless, but the round trip may be off by {}",
            trip.max_error
        )));
    }
    Ok(("round trip".into(), report::round_trip(design, trip)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::Figures;
    use crate::generate;
    use crate::spec::Source;

    #[test]
    fn claims_that_are_too_good_are_caught() {
        let mut design = generate::design(
            &Source::load(
                "dmey",
                &[
                    "input.bits=6".into(),
                    "hardware.effort=0".into(),
                    "hardware.structure=polyphase".into(),
                ],
            )
            .unwrap(),
        )
        .unwrap();
        let mut pair = design.ideal.pair().unwrap().clone();
        pair.round_trip.error = 1e-9;
        design.cores[0].error_bounds[1] = 0.1;
        let trip = RoundTrip { max_error: 0.0, ..design.round_trip.clone().unwrap() };
        let core = &design.cores[0];
        let model = model(&design, core, &Figures::of(&design).0[0], &stimulus::thorough(core));
        assert!(
            reference(&design, &pair)
                .unwrap_err()
                .message()
                .starts_with("the ideal filters are off")
        );
        assert!(model.unwrap_err().message().contains("in `high`, beyond its proved bound"));
        assert!(
            round_trip(&design, &trip).unwrap_err().message().starts_with("the round trip is off")
        );
    }

    #[test]
    fn a_lone_filter_with_another_tap_is_not_exact() {
        let design = |taps: &str| {
            let text = format!("[bank]\ntaps = {taps}\n[hardware]\neffort = 0");
            generate::design(&Source::from_text(&text, "h", "".as_ref(), &[]).unwrap()).unwrap()
        };
        let (own, other) = (design("[3, 0, 5]"), design("[3, 0, 7]"));
        let (core, impulse) = (&own.cores[0], [1, 0, 0, 0].map(|sample| vec![sample]));
        assert_eq!(first_inexact_beat(&own, core, &impulse), None);
        assert_eq!(first_inexact_beat(&other, core, &impulse), Some(2));
    }
}
