//! The report's plots: each shows the built bank on top of the ideal one.

use std::f64::consts::PI;

use banksmith_design::measures;

use crate::analyze::{Analysis, Taps};
use crate::plot::{self, Legend, Plot, Series, Stroke};

const POINTS: usize = 512;
const FLOOR_DB: f64 = -100.0;

pub struct Figure {
    pub caption: String,
    pub svg: String,
}

type Side = fn(&Taps) -> &[Vec<f64>];
type Curve = Vec<(f64, f64)>;

/// A lone filter's stopband is its purpose, and lies deeper than a wavelet's.
const LONE_FLOOR_DB: f64 = -140.0;

fn response(filters: &[Vec<f64>], band: usize) -> Curve {
    let depth = if filters.len() == 1 { LONE_FLOOR_DB } else { FLOOR_DB };
    // Fewer points would miss the peaks of a long filter's lobes.
    let points = POINTS.max(2 * filters[band].len());
    let most: f64 = filters[band].iter().map(|tap| tap.abs()).sum();
    let floor = depth + 20.0 * libm::log10(most).trunc();
    let point = |step: usize| {
        let frequency = step as f64 / points as f64;
        let decibels = 20.0 * libm::log10(measures::magnitude(&filters[band], frequency * PI));
        (frequency, decibels.max(floor))
    };
    (0..=points).map(point).collect()
}

fn impulse(filters: &[Vec<f64>], band: usize) -> Curve {
    filters[band].iter().enumerate().map(|(n, &tap)| (n as f64, tap)).collect()
}

/// The scaling function for band 0 and the wavelet for band 1, by the cascade algorithm.
fn function(filters: &[Vec<f64>], band: usize) -> Curve {
    let levels = (2 * POINTS / filters[0].len()).max(4).ilog2() as usize;
    let scale = 2.0 / filters[0].iter().sum::<f64>();
    let [low, own] =
        [0, band].map(|band| filters[band].iter().map(|tap| tap * scale).collect::<Vec<_>>());
    let values = measures::cascade(&low, &own, levels).into_iter().enumerate();
    values.map(|(n, value)| (n as f64 / f64::from(1 << levels), value)).collect()
}

fn pairs(
    analysis: &Analysis,
    side: Side,
    names: &[&str],
    curve: fn(&[Vec<f64>], usize) -> Curve,
) -> Vec<Series> {
    let [ideal, built] = analysis.comparison.taps();
    let banks = [("ideal", ideal, Stroke::Band), ("built", built, Stroke::Line)];
    let series = |band: usize| {
        banks.map(|(which, bank, stroke)| Series {
            name: format!("{}, {which}", names[band]),
            colour: band,
            stroke,
            points: curve(side(bank), band),
        })
    };
    (0..names.len()).flat_map(series).collect()
}

/// The frequency responses of both sides, and then their scaling functions and wavelets.
pub fn figures(analysis: &Analysis) -> [Vec<Figure>; 2] {
    let sides: [(&str, Side); 2] =
        [("Analysis", |taps| &taps.analysis), ("Synthesis", |taps| &taps.synthesis)];
    let figure = |caption, [x_label, y_label]: [&str; 2], series, legend| Figure {
        caption,
        svg: Plot { x_label, y_label, x_text: plot::plain, series, legend }.svg(),
    };
    let spectrum = ["frequency (π rad/sample)", "gain (dB)"];
    if analysis.comparison.taps()[0].synthesis.is_empty() {
        let [gains, taps] =
            [response, impulse].map(|curve| pairs(analysis, sides[0].1, &["filter"], curve));
        let curve = &gains[0].points;
        let is_high_pass = curve[0].1 < curve[curve.len() - 1].1;
        let legend = if is_high_pass { Legend::UpperLeft } else { Legend::UpperRight };
        let gains = figure("Frequency response".into(), spectrum, gains, legend);
        let taps = figure("Impulse response".into(), ["tap", "value"], taps, Legend::UpperRight);
        return [vec![gains, taps], Vec::new()];
    }
    let responses = sides.map(|(name, side)| {
        let series = pairs(analysis, side, &["low", "high"], response);
        figure(format!("{name} filters"), spectrum, series, Legend::LowerMiddle)
    });
    let functions = sides.map(|(name, side)| {
        let series = pairs(analysis, side, &["φ", "ψ"], function);
        let peak =
            series[0].points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |peak| peak.0);
        let is_early = series[0].points.last().is_some_and(|end| 2.0 * peak < end.0);
        let legend = if is_early { Legend::UpperRight } else { Legend::UpperLeft };
        figure(
            format!("{name} scaling function φ and wavelet ψ"),
            ["time", "value"],
            series,
            legend,
        )
    });
    [responses.into(), functions.into()]
}
