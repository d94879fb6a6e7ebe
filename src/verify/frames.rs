//! A transform's model against the reference, on frames of many sizes.

use banksmith_graph::cascade::{Cascade, Plane, Size};
use banksmith_graph::pow2;

use super::{Finding, stimulus};
use crate::core::Core;
use crate::design::{Design, Role};
use crate::error::{Error, Result};
use crate::figures::{self, worst_snr_db};
use crate::ports::FINEST;
use crate::report::{self, bound, decibels};
use crate::round_trip::RoundTrip;
use crate::spec::Accuracy;
use crate::transform::{Comparison, Transform, Values, white_noise};

/// The most rows in an image that drives loops to their worst case.
const TALLEST: usize = 64;

/// The shortest frames of both parities, and then one that no filter spans.
pub fn sizes(transform: &Transform, count: usize) -> Vec<Size> {
    let shape = &transform.shape;
    let (least, long) = (shape.least_side(), shape.least_side() + 3 * transform.taps() + 2);
    let side = |step: usize| if step + 1 == count { long } else { least + step };
    let size = |step: usize| Size {
        width: side(step).min(shape.limit.width),
        height: side(if step + 1 == count { step } else { (3 * step + 1) % (count - 1) })
            .min(shape.limit.height),
    };
    let lone = Size { width: least, height: least.min(shape.limit.height) };
    (0..count).map(size).chain([lone]).collect()
}

/// Frames of noise, and in turn frames of only the greatest and the least word.
pub fn planes(field: &banksmith_rtl::Field, sizes: &[Size], seed: u64) -> Vec<Plane> {
    let (least, greatest) = (field.range().0 as i64, field.range().1 as i64);
    let plane = |(seed, &size): (u64, &Size)| match seed % 2 {
        0 => white_noise(field, size, seed),
        _ => {
            white_noise(field, size, seed).map(|word| if word % 2 == 0 { least } else { greatest })
        }
    };
    (seed..).zip(sizes).map(plane).collect()
}

/// The frames that drive each word of a core's loops to each end of its range: their sizes, and
/// their samples or bands. There are none without loops.
pub fn worst_frames(transform: &Transform, core: &Core) -> Vec<(Size, Vec<Plane>)> {
    let (shape, (least, greatest)) = (&transform.shape, core.fields[0][0].range());
    let plane = |values: &Values, size: Size| Plane {
        size,
        words: values.iter().map(|value| (value as i128).clamp(least, greatest) as i64).collect(),
    };
    let frame = |beats: &Vec<Vec<i64>>| {
        let words = |most: usize| {
            let mut words = beats[beats.len().saturating_sub(most / 2)..].concat();
            if core.role == Role::Synthesis {
                words.reverse();
            }
            words
        };
        // In an image, every row and every column is that pattern or its negative.
        let row = words(shape.limit.width);
        let column =
            if shape.is_image() { words(shape.limit.height.min(TALLEST)) } else { vec![1] };
        let size = Size { width: row.len(), height: column.len() };
        let values = Values::of(&Plane::from_fn(size, |x, y| row[x] * column[y].signum()), 0);
        if core.role == Role::Analysis {
            return (size, vec![plane(&values, size)]);
        }
        let bands = transform.ideal_bands(transform.unsplit(0, vec![values], size).remove(0));
        (
            size,
            bands
                .iter()
                .zip(shape.band_sizes(size))
                .map(|(band, size)| plane(band, size))
                .collect(),
        )
    };
    let patterns = core.loops.iter().flat_map(|_| stimulus::worst_cases(core));
    patterns.map(|beats| frame(&beats)).filter(|(size, _)| size.area() > 0).collect()
}

fn test_frames(design: &Design, transform: &Transform) -> Vec<Plane> {
    let (field, sizes) = (&design.cores[0].fields[0][0], sizes(transform, 12));
    let ample = transform.ample_size(64, 1);
    let flat =
        [field.range().0, field.range().1].map(|word| Plane::from_fn(ample, |_, _| word as i64));
    [planes(field, &sizes, 0), planes(field, &[ample; 2], 0), flat.into()].concat()
}

/// The ideal transform returns its input.
pub fn reference(design: &Design, transform: &Transform) -> Result<Finding> {
    let field = &design.cores[0].fields[0][0];
    let (full_scale, mut error) = (pow2(field.bits as i32), 0.0f64);
    for plane in test_frames(design, transform) {
        let wanted = Values::of(&plane, 0);
        let got = transform.ideal_samples(&transform.ideal_bands(wanted.clone()), plane.size);
        error = error.max(Comparison { got, wanted }.largest_error());
    }
    if error > transform.own_error(field) + full_scale * 64.0 * FINEST {
        return Err(Error::check(format!("the ideal transform is off by {error} input steps")));
    }
    Ok((
        "ideal transform".into(),
        format!("reconstructs to {:.0e} of full scale", error / full_scale),
    ))
}

/// No error leaves its bound, and the bounds keep the spec's promise.
pub fn model(
    design: &Design,
    transform: &Transform,
    (core, cascade): (&Core, &Cascade),
    figures: &[figures::Output],
) -> Result<Finding> {
    let fail = |problem: String| {
        Err(Error::check(format!("the bit-true model of {} {problem}", design.module(core))))
    };
    let (frames, input, output) =
        (test_frames(design, transform), &core.fields[0][0], &core.fields[1][0]);
    let slack = pow2(output.bits as i32 + output.exponent) * FINEST / 64.0;
    let worst = worst_frames(transform, core);
    for (size, planes) in &worst {
        let comparisons = match core.role {
            Role::Analysis => transform.compare(cascade, &planes[0]),
            Role::Synthesis => vec![transform.compare_synthesis(cascade, planes, *size)],
        };
        if comparisons.iter().any(|own| own.largest_error() > core.worst_error() + slack) {
            return fail("is wrong in a worst case of its loops".into());
        }
    }
    let mut largest = 0.0f64;
    for (seed, plane) in (0..).zip(&frames) {
        let mut comparisons = transform.compare(cascade, plane);
        if core.role == Role::Synthesis {
            let bands = planes(input, &transform.finite_shape().band_sizes(plane.size), seed);
            comparisons.push(transform.compare_synthesis(cascade, &bands, plane.size));
        }
        for (comparison, &proved) in comparisons.iter().zip(core.error_bounds.iter().cycle()) {
            let (error, Size { width, height }) = (comparison.largest_error(), plane.size);
            if error > proved + slack {
                return fail(format!(
                    "is off by {error} in a frame of {width} x {height}, beyond its proved bound of {proved}"
                ));
            }
            largest = largest.max(error);
        }
    }
    let snr = worst_snr_db(figures);
    let found = match design.spec.accuracy {
        Accuracy::MaxError(allowed) if core.worst_error() > allowed => {
            return fail(format!(
                "may be off by {}, but the spec allows {allowed}",
                report::worst_bound(core)
            ));
        }
        Accuracy::SnrDb(wanted) if snr < wanted => {
            return fail(format!("reaches {}, but the spec asks for {wanted} dB", decibels(snr)));
        }
        _ if core.is_exact() && core.loops.is_some() => {
            format!(" and {} worst cases equal the reference's, bit for bit", worst.len())
        }
        _ if core.is_exact() => " equal the standard's, bit for bit".into(),
        _ => format!(
            ", error {} (proved: {}), SNR {}",
            bound(largest),
            report::worst_bound(core),
            decibels(snr)
        ),
    };
    Ok((
        format!("{}, bit-true model", design.job_of(core)),
        format!("{} frames{found}", frames.len()),
    ))
}

/// Both models in a row return each frame as the manifest says.
pub fn round_trip(
    design: &Design,
    trip: &RoundTrip,
    transform: &Transform,
    [analysis, synthesis]: [&Cascade; 2],
) -> Result<Finding> {
    for plane in test_frames(design, transform) {
        let returned = transform.synthesise(
            synthesis,
            &transform.analyse(analysis, plane.clone()),
            plane.size,
        );
        let error = Comparison {
            got: Values::of(&returned, synthesis.output_lsb),
            wanted: Values::of(&plane, 0),
        }
        .largest_error();
        if error > trip.max_error {
            return Err(Error::check(format!(
                "the round trip is off by {error}, beyond its proved bound of {}",
                trip.max_error
            )));
        }
    }
    Ok(("round trip".into(), report::round_trip(design, trip)))
}
