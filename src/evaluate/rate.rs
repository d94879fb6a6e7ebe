//! Rate against distortion, by coding and then decoding.

use banksmith_evaluate::coders::{self, psnr, ssim};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;

use super::report::decibels;
use super::request::Coder;
use super::{Input, Request, Section, Subject, stream};
use crate::error::{Error, Result};
use crate::plot::{Legend, Series, Stroke};

const PICTURE_RATES: &[f64] = &[0.125, 0.25, 0.5, 1.0, 2.0];
const SIGNAL_RATES: &[f64] = &[0.5, 1.0, 2.0, 4.0];
/// No core has wider samples.
const MAX_RATE: f64 = 32.0;

#[derive(Serialize)]
struct Point {
    asked: f64,
    bytes: usize,
    bits_per_sample: f64,
    psnr_db: f64,
    ssim: f64,
}

type Figure = fn(&Point) -> f64;

fn rates(request: &Request, input: &Input) -> Result<Vec<f64>> {
    let usual = if input.frame.is_picture { PICTURE_RATES } else { SIGNAL_RATES };
    let mut rates = if request.rates.is_empty() { usual } else { &request.rates }.to_vec();
    if let Some(rate) = rates.iter().find(|&&rate| !(rate > 0.0 && rate <= MAX_RATE)) {
        return Err(Error::input(format!("cannot code at {rate} bits per {}", input.frame.noun()))
            .help(format!("give --rates numbers above 0 and up to {MAX_RATE}")));
    }
    rates.sort_by(f64::total_cmp);
    rates.dedup();
    Ok(rates)
}

fn point(
    request: &Request,
    input: &Input,
    (own, coder): (&Subject, Coder),
    asked: f64,
) -> Result<Point> {
    let (frame, engine) = (input.frame, coders::Coder::from(coder));
    let bytes = engine.encode(&own.bands, &input.samples, asked).map_err(|unsuited| {
        input.error(format!("{}: {}", own.name, unsuited.cause)).help(unsuited.fix)
    })?;
    let decoded = engine
        .decode(&own.bands, &bytes)
        .map_err(|damage| Error::check(format!("{coder} cannot read its own stream: {damage}")))?;
    let decoded = frame.clipped(decoded);
    if let Some(path) = &request.stream {
        stream::write(path, (input, &own.fitted.spec, coder), &bytes)?;
    }
    if let Some(path) = request.results.first() {
        frame.write(path, &decoded, input.sample_rate)?;
    }
    Ok(Point {
        asked,
        bytes: bytes.len(),
        bits_per_sample: 8.0 * bytes.len() as f64 / frame.samples() as f64,
        psnr_db: psnr(&input.samples, &decoded, input.peak()),
        ssim: ssim(&input.samples, &decoded, input.peak()),
    })
}

pub fn measure(
    request: &Request,
    input: &Input,
    subjects: &[Subject],
    section: &mut Section,
) -> Result<()> {
    let (coder, rates) = (request.coder.unwrap_or(Coder::Spiht), rates(request, input)?);
    let curve = |own: &Subject| {
        let points = rates.par_iter().map(|&rate| point(request, input, (own, coder), rate));
        points.collect::<Vec<_>>().into_iter().collect()
    };
    let curves: Vec<Vec<Point>> = subjects.iter().map(curve).collect::<Result<_>>()?;

    let (unit, peak) = (format!("bits per {}", input.frame.noun()), input.peak());
    section.text(format!(
        "Coded by {coder} and decoded again, with a peak of {peak} for PSNR and SSIM."
    ));
    let rows = (0..rates.len()).flat_map(|rate| {
        subjects.iter().zip(&curves).map(move |(own, curve)| {
            let Point { asked, bytes, bits_per_sample, psnr_db, ssim } = curve[rate];
            let (rate, ssim) = (format!("{bits_per_sample:.3}"), format!("{ssim:.4}"));
            vec![
                asked.to_string(),
                own.name.into(),
                rate,
                bytes.to_string(),
                decibels(psnr_db),
                ssim,
            ]
        })
    });
    section.table(&["asked", "spec", &unit, "bytes", "PSNR", "SSIM"], rows);

    let figures: [(&str, Figure); 2] =
        [("PSNR (dB)", |point| point.psnr_db), ("SSIM", |point| point.ssim)];
    for (label, figure) in figures {
        let series = |(colour, (own, curve)): (usize, (&Subject, &Vec<Point>))| {
            let points: Vec<_> = curve.iter().map(|at| (at.bits_per_sample, figure(at))).collect();
            let line = Series {
                name: String::new(),
                colour,
                stroke: Stroke::Line,
                points: points.clone(),
            };
            [line, Series { name: own.name.into(), colour, stroke: Stroke::Dots, points }]
        };
        let series = subjects.iter().zip(&curves).enumerate().flat_map(series).collect();
        section.plot(&format!("coded by {coder}"), [&unit, label], Legend::LowerRight, series);
    }
    let result = |curve| json!({"coder": coder.to_string(), "peak": peak, "points": curve});
    section.results = curves.iter().map(result).collect();
    Ok(())
}
