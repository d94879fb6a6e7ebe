use std::f64::consts::TAU;

use banksmith_design::paraunitary::fit::scores::coding_gain_db;
use banksmith_design::paraunitary::fit::{self, polar, unitary_on_grid};
use banksmith_design::{Process, matrices_of};
use nalgebra::{Complex, DMatrix};

use super::{Matrix, ar4, assert_near, complex, matrix, response, squared_error, variances};

fn grid(points: usize) -> impl Iterator<Item = f64> {
    (0..points).map(move |k| TAU * k as f64 / points as f64)
}

fn gram(matrix: &Matrix) -> Matrix {
    let product = |i, j| (0..matrix.nrows()).map(|n| matrix[(n, i)].conj() * matrix[(n, j)]).sum();
    Matrix::from_fn(matrix.ncols(), matrix.ncols(), product)
}

fn is_unitary(matrix: &Matrix) -> bool {
    squared_error(&gram(matrix), &Matrix::identity(matrix.ncols(), matrix.ncols())) < 1e-24
}

/// Checks that it is unitary on its own grid, and returns its frame bounds on one 16 times as fine.
fn bounds(coefficients: &[Matrix]) -> [f64; 2] {
    assert!(grid(coefficients.len()).all(|omega| is_unitary(&response(coefficients, omega))));
    grid(16 * coefficients.len()).fold([f64::INFINITY, 0.0], |[least, most], omega| {
        let gram = gram(&response(coefficients, omega));
        let size = gram.nrows();
        let real = DMatrix::from_fn(2 * size, 2 * size, |i, j| {
            let entry = gram[(i % size, j % size)];
            [[entry.re, -entry.im], [entry.im, entry.re]][i / size][j / size]
        });
        let values = real.symmetric_eigenvalues();
        [least.min(values.min()), most.max(values.max())]
    })
}

fn delayed(matrix: &Matrix, omega: f64, delay: usize) -> Matrix {
    matrix.map(|entry| entry * Complex::cis(-omega * delay as f64))
}

#[test]
fn the_nearest_orthogonal_matrix() {
    let given = complex(&matrix(&[[1, 2], [3, 4]], 1.0));
    let expected = complex(&matrix(&[[-3, 5], [5, 3]], 34_f64.sqrt()));
    assert!(squared_error(&polar(&given), &expected) < 1e-28);
    assert_near(squared_error(&polar(&given), &given), 20.3380962103, 1e-9);
}

#[test]
fn dependent_columns_are_completed() {
    for (rows, error) in [
        ([[0; 2]; 3], 2.0),
        ([[3, 4], [0, 0], [0, 0]], 17.0),
        ([[1, 2], [2, 4], [2, 4]], 47.0 - 2.0 * 45_f64.sqrt()),
    ] {
        let given = complex(&matrix(&rows, 1.0));
        assert!(is_unitary(&polar(&given)));
        assert_near(squared_error(&polar(&given), &given), error, 1e-12);
    }
}

#[test]
fn a_smooth_target_converges_only_if_delayed() {
    let system =
        [matrix(&[[2, 1], [-1, 2]], 1.0), matrix(&[[2, 0], [1, -1]], 2.0)].map(|own| complex(&own));
    let cases = [
        (16, 0, 0.234938, 1.666858),
        (64, 0, 0.219079, 1.674972),
        (16, 8, 0.999922, 1.000074),
        (64, 32, 1.0, 1.0),
    ];
    for (points, delay, alpha, beta) in cases {
        let wanted: Vec<_> =
            grid(points).map(|omega| delayed(&response(&system, omega), omega, delay)).collect();
        let taps = unitary_on_grid(&wanted);
        let [least, most] = bounds(&taps);
        assert_near(least, alpha, 1e-5);
        assert_near(most, beta, 1e-5);
        let error = |(omega, wanted)| squared_error(&response(&taps, omega), wanted);
        assert_near(
            grid(points).zip(&wanted).map(error).sum::<f64>() / points as f64,
            4.2215517,
            1e-5,
        );
    }
}

#[test]
fn a_brick_wall_target_stays_nearly_singular() {
    for (points, beta) in [(64, 1.874295), (256, 1.695812)] {
        let untied: Vec<f64> = grid(points).map(|omega| omega + 1e-9).collect();
        let target = fit::principal_component_target(&ar4(), 4, &untied);
        let wanted: Vec<_> =
            target.iter().map(|own| delayed(&own.wanted, own.frequency, points / 2)).collect();
        let [least, most] = bounds(&unitary_on_grid(&wanted));
        assert!(least < 1e-3);
        assert_near(most, beta, 1e-3);
    }
}

#[test]
fn real_filters_for_a_falling_spectrum_are_nearly_tight() {
    let filters = fit::pointwise(&Process::autoregressive(&[1.0, -0.9]).unwrap(), 4, 24).unwrap();
    let [least, most] = bounds(&matrices_of(&filters, 4).iter().map(complex).collect::<Vec<_>>());
    assert!(least > 0.97 && most < 1.04);
}

#[test]
fn real_filters_are_unitary_on_the_grid_and_near_the_ideal_gain() {
    let processes = [
        ar4(),
        Process::autoregressive(&[1.0, -0.9]).unwrap(),
        Process::moving_average(&[1.0]).unwrap(),
    ];
    for process in processes {
        for (channels, points) in [(2, 1), (2, 6), (3, 5), (3, 4), (4, 7), (4, 24)] {
            let filters = fit::pointwise(&process, channels, points).unwrap();
            assert!(filters.iter().all(|taps| taps.len() == channels * points));
            let taps: Vec<_> = matrices_of(&filters, channels).iter().map(complex).collect();
            assert!(grid(points).all(|omega| is_unitary(&response(&taps, omega))));
            if points > 20 {
                let ideal = coding_gain_db(&fit::ideal_variances(&process, channels));
                assert_near(coding_gain_db(&variances(&process, &filters)), ideal, 0.2);
            }
        }
    }
    for points in [0, 257, usize::MAX] {
        assert_eq!(fit::pointwise(&ar4(), 4, points).unwrap_err().parameter, "taps");
    }
}
