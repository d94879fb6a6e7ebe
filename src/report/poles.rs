//! The poles and zeros of a recursive core.

use std::f64::consts::TAU;

use super::curves::Figure;
use crate::core::Core;
use crate::design::{Design, Role};
use crate::loops::{Point, roots};
use crate::plot::{self, Legend, Plot, Series, Stroke};

/// Zeros further out would leave the circle too small to read.
const FARTHEST: f64 = 2.0;

fn on_circle(radius: f64, turns: f64) -> (f64, f64) {
    let (sin, cos) = libm::sincos(TAU * turns);
    (radius * cos, radius * sin)
}

/// The poles in the samples' plane that one in the beats' plane stands for.
fn per_sample(pole: Point, samples: usize) -> impl Iterator<Item = (f64, f64)> {
    let radius = libm::pow(pole.norm_sqr(), 0.5 / samples as f64);
    let turns = libm::atan2(pole.im, pole.re) / TAU;
    (0..samples).map(move |image| on_circle(radius, (turns + image as f64) / samples as f64))
}

pub fn figure(design: &Design, core: &Core) -> Option<Figure> {
    let (loops, transfers) = (core.loops.as_ref()?, &design.ideal.recursion()?.transfers);
    let filters =
        if core.role == Role::Analysis { &transfers.analysis } else { &transfers.synthesis };
    // A filter on the words of complex samples has no zeros that mean anything.
    let zeros = filters
        .first()
        .filter(|_| !design.spec.input.complex)
        .map(|filter| roots(&filter.numerator));
    let zeros = zeros.into_iter().flatten().filter(|zero| zero.norm_sqr() <= FARTHEST * FARTHEST);
    let poles =
        loops.poles.iter().flat_map(|&pole| per_sample(pole, design.spec.bank.samples_per_beat()));
    let series =
        |name: &str, colour, stroke, points| Series { name: name.into(), colour, stroke, points };
    let circle = (0..=180).map(|step| on_circle(1.0, f64::from(step) / 180.0));
    let name = if filters.len() > 1 { "zeros of band 0" } else { "zeros" };
    let series = vec![
        series("", 3, Stroke::Line, circle.collect()),
        series(name, 0, Stroke::Rings, zeros.map(|zero| (zero.re, zero.im)).collect()),
        series("poles", 1, Stroke::Crosses, poles.collect()),
    ];
    let plot = Plot {
        x_label: "real part",
        y_label: "imaginary part",
        x_text: plot::plain,
        series,
        legend: Legend::UpperLeft,
    };
    Some(Figure {
        caption: format!("Poles of the {} core, as quantised", design.job_of(core)),
        svg: plot.svg(),
    })
}
