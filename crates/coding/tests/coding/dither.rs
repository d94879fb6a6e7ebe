//! The figures of Kıraç's chapter 4.

use std::f64::consts::{E, TAU};

use banksmith_coding::Points;
use banksmith_design::vector::{add_scaled, dot};

use crate::{assert_all_near, assert_near, white};

const DRAWS: u32 = 20_000;

/// Draws from a cube of side 1 about the origin, which fill it more evenly than random ones.
fn draws() -> impl Iterator<Item = [f64; 4]> {
    // The inverse powers of the root of x⁵ = x + 1.
    let strides =
        [0.856_674_883_854_5, 0.733_891_856_627_1, 0.628_706_721_037_8, 0.538_597_257_223_6];
    (0..DRAWS).map(move |n| strides.map(|stride: f64| (f64::from(n) * stride).fract() - 0.5))
}

fn error(points: Points, samples: &[f64]) -> Vec<f64> {
    let mut error = samples.to_vec();
    add_scaled(&mut error, -1.0, &points.nearest(samples));
    error
}

#[test]
fn second_moments_are_the_published_ones() {
    let lattices = [
        (Points::Scalar, 0.08333333, 1e-8),
        (Points::Hexagonal, 0.08018754, 1e-8),
        (Points::BodyCentred, 0.0785433, 1e-7),
    ];
    // The limit in many dimensions, which the thesis misprints as 0.058823.
    let limit = 1.0 / (TAU * E);
    assert_near(limit, 0.05854983, 1e-8);
    for (points, moment, tolerance) in lattices {
        assert_near(points.second_moment(), moment, tolerance);
        assert!(points.second_moment() > limit);
        let cell = points.cell();
        let square = |draw: [f64; 4]| {
            let samples: Vec<f64> = cell.iter().zip(draw).map(|(side, at)| side * at).collect();
            let error = error(points, &samples);
            dot(&error, &error) / points.dimensions() as f64
        };
        assert_near(draws().map(square).sum::<f64>() / f64::from(DRAWS), moment, 0.003 * moment);
    }
}

#[test]
fn hexagonal_dither_makes_the_error_blind_to_the_input() {
    // In the thesis the basis is (3, 0) and (3/2, √3/2).
    let (points, root) = (Points::Hexagonal, 3.0_f64.sqrt());
    let scale = 3.0 / points.cell()[0];
    let rest = |at: [f64; 2]| {
        let error = error(points, &[at[0] / scale, at[1] / scale]);
        [scale * error[0], scale * error[1]]
    };
    let plus = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
    let spread = |a: f64, b: f64| [3.0 * a + 1.5 * b, root / 2.0 * b];
    let kept = |input, dither| plus(dither, rest(plus(input, dither)).map(|error| -error));
    let moments = |error: &dyn Fn([f64; 2], [f64; 2]) -> [f64; 2]| {
        let mut sums = [0.0; 3];
        for [x, y] in draws().map(|[a, b, c, d]| error(spread(a, b), spread(c, d))) {
            add_scaled(&mut sums, 1.0 / f64::from(DRAWS), &[x * x, x * y, y * y]);
        }
        sums
    };
    for input in [[0.0, 0.0], [0.7, 0.3]] {
        let subtractive = moments(&|dither, _| rest(plus(input, dither)));
        assert_all_near(&subtractive, &[5.0 / 24.0, 0.0, 5.0 / 24.0], 0.002);
        let voronoi = moments(&|a, b| kept(input, plus(rest(a), rest(b))));
        assert_all_near(&voronoi, &[0.625, 0.0, 0.625], 0.00625);
        let parallelepiped = moments(&|a, b| kept(input, plus(a, b)));
        assert_all_near(&parallelepiped, &[2.083333, 0.216506, 0.333333], 0.02);
    }
    // One dither that is not taken off again is not enough.
    assert_all_near(&moments(&|dither, _| kept([0.0; 2], rest(dither))), &[0.0; 3], 1e-3);
}

#[test]
fn two_integer_dithers_fix_the_mean_and_the_power_of_the_error() {
    for levels in [4, 8, 16] {
        let step = f64::from(levels);
        for input in -levels..levels {
            let error = |pair: i32| {
                let dithered = f64::from(input + pair / levels - pair % levels) / step;
                f64::from(input) / step - Points::Scalar.nearest(&[dithered])[0]
            };
            let errors: Vec<f64> = (0..levels * levels).map(error).collect();
            assert_eq!(errors.iter().sum::<f64>() / (step * step), -0.5 / step);
            assert_eq!(dot(&errors, &errors) / (step * step), 0.25);
        }
    }
}

#[test]
fn no_neighbour_is_nearer_than_the_nearest_point() {
    for points in [Points::Hexagonal, Points::BodyCentred] {
        let cell = points.cell();
        assert_near(cell.iter().product(), 2.0, 1e-15);
        for samples in white(600, 4).chunks(points.dimensions()) {
            let error = error(points, samples);
            let reach: Vec<f64> = error.iter().map(|error| error.abs()).collect();
            assert!(reach.iter().zip(&cell).all(|(reach, side)| 2.0 * reach <= *side));
            assert!(4.0 * dot(&reach, &cell) <= dot(&cell, &cell));
        }
    }
}
