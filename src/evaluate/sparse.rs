//! How sparse an input is in each bank, and its separation between two.

use banksmith_evaluate::signals::{self, Sparsity};
use banksmith_evaluate::{Band, Plane, Transform};
use banksmith_graph::Statistics;
use serde_json::json;

use super::report::trace;
use super::request::pair;
use super::{Input, Request, Section, Subject, refused};
use crate::error::{Result, counted};
use crate::plot::{Legend, Series, Stroke};

const USUAL_ITERATIONS: usize = 100;
/// Samples times iterations, unless a flag says otherwise.
const USUAL_WORK: usize = 1 << 23;
const CURVE_POINTS: usize = 512;

/// The weighted magnitudes from the largest down, in dB over a step, against their share of all.
fn decay(bands: &[Band], planes: &[Plane]) -> Vec<(f64, f64)> {
    let mut sizes = Vec::new();
    for (band, plane) in bands.iter().zip(planes) {
        sizes.extend(plane.values.iter().map(|value| value.abs() * band.weight));
    }
    sizes.sort_unstable_by(f64::total_cmp);
    let point = |(rank, &size): (usize, &f64)| {
        (100.0 * rank as f64 / sizes.len() as f64, 20.0 * libm::log10(size))
    };
    sizes.iter().rev().enumerate().step_by(sizes.len().div_ceil(CURVE_POINTS)).map(point).collect()
}

pub fn sparsity(
    request: &Request,
    input: &Input,
    subjects: &[Subject],
    section: &mut Section,
) -> Result<()> {
    let (mut rows, mut series) = (Vec::new(), Vec::new());
    for (colour, Subject { name, bands, .. }) in subjects.iter().enumerate() {
        let planes = bands.analyse(&input.samples);
        let Sparsity { gini, pq_mean } = signals::sparsity(bands, &planes);
        let count: usize = planes.iter().map(|plane| plane.values.len()).sum();
        rows.push(vec![
            name.to_string(),
            count.to_string(),
            format!("{gini:.4}"),
            format!("{pq_mean:.4}"),
        ]);
        if request.output.is_some() {
            let points = decay(bands.bands(), &planes);
            series.push(Series { name: name.to_string(), colour, stroke: Stroke::Line, points });
        }
        let band = |own: &Band| json!({"name": own.name, "weight": own.weight, "noise_gain": own.noise_gain});
        let bands: Vec<_> = bands.bands().iter().map(band).collect();
        section
            .results
            .push(json!({"coefficients": count, "gini": gini, "pq_mean": pq_mean, "bands": bands}));
    }
    section.text("Both measures grow with sparsity. White noise has 0.414 and -0.683.");
    section.table(&["spec", "coefficients", "Gini index", "pq-mean"], rows);
    section.plot("sorted coefficients", ["rank (%)", "magnitude (dB)"], Legend::UpperRight, series);
    Ok(())
}

pub fn separate(
    request: &Request,
    input: &Input,
    subjects: &[Subject],
    section: &mut Section,
) -> Result<()> {
    let (samples, weights) = (&input.samples, pair("--weights", &request.weights, [1.0; 2])?);
    let usual = (USUAL_WORK / input.frame.samples()).clamp(1, USUAL_ITERATIONS);
    let iterations = request.iterations.unwrap_or(usual);
    let parts =
        signals::separate([&subjects[0].bands, &subjects[1].bands], samples, weights, iterations)
            .map_err(|refusal| refused(input, refusal))?;
    // The second part has no mean, so it is the one that a format may refuse.
    for (path, part) in request.results.iter().zip(&parts).rev() {
        input.frame.write(path, part, input.sample_rate)?;
    }
    let variance = |plane: &Plane| Statistics::of(plane.values.iter().copied()).variance;
    let (mut rows, mut series) = (Vec::new(), vec![trace("input", 3, Stroke::Band, samples)]);
    for (colour, ((own, part), weight)) in subjects.iter().zip(&parts).zip(weights).enumerate() {
        let share = variance(part) / variance(samples);
        rows.push(vec![own.name.into(), weight.to_string(), format!("{:.1}%", 100.0 * share)]);
        series.insert(1, trace(own.name, colour, Stroke::Line, part));
        section
            .results
            .push(json!({"weight": weight, "iterations": iterations, "variance_share": share}));
    }
    let iterations = counted(iterations, "iteration");
    section.text(format!(
        "Two parts that sum to the input, after {iterations}. The first has its mean."
    ));
    section.table(&["spec", "weight", "variance over the input's"], rows);
    section.traces("separated", input.frame, series);
    Ok(())
}
