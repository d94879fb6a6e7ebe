//! The report's pictures of a dual tree, and of filters on images.

use std::f64::consts::PI;
use std::fmt::Write;

use banksmith_design::measures;
use banksmith_oriented::hilbert::LEVELS;
use nalgebra::Complex;

use super::curves::Figure;
use crate::analyze::{Grid, OrientedMerits, TreeMerits};
use crate::plot::{self, Legend, Plot, Series, Stroke};

/// The wavelet is drawn at the depth of E1, where one in so many of its samples makes a smooth curve.
const THINNING: usize = 8;

/// The cells along each side of a map, and its shades of grey.
const CELLS: usize = 40;
const SHADES: usize = 12;

type Curve = Vec<(f64, f64)>;

fn figure(
    caption: String,
    [x_label, y_label]: [&str; 2],
    curves: Vec<(&str, Stroke, Curve)>,
) -> Figure {
    let series = |(colour, (name, stroke, points)): (usize, (&str, _, _))| Series {
        name: name.into(),
        colour,
        stroke,
        points,
    };
    let series = curves.into_iter().enumerate().map(series).collect();
    let plot = Plot { x_label, y_label, x_text: plot::plain, series, legend: Legend::UpperLeft };
    Figure { caption, svg: plot.svg() }
}

fn shifts(merits: &TreeMerits) -> Vec<Figure> {
    let curve = |energies: &Vec<f64>| (0..).map(f64::from).zip(energies.iter().copied()).collect();
    let levels = merits.shift_energy.iter().zip(&merits.single_tree_shift_energy).enumerate();
    let level = |(level, (dual, single)): (usize, (&Vec<f64>, &Vec<f64>))| {
        // An unnamed point above the curves keeps them clear of the legend.
        let (least, greatest) =
            dual.iter().chain(single).fold((1.0, 1.0), |(a, b), own| (own.min(a), own.max(b)));
        let curves = vec![
            ("dual tree", Stroke::Line, curve(dual)),
            ("single tree", Stroke::Line, curve(single)),
            ("", Stroke::Line, vec![(0.0, greatest + 0.25 * (greatest - least))]),
        ];
        let caption = format!("The energy of level {} as an impulse moves", level + 1);
        figure(caption, ["the impulse's place (samples)", "energy over its mean"], curves)
    };
    // The first level is orthogonal in each tree, and hardly varies.
    levels.skip(usize::from(merits.shift_energy.len() > 1)).map(level).collect()
}

fn wavelet(merits: &TreeMerits) -> Vec<Figure> {
    let [real, imaginary] = [0, 1].map(|tree| {
        let [low, high]: [Vec<f64>; 2] = [0, 1].map(|band| {
            merits.filters.analysis[band].iter().map(|tap| tap[tree] * 2f64.sqrt()).collect()
        });
        measures::cascade(&low, &high, LEVELS)
    });
    let in_time = |value: &dyn Fn(usize) -> f64| {
        (0..real.len())
            .step_by(THINNING)
            .map(|n| (n as f64 / f64::from(1 << LEVELS), value(n)))
            .collect()
    };
    let curves = vec![
        ("real", Stroke::Line, in_time(&|n| real[n])),
        ("imaginary", Stroke::Line, in_time(&|n| imaginary[n])),
        ("magnitude", Stroke::Band, in_time(&|n| libm::hypot(real[n], imaginary[n]))),
    ];
    let points = 4 * real.len().next_power_of_two();
    let (gains, per_pi) =
        (measures::gains([&real, &imaginary], points), (points >> (LEVELS + 1)) as i32);
    let peak = gains.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let gain = |step: i32| {
        (f64::from(step) / f64::from(per_pi), gains[step.rem_euclid(points as i32) as usize] / peak)
    };
    let spectrum = vec![("", Stroke::Line, (-8 * per_pi..=8 * per_pi).map(gain).collect())];
    vec![
        figure("The complex wavelet".into(), ["time", "value"], curves),
        figure("Its spectrum".into(), ["frequency (π rad)", "gain"], spectrum),
    ]
}

/// A filter's gain at the centre of each cell, from -π to π.
fn gains(filter: &Grid) -> Vec<f64> {
    let response = |taps: &mut dyn DoubleEndedIterator<Item = Complex<f64>>, cell: usize| {
        let omega = PI * ((2 * cell + 1) as f64 / CELLS as f64 - 1.0);
        let turn = Complex::new(libm::cos(omega), -libm::sin(omega));
        taps.rev().fold(Complex::default(), |sum, tap| sum * turn + tap)
    };
    let along = |row: &Vec<f64>| {
        (0..CELLS).map(|x| response(&mut row.iter().map(Complex::from), x)).collect()
    };
    let rows: Vec<Vec<Complex<f64>>> = filter.iter().map(along).collect();
    let gain = |cell: usize| response(&mut rows.iter().map(|row| row[cell % CELLS]), cell / CELLS);
    (0..CELLS * CELLS).map(|cell| gain(cell).norm_sqr().sqrt()).collect()
}

/// The filters' gains side by side, darker where they are greater.
fn maps(filters: &[Grid], names: &[String]) -> Figure {
    const STEP: usize = CELLS + 6;
    let across = filters.len().min(4);
    let (width, height) = (across * STEP, filters.len().div_ceil(across) * (STEP + 4));
    // The page scales every figure to one width, and the names should come out alike.
    let font = 1.1 * across as f64;
    let mut svg = format!(
        r#"<svg viewBox="0 0 {width} {height}" xmlns="http://www.w3.org/2000/svg" shape-rendering="crispEdges">"#
    );
    for (index, (filter, name)) in filters.iter().zip(names).enumerate() {
        let gains = gains(filter);
        let peak = gains.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let shades: Vec<usize> =
            gains.iter().map(|gain| (gain / peak * SHADES as f64).round() as usize).collect();
        let mut paths = vec![String::new(); SHADES + 1];
        for (y, row) in shades.chunks(CELLS).enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let _ = write!(paths[run[0]], "M{x} {y}.5h{}", run.len());
                x += run.len();
            }
        }
        let (left, top) = (index % across * STEP + 3, index / across * (STEP + 4) + 7);
        let _ = write!(
            svg,
            r##"<g transform="translate({left} {top})"><text y="-1.5" font-size="{font:.1}" font-family="sans-serif">{name}</text><rect width="{CELLS}" height="{CELLS}" fill="#fff" stroke="#999" stroke-width=".3"/>"##
        );
        for (shade, path) in paths.iter().enumerate().skip(1) {
            let _ = write!(
                svg,
                r##"<path d="{path}" stroke="#0072b2" opacity="{:.2}"/>"##,
                shade as f64 / SHADES as f64
            );
        }
        svg += "</g>";
    }
    Figure { caption: String::new(), svg: svg + "</svg>" }
}

/// The responses, and then any wavelets.
pub fn figures(built: &OrientedMerits) -> [Vec<Figure>; 2] {
    match built {
        OrientedMerits::Trees(own) => [shifts(own), own.e1.map_or(Vec::new(), |_| wavelet(own))],
        OrientedMerits::Plane(own) => {
            let side = |(name, filters): (&str, &Vec<Grid>)| Figure {
                caption: format!(
                    "{name} filters: their gains from −π to π, rightward along the rows and downward along the columns"
                ),
                ..maps(filters, &own.filter_names)
            };
            [
                [("Analysis", &own.filters.analysis), ("Synthesis", &own.filters.synthesis)]
                    .map(side)
                    .into(),
                Vec::new(),
            ]
        }
    }
}
