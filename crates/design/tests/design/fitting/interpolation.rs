use std::f64::consts::PI;

use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::paraunitary::fit::{Greedy, Method, Point, Start, Variant, interpolate};
use nalgebra::Complex;

use super::{Matrix, assert_near, complex, matrix, random_cascade, response, squared_error};

const COMPLEX: Method = Method { variant: Variant::Fast, feedback: false, real: false };

fn value(bank: &Paraunitary, omega: f64) -> Matrix {
    response(&bank.matrices().iter().map(complex).collect::<Vec<_>>(), omega)
}

#[test]
fn two_values_of_a_stage_give_it_back() {
    let (v, u) = (matrix(&[[1], [2], [2]], 3.0), matrix(&[[2, -2], [2, 1], [1, 2]], 3.0));
    let delayed = &v * v.transpose() * &u;
    let system = [complex(&(u - &delayed)), complex(&delayed)];
    let point = |frequency| Point { frequency, weight: 0.5, wanted: response(&system, frequency) };
    for start in (0..30).map(Start::Seeded).chain([Start::Cosine]) {
        let mut fit = Greedy::new(&[0.0, 0.75 * PI].map(point), 1, start, COMPLEX);
        while fit.history().len() < 50 {
            fit.sweep();
        }
        assert!(fit.history()[49] < 1e-8);
        let overlap: Complex<f64> = fit.vectors()[0].iter().zip(&v).map(|(a, b)| a * b).sum();
        assert_near(overlap.norm(), 1.0, 1e-8);
        if matches!(start, Start::Cosine) {
            assert_near(fit.history()[0], 1.192938, 1e-5);
        }
    }
}

#[test]
fn four_values_that_three_stages_miss_leave_a_plateau() {
    let points = [
        (0.0, matrix(&[[1, 0], [0, 1], [0, 0]], 1.0)),
        (0.5, matrix(&[[2, -2], [2, 1], [1, 2]], 3.0)),
        (0.75, matrix(&[[0, 1], [0, 0], [1, 0]], 1.0)),
        (1.25, matrix(&[[3, 0], [0, 5], [-4, 0]], 5.0)),
    ]
    .map(|(share, wanted)| Point {
        frequency: share * PI,
        weight: 0.25,
        wanted: complex(&wanted),
    });
    for seed in 0..4 {
        let mut fit = Greedy::new(&points, 3, Start::Seeded(seed), COMPLEX);
        while fit.history().len() < 1000 {
            fit.sweep();
        }
        assert_near(fit.history()[999], 0.563627, 1e-4);
    }
}

#[test]
fn values_of_a_real_bank_are_met() {
    let cases: [(usize, usize, &[f64]); 4] =
        [(2, 0, &[1.0]), (2, 3, &[0.0, 1.0, PI]), (3, 2, &[0.4, -2.0]), (4, 3, &[0.0, 0.9, 2.2])];
    for (channels, degree, frequencies) in cases {
        let original = random_cascade(channels, degree, 5);
        let targets: Vec<_> = frequencies.iter().map(|&omega| value(&original, omega)).collect();
        let (bank, left) = interpolate(frequencies, &targets, degree, &|_| ()).unwrap();
        assert_near(left, 0.0, 1e-20);
        assert_eq!(bank.vectors().len(), degree);
        for (&omega, target) in frequencies.iter().zip(&targets) {
            assert!(squared_error(&value(&bank, omega), target) < 1e-19);
        }
    }
}

#[test]
fn a_wrong_determinant_leaves_an_error() {
    // One stage negates one direction at π, which costs 4 at one of the two points.
    let identity = Matrix::identity(2, 2);
    let (_, left) = interpolate(&[0.0, PI], &[identity.clone(), identity], 1, &|_| ()).unwrap();
    assert_near(left, 2.0, 1e-9);
}

#[test]
fn bad_requests_are_refused() {
    let refusal = |frequencies: &[f64], targets: &[Matrix], degree| {
        let refusal = interpolate(frequencies, targets, degree, &|_| ()).unwrap_err();
        format!("{}: {}", refusal.parameter, refusal.cause)
    };
    let times = |re, im| [Matrix::identity(2, 2).map(|entry| entry * Complex::new(re, im))];
    assert!(refusal(&[], &[], 1).starts_with("frequencies"));
    assert!(refusal(&[f64::NAN], &times(1.0, 0.0), 1).starts_with("frequencies"));
    assert!(refusal(&[0.0, 1.0], &times(1.0, 0.0), 1).starts_with("targets"));
    assert!(
        refusal(&[0.0], &[Matrix::identity(3, 2)], 1).starts_with("targets: target 0 is 3 by 2")
    );
    assert!(refusal(&[1.0], &times(1.0, 1.0), 1).starts_with("targets: target 0 is not unitary"));
    assert!(refusal(&[1.0], &times(f64::NAN, 0.0), 1).contains("not unitary"));
    assert!(refusal(&[PI], &times(0.0, 1.0), 1).starts_with("targets: target 0 is complex"));
    assert!(refusal(&[1.0], &times(1.0, 0.0), 65).starts_with("degree"));
}
