//! Samples of the scaling function and the wavelet.

use banksmith_design::measures::*;
use banksmith_design::wavelet;

use super::{assert_near, doubles, numbers};
use crate::common::distance;

fn synthesis(name: &str) -> [Vec<f64>; 2] {
    doubles(wavelet(name).unwrap().synthesis()).try_into().unwrap()
}

#[test]
fn daubechies_functions_have_their_values_at_the_integers() {
    for (name, values) in [
        ("haar", "1 0"),
        ("db2", "0 1.3660254 -0.3660254 0"),
        ("db3", "0 1.28633507 -0.38583696 0.09526755 0.00423435 0"),
    ] {
        let found = scaling_function(&synthesis(name)[0], 0).unwrap();
        assert_eq!(found.len(), numbers(values).len());
        assert!(distance(&found, &numbers(values)) < 1e-7, "{name}: {found:?}");
    }
}

#[test]
fn db2_has_its_closed_forms_at_the_half_integers() {
    let [low, high] = synthesis("db2");
    let r = 3.0_f64.sqrt();
    let phi = [0.0, (2.0 + r) / 4.0, (1.0 + r) / 2.0, 0.0, (1.0 - r) / 2.0, (2.0 - r) / 4.0, 0.0];
    let psi = [0.0, -0.25, (1.0 - r) / 2.0, r, -(1.0 + r) / 2.0, 0.25, 0.0];
    assert!(distance(&scaling_function(&low, 1).unwrap(), &phi) < 1e-14);
    assert!(distance(&wavelet_function(&low, &high, 1).unwrap(), &psi) < 1e-14);
}

#[test]
fn padding_delays_a_function_and_scale_does_not_matter() {
    let hat = scaling_function(&numbers("0 -3 -6 -3 0"), 1).unwrap();
    assert_eq!(hat, numbers("0 0 0 0.5 1 0.5 0 0 0"));
    assert_eq!(scaling_function(&numbers("0 1 1 0"), 1).unwrap(), numbers("0 0 1 1 0 0 0"));
}

#[test]
fn the_cascade_tends_to_the_true_values() {
    let [low, high] = synthesis("db4");
    let errors = |levels| {
        let phi = scaling_function(&low, levels).unwrap();
        let psi = wavelet_function(&low, &high, levels).unwrap();
        distance(&cascade(&low, &low, levels), &phi)
            .max(distance(&cascade(&low, &high, levels), &psi))
    };
    // The error halves with each level.
    assert!(errors(12) < 0.01);
    assert_near(errors(11) / errors(12), 2.0, 0.05);
    assert_eq!(cascade(&[1.0, 1.0], &[1.0, -1.0], 2), [1.0, 1.0, -1.0, -1.0]);
}

#[test]
fn there_are_no_true_values_without_a_single_solution() {
    for low in ["7 7 1 -1", "-1 2 6 2 -1", "1 -1", "2"] {
        assert_eq!(scaling_function(&numbers(low), 2), None, "{low}");
    }
}
