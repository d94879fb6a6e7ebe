use banksmith_design::paraunitary::fit::Realisation;
use banksmith_design::{matrices_of, wavelet};
use banksmith_math::to_f64s;
use nalgebra::DMatrix;

use super::factor::cosine_modulated;
use super::{matrix, random_cascade};
use crate::common::{noise, seeded};

/// Checks that the model has this response and then none, and returns its states.
fn states(markov: &[DMatrix<f64>]) -> usize {
    let model = Realisation::minimal(markov);
    let mut state = model.b.clone();
    for expected in markov {
        assert!((&model.c * &state - expected).amax() < 1e-10);
        state = &model.a * state;
    }
    assert!(state.amax() < 1e-10);
    model.states()
}

#[test]
fn a_delayed_stage_has_three_states() {
    let markov = [matrix(&[[1, 2], [2, 4]], 5.0), matrix(&[[4, -2], [-2, 1]], 5.0)];
    let model = Realisation::minimal(&markov);
    assert_eq!((model.states(), model.rows, model.columns), (3, vec![0, 1, 2], vec![0, 1, 2]));
    assert_eq!(model.a, matrix(&[[0, 0, 2], [0, 0, -1], [0, 0, 0]], 2.0));
    assert_eq!(model.b, matrix(&[[1, 2], [2, 4], [4, -2]], 5.0));
    assert_eq!(model.c, matrix(&[[1, 0, 0], [0, 1, 0]], 1.0));
    assert_eq!(states(&markov[1..]), 1);
}

#[test]
fn the_states_of_a_bank_are_its_degree() {
    let coiflet =
        wavelet("coif17").unwrap().analysis().iter().map(|taps| to_f64s(taps)).collect::<Vec<_>>();
    assert_eq!(states(&matrices_of(&coiflet, 2)[1..]), 50);
    assert_eq!(states(&matrices_of(&cosine_modulated(8, 8), 8)[1..]), 28);
    assert_eq!(states(&random_cascade(4, 30, 6).matrices()[1..]), 30);
    assert_eq!(Realisation::minimal(&[]).states(), 0);
    assert_eq!(Realisation::minimal(&[DMatrix::zeros(2, 2)]).states(), 0);
}

#[test]
fn a_random_response_has_full_rank() {
    let mut rng = seeded(7);
    assert_eq!(states(&[0; 4].map(|_| DMatrix::from_vec(3, 2, noise(&mut rng, 6)))), 8);
}

#[test]
fn a_tolerance_sees_through_rounded_taps() {
    let round = |matrix: &DMatrix<f64>| matrix.map(|tap| (tap * 1e6).round() / 1e6);
    let markov: Vec<_> = random_cascade(4, 8, 8).matrices()[1..].iter().map(round).collect();
    assert!(Realisation::minimal(&markov).states() > 8);
    assert_eq!(Realisation::within(&markov, 1e-5).states(), 8);
}
