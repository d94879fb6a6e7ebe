//! The report's plots: each shows the built bank on top of the ideal one.

use std::f64::consts::PI;

use banksmith_design::measures;

use crate::analyze::{Analysis, BandMerits, Comparison, Filter, Taps};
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

const BANDS_FLOOR_DB: f64 = -120.0;

fn response(filters: &[Vec<f64>], band: usize) -> Curve {
    let depth = if filters.len() == 1 { LONE_FLOOR_DB } else { FLOOR_DB };
    // Fewer points would miss the peaks of a long filter's lobes.
    let points = (2 * filters[band].len()).clamp(POINTS, 4 * POINTS);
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
    // An endless response is shown until nothing of it can be seen.
    let taps =
        banksmith_graph::Response::from_lanes(&filters[band..=band]).without_tail(1e-3).weights();
    let shown = if 2 * taps.len() < filters[band].len() { &taps } else { &filters[band] };
    shown.iter().enumerate().map(|(n, &tap)| (n as f64, tap)).collect()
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
    [ideal, built]: [&Taps; 2],
    side: Side,
    names: &[&str],
    curve: fn(&[Vec<f64>], usize) -> Curve,
) -> Vec<Series> {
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

/// Each band's built response, on the ideal one if there are few.
fn bands(filters: [&[Filter]; 2]) -> Vec<Series> {
    const FEW: usize = 4;
    let is_complex = !filters[1][0].parts()[1].is_empty();
    let longest = filters[1].iter().map(|filter| filter.parts()[0].len()).max().unwrap_or(0);
    let points = (4 * longest).next_power_of_two().clamp(2 * POINTS, 4 * POINTS);
    let series = |filter: &Filter, stroke| {
        let band = filter.band;
        let gains = measures::gains(filter.parts(), points);
        let floor =
            BANDS_FLOOR_DB + 20.0 * libm::log10(gains.iter().copied().fold(0.0, f64::max)).trunc();
        let half = points as i32 / 2;
        let point = |step: i32| {
            let gain = gains[step.rem_euclid(2 * half) as usize];
            (f64::from(step) / f64::from(half), (20.0 * libm::log10(gain)).max(floor))
        };
        let is_named = stroke == Stroke::Line && filters[1].len() <= FEW;
        let name = if is_named { format!("band {band}") } else { String::new() };
        Series {
            name,
            colour: band,
            stroke,
            points: (if is_complex { -half } else { 0 }..=half).map(point).collect(),
        }
    };
    let ideal = filters[0].iter().filter(|_| filters[0].len() <= FEW);
    let built = filters[1].iter().map(|band| series(band, Stroke::Line));
    ideal.map(|band| series(band, Stroke::Band)).chain(built).collect()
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
    let taps = match &analysis.comparison {
        Comparison::Pair { built, ideal, .. } => [&ideal.filters, &built.filters],
        Comparison::Lone { built, ideal } => [&ideal.filters, &built.filters],
        Comparison::Oriented { built, .. } => return super::oriented::figures(built),
        Comparison::Bands { built, ideal, .. } => {
            let banks: [&BandMerits; 2] = [ideal, built];
            let sides = [
                ("Analysis", banks.map(|bank| &bank.filters.analysis[..])),
                ("Synthesis", banks.map(|bank| &bank.filters.synthesis[..])),
            ];
            let which = match (&built.rate, &built.cyclic) {
                (Some(_), _) => ", each at its upsampled rate",
                (_, Some(_)) => " of all coefficients in a frame, with a colour for each band",
                _ => "",
            };
            let responses = sides.map(|(name, filters)| {
                figure(
                    format!("{name} filters{which}"),
                    spectrum,
                    bands(filters),
                    Legend::LowerMiddle,
                )
            });
            return [responses.into(), Vec::new()];
        }
    };
    if taps[0].synthesis.is_empty() {
        let [gains, impulses] =
            [response, impulse].map(|curve| pairs(taps, sides[0].1, &["filter"], curve));
        let curve = &gains[0].points;
        let is_high_pass = curve[0].1 < curve[curve.len() - 1].1;
        let legend = if is_high_pass { Legend::UpperLeft } else { Legend::UpperRight };
        let gains = figure("Frequency response".into(), spectrum, gains, legend);
        let taps =
            figure("Impulse response".into(), ["tap", "value"], impulses, Legend::UpperRight);
        return [vec![gains, taps], Vec::new()];
    }
    let responses = sides.map(|(name, side)| {
        let series = pairs(taps, side, &["low", "high"], response);
        figure(format!("{name} filters"), spectrum, series, Legend::LowerMiddle)
    });
    let functions = sides.map(|(name, side)| {
        let series = pairs(taps, side, &["φ", "ψ"], function);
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
