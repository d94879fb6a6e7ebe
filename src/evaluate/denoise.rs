//! Denoising, and the peaks that it leaves in a spectrum.

use banksmith_design::Refusal;
use banksmith_evaluate::signals::{self, Denoised, Peak, snr_db, with_noise};
use banksmith_evaluate::{Plane, Transform};
use serde_json::json;

use super::report::{Part, decibels, significant, trace};
use super::request::{Rule, Shrink};
use super::{Input, Request, Section, Subject, refused};
use crate::error::{Error, Result, counted};
use crate::plot::{Legend, Series, Stroke};

/// Beyond this, noise swamps any input or rounds away.
const MAX_SNR_DB: f64 = 200.0;

/// The input with noise, as every core can take it: in whole steps, and clipped.
fn noisy(input: &Input, subjects: &[Subject], snr: f64, seed: u64) -> Result<Plane> {
    if !(-MAX_SNR_DB..=MAX_SNR_DB).contains(&snr) {
        return Err(Error::input(format!("cannot add noise at {snr} dB"))
            .help(format!("give --snr a number within ±{MAX_SNR_DB}")));
    }
    let mut noisy = input.frame.clipped(with_noise(&input.samples, snr, seed));
    for range in subjects.iter().map(|own| own.fitted.spec.input.range()) {
        let (least, greatest) = (*range.start() as f64, *range.end() as f64);
        noisy.values.iter_mut().for_each(|value| *value = value.round().clamp(least, greatest));
    }
    if noisy == input.samples {
        return Err(input
            .error(format!("noise at {snr} dB is below half a step, and rounds away"))
            .help("lower --snr, or enlarge the input with --scale"));
    }
    Ok(noisy)
}

/// As hardware can: with one threshold for each band, whose planes share the mean of theirs.
fn denoised(own: &Subject, noisy: &Plane, rule: Rule, how: Shrink) -> Result<Denoised, Refusal> {
    let (bands, how) = (&own.bands, how.into());
    let Denoised { mut samples, deviation, thresholds: each } =
        signals::denoise(bands, noisy, rule.into(), how)?;
    let parts = bands.numbers().chunk_by(|a, b| a == b).map(<[_]>::len);
    let means =
        parts.scan(each.iter(), |each, parts| Some(each.take(parts).sum::<f64>() / parts as f64));
    let thresholds: Vec<f64> = means.collect();
    let shared: Vec<f64> = bands.numbers().iter().map(|&number| thresholds[number]).collect();
    if shared != each {
        let mut planes = bands.analyse(noisy);
        signals::shrink(bands, &mut planes, &shared, how);
        samples = bands.synthesise(&planes, noisy.size());
    }
    Ok(Denoised {
        samples,
        deviation,
        thresholds: thresholds.into_iter().map(significant).collect(),
    })
}

pub fn denoise(
    request: &Request,
    input: &Input,
    subjects: &[Subject],
    section: &mut Section,
) -> Result<()> {
    let how = request.shrink.unwrap_or(Shrink::Soft);
    let usual = if let Shrink::Soft = how { Rule::Sure } else { Rule::ThreeSigma };
    let (rule, clean) = (request.rule.unwrap_or(usual), &input.samples);
    let added = request
        .snr
        .map(|snr| noisy(input, subjects, snr, request.seed.unwrap_or(1)))
        .transpose()?;
    let noisy = added.as_ref().unwrap_or(clean);
    let before = added.as_ref().map(|noisy| snr_db(clean, noisy));

    let (mut rows, mut specs) = (Vec::new(), Vec::new());
    let mut series = vec![trace("input", 3, Stroke::Band, noisy)];
    for (colour, own) in subjects.iter().enumerate() {
        let Denoised { samples, deviation, thresholds } =
            denoised(own, noisy, rule, how).map_err(|refusal| refused(input, refusal))?;
        let samples = input.frame.clipped(samples);
        let mut row = vec![own.name.into(), significant(deviation).to_string()];
        let mut result = json!({"rule": rule.to_string(), "shrink": how.to_string(), "noise": deviation, "threshold": thresholds});
        if let Some(before) = before {
            let after = snr_db(clean, &samples);
            row.extend([before, after, after - before].map(decibels));
            result["snr_before_db"] = json!(before);
            result["snr_after_db"] = json!(after);
            result["gain_db"] = json!(after - before);
        }
        let (name, bands) = (own.name, own.band_names().join(", "));
        specs.push(Part::Toml(format!(
            "# For {name}, whose bands are {bands}\n[process]\nthreshold = {thresholds:?}\nshrink = \"{how}\""
        )));
        rows.push(row);
        series.push(trace(name, colour, Stroke::Line, &samples));
        section.results.push(result);
        if let Some(path) = request.results.first() {
            input.frame.write(path, &samples, input.sample_rate)?;
        }
    }
    section.text(format!(
        "Thresholds are {how}, by the rule {rule}. The noise is a deviation, in input steps."
    ));
    let heading = ["spec", "estimated noise", "SNR before", "SNR after", "gain"];
    section.table(&heading[..rows[0].len()], rows);
    section.parts.extend(specs);
    section.traces("denoised", input.frame, series);
    Ok(())
}

pub fn peaks(
    _: &Request,
    input: &Input,
    subjects: &[Subject],
    section: &mut Section,
) -> Result<()> {
    let (spectrum, mut rows) = (&input.samples, Vec::new());
    let mut series = vec![trace("input", 3, Stroke::Line, spectrum)];
    let mut counts = Vec::new();
    for (colour, own) in subjects.iter().enumerate() {
        let peaks = signals::peaks(&own.bands, spectrum).map_err(|why| refused(input, why))?;
        counts.push(format!("{} finds {}.", own.name, counted(peaks.len(), "peak")));
        rows.extend(peaks.iter().map(|&Peak { position, height, snr }| {
            let figures = [position as f64, significant(height), significant(snr)];
            [own.name.into()].into_iter().chain(figures.map(|own| own.to_string())).collect()
        }));
        let place = |peak: &Peak| (peak.position as f64, spectrum.values[peak.position]);
        let points = peaks.iter().map(place).collect();
        series.push(Series { name: own.name.into(), colour, stroke: Stroke::Rings, points });
        let peak =
            |own: &Peak| json!({"position": own.position, "height": own.height, "snr": own.snr});
        section.results.push(json!({"peaks": peaks.iter().map(peak).collect::<Vec<_>>()}));
    }
    section.text(counts.join(" "));
    if !rows.is_empty() {
        section.table(&["spec", "sample", "height at unit area", "height over noise"], rows);
    }
    section.plot("peaks", ["sample", "input steps"], Legend::UpperRight, series);
    Ok(())
}
