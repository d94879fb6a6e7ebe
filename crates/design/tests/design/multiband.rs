//! Lattices of integer vectors, ladders and modulated banks, against exact algebra.

use std::f64::consts::{PI, TAU};

use banksmith_design::measures::{attenuation_db, is_paraunitary};
use banksmith_design::modulated::{self, Modulated, Modulation, phasor, prototype};
use banksmith_design::paraunitary::fit::{self, Greedy, Method, Start, Variant, scores};
use banksmith_design::paraunitary::{Householder, Paraunitary};
use banksmith_design::{Bank, Output, Process, deviation, frame, reference, rounded};
use banksmith_math::Rational;
use nalgebra::DMatrix;
use num_traits::One;

use crate::common::{noise, seeded};

fn in_order(size: usize) -> Vec<Output> {
    (0..size).map(|lane| Output { lane, gain: One::one() }).collect()
}

fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

/// By plain convolution in rationals.
fn assert_returns_exactly(bank: &Bank) {
    let delay = bank.round_trip().delay;
    let signal: Vec<Rational> =
        (0..delay + 2 * bank.lanes()).map(|n| whole((n * n % 17) as i64 - 8)).collect();
    let back = reference::synthesise(bank, &reference::analyse(bank, &signal));
    assert_eq!(back[delay..signal.len()], signal[..signal.len() - delay]);
}

#[test]
fn integer_vectors_give_the_taps_and_the_gain_of_exact_algebra() {
    // The column of F = V2 V1 is a row of its transpose, in which the input meets V2 first.
    let bank =
        Householder::new(vec![vec![4, -1, 0, 2], vec![1, 2, -1, 3]], Vec::new(), in_order(4))
            .unwrap()
            .bank();
    let column = [[86, 10, 21, -167], [197, -2, -21, 151], [32, -8, 0, 16]];
    for (lane, taps) in bank.analysis_matrix()[0].iter().enumerate() {
        assert!(taps.iter().cloned().eq(column.iter().map(|beat| whole(beat[lane]) / whole(315))));
    }
    assert!(is_paraunitary(bank.analysis()));
    assert_returns_exactly(&bank);
    let mut nudged = bank.analysis().to_vec();
    nudged[2][11] += Rational::new(1.into(), (1u64 << 62).into());
    assert!(!is_paraunitary(&nudged));
}

#[test]
fn sixteenths_keep_the_coding_gain_only_if_their_lengths_are_divided_out() {
    let source = Process::autoregressive(&[
        1.0,
        0.16056548782685542,
        -0.821927905939069,
        0.25747822175380736,
        0.585225,
    ])
    .unwrap();
    let grid: Vec<f64> = (0..256).map(|n| PI * (f64::from(n) + 0.5) / 256.0).collect();
    let method = Method { variant: Variant::Fast, feedback: true, real: true };
    let mut greedy =
        Greedy::new(&fit::principal_component_target(&source, 4, &grid), 9, Start::Cosine, method);
    for _ in 0..100 {
        greedy.sweep();
    }
    let published = [
        [-5, 8, 10, 9],
        [6, 11, -10, -3],
        [-2, 12, -1, -10],
        [7, -3, -5, 13],
        [1, -8, -8, 11],
        [10, 8, 9, 2],
        [13, 1, 3, -9],
        [-3, 14, -4, -6],
        [10, -9, 9, -2],
    ];
    for (vector, published) in greedy.vectors().iter().zip(published) {
        let sign = (vector[0].re * f64::from(published[0])).signum();
        assert!(vector.iter().map(|entry| (sign * 16.0 * entry.re).round() as i32).eq(published));
    }
    let cascade = greedy.bank();
    let sixteenths: Vec<_> = cascade
        .vectors()
        .iter()
        .map(|vector| vector.map(|entry| (16.0 * entry).round() / 16.0))
        .collect();
    let filters = Paraunitary::new(sixteenths.clone(), cascade.mixing().clone()).filters();
    let variances: Vec<f64> = filters.iter().map(|taps| source.variance_after(taps)).collect();
    assert!((scores::coding_gain_db(&variances) - 3.0907).abs() < 0.01);

    let mut matrices = vec![cascade.mixing().clone()];
    for vector in sixteenths.iter().rev() {
        let moved: Vec<DMatrix<f64>> =
            matrices.iter().map(|matrix| matrix * vector * vector.transpose()).collect();
        matrices.push(DMatrix::zeros(4, 4));
        for (delay, moved) in moved.iter().enumerate() {
            matrices[delay] -= moved;
            matrices[delay + 1] += moved;
        }
    }
    let bounds = frame::bounds(&banksmith_design::filters_of(&matrices), 4);
    assert!(((bounds.upper - 1.0).max(1.0 - bounds.lower) - 0.35).abs() < 0.01, "{bounds:?}");
}

#[test]
fn shortened_cascades_stay_near_and_reconstruct_exactly() {
    let mut rng = seeded(8);
    for (size, degree, allowed) in [(2, 4, 1e-2), (3, 0, 1e-8), (4, 3, 2.5e-3), (7, 1, 0.1)] {
        let angles: Vec<_> = (0..=degree)
            .map(|_| noise(&mut rng, size * (size - 1) / 2).iter().map(|own| PI * own).collect())
            .collect();
        let cascade = Paraunitary::from_givens(size, &angles).unwrap();
        assert!(deviation(&cascade.ladder().filters(), &cascade.filters(), None) < 1e-25);
        let [lattice, ladder] = [
            cascade.shortened(allowed, None).unwrap().bank(),
            cascade.ladder().shortened(allowed, None).unwrap().bank(),
        ];
        assert!(is_paraunitary(lattice.analysis()));
        for bank in [lattice, ladder] {
            assert!(deviation(&rounded(bank.analysis()), &cascade.filters(), None) <= allowed);
            assert_returns_exactly(&bank);
        }
        assert_eq!(cascade.shortened(0.0, None).unwrap_err().parameter, "deviation");
    }
}

#[test]
fn the_sine_window_gives_malvars_lapped_transform_and_a_tight_channeliser() {
    let window = |taps: usize| -> Vec<f64> {
        (0..taps)
            .map(|n| {
                phasor((2 * n + 1).min(2 * taps - 2 * n - 1) as i64, 4 * taps)[1]
                    / (taps as f64).sqrt()
            })
            .collect()
    };
    let fourier = |is_complex| Modulation::Fourier { channels: 6, is_complex, frames: 2 };
    for (modulation, taps, delay) in [
        (Modulation::Cosine { channels: 5 }, 10, 5),
        (fourier(false), 6, 6),
        (fourier(true), 6, 12),
    ] {
        let trip = Modulated::new(modulation, window(taps)).unwrap().bank().round_trip();
        assert!(trip.delay == delay && trip.error < 1e-14, "{modulation:?}: {trip:?}");
    }
    assert!(Modulated::new(fourier(true), vec![1.0, 2.0, 3.0, 3.0, 2.0, 1.5]).is_none());
}

#[test]
fn a_shifted_boxcar_has_its_first_side_lobe_13_decibels_down() {
    let [real, imaginary] = [f64::cos, f64::sin]
        .map(|part| (0..64).map(|n| part(TAU * -0.3 * f64::from(n))).collect::<Vec<_>>());
    assert!((attenuation_db([&real, &imaginary], -0.3, 1.0 / 64.0) - 13.26).abs() < 0.02);
    assert!(attenuation_db([&real, &imaginary], 0.3, 1.0 / 64.0) < 0.01);
}

#[test]
fn short_taps_keep_an_oversampled_channelisers_stopband_and_round_trip() {
    for (channels, stopband_db, rolloff) in [(2, 50.0, 0.5), (6, 70.0, 1.0), (16, 60.0, 0.5)] {
        let request =
            prototype::Request { channels, stopband_db: stopband_db + 0.7, rolloff, taps: None };
        let modulation = Modulation::Fourier { channels, is_complex: false, frames: 2 };
        let edge = (1.0 + rolloff) / (2 * channels) as f64;
        let taps = modulated::shortened(
            &prototype::oversampled(&request, &|_| ()).unwrap(),
            modulation,
            edge,
            stopband_db,
        );
        assert!(
            taps.iter().all(|tap| (tap * f64::from(1 << 24)).fract() == 0.0)
                && taps.iter().sum::<f64>() == 1.0
        );
        assert!(attenuation_db([&taps, &[]], 0.0, edge) >= stopband_db);
        let error = Modulated::new(modulation, taps).unwrap().bank().round_trip().error;
        assert!(20.0 * error.log10() <= 10.0 - stopband_db, "{channels} channels: {error}");
    }
}
