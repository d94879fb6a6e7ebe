//! Predictors, the coders of Makur and Arunkumar's Table III, and samples of a process.

use std::f64::consts::PI;

use banksmith_coding::{
    Coder, band_autocorrelation, coding_gain_db, half_whitening, is_stable, predictor, realisation,
};
use banksmith_design::compaction::filter::Quadrature;
use banksmith_design::vector::dot;
use banksmith_design::{Process, rounded, wavelet};

use crate::{alternated, ar1, assert_all_near, assert_near};

fn gains(bands: &[Vec<f64>], order: usize) -> [f64; 3] {
    [Coder::Orthonormal, Coder::HalfWhitening { order }, Coder::FullWhitening { order }]
        .map(|coder| coding_gain_db(bands, coder).unwrap())
}

fn estimated_lag(samples: &[f64], lag: usize) -> f64 {
    dot(samples, &samples[lag..]) / (samples.len() - lag) as f64
}

#[test]
fn ideal_coders_gain_as_in_table_3() {
    let process = ar1(0.95);
    let band = |edge: f64| {
        let omegas: Vec<f64> = (0..512).map(|n| PI * (f64::from(n) + 0.5) / 512.0).collect();
        let powers: Vec<f64> = omegas.iter().map(|at| process.spectrum(edge + at / 2.0)).collect();
        let cosines = |lag| omegas.iter().map(move |at| libm::cos(at * f64::from(lag)) / 512.0);
        (0..64).map(|lag| dot(&powers, &cosines(lag).collect::<Vec<_>>())).collect()
    };
    assert_all_near(&gains(&[band(0.0), band(PI)], 32), &[5.96183, 8.16071, 10.10995], 0.005);
}

#[test]
fn finite_coders_gain_as_in_table_3() {
    let process = ar1(0.95);
    let of_bank = |low: &[f64]| {
        let band = |taps: &[f64]| band_autocorrelation(&process, taps, 2, 64);
        gains(&[band(low), band(&alternated(low))], 3)
    };
    let equiripple = [
        [0.3363422032, 0.69423997, 0.5583416064, 0.0051911794, -0.2527833094, -0.0271925708],
        [0.1389315627, 0.0123936694, -0.0782377079, -0.0010033281, 0.0485964385, -0.0235437801],
    ];
    let found = of_bank(&equiripple.concat());
    assert_all_near(&found, &[5.5653, 7.7584, 9.7848], 0.001);
    assert_all_near(&found, &[5.56, 7.75, 9.78], 0.01);
    let daubechies = rounded(wavelet("db6").unwrap().analysis());
    assert_all_near(&of_bank(&daubechies[0]), &[5.8651, 8.0491, 10.0742], 0.001);
    let best = Quadrature::of(&process.lags(12)).unwrap().filter().unwrap();
    assert_all_near(&of_bank(&best), &[5.9155, 8.0885, 10.0919], 0.001);
}

#[test]
fn half_whitening_alone_nears_its_ideal_gain() {
    let gain = coding_gain_db(&[ar1(0.95).lags(64)], Coder::HalfWhitening { order: 32 });
    assert_near(gain.unwrap(), 5.76632, 0.001);
}

#[test]
fn a_predictor_finds_an_autoregressive_model() {
    let process = Process::autoregressive(&[1.0, -1.2, 0.5]).unwrap();
    let found = predictor(&process.lags(8), 4).unwrap();
    assert_all_near(&found.taps, &[1.2, -0.5, 0.0, 0.0], 1e-7);
    assert_near(found.error_variance, 1.0, 1e-7);
    assert_near(found.noise_gain(), process.variance(), 1e-6);
    // The square root of this spectrum is that of one pole.
    let twice = Process::autoregressive(&[1.0, -1.6, 0.64]).unwrap();
    let half = half_whitening(&twice.lags(64), 2).unwrap();
    assert_all_near(&half.taps, &[0.8, 0.0], 1e-5);
    assert_near(half.error_variance, 1.0 / 0.36, 1e-4);
}

#[test]
fn singular_and_indefinite_lags_give_stable_predictors() {
    let tone: Vec<f64> = (0..64).map(|lag| libm::cos(0.3 * f64::from(lag))).collect();
    let short = realisation(&ar1(0.99), [100, 1], 5);
    let estimated = (0..64).map(|lag| estimated_lag(&short, lag)).collect();
    for lags in [tone, vec![1.0; 64], vec![0.0; 64], estimated] {
        // The square root of a line has almost no area, so half-whitening does little to a tone.
        for (found, share) in [(predictor(&lags, 6), 0.5), (half_whitening(&lags, 6), 1.0)] {
            let found = found.unwrap();
            assert!(found.taps.len() == 6 && is_stable(&found.taps));
            assert!((0.0..=share * lags[0]).contains(&found.error_variance), "{found:?}");
        }
    }
}

#[test]
fn stability_is_exact() {
    assert!(is_stable(&[]) && is_stable(&[1.5, -0.5 - f64::EPSILON]));
    assert!(!is_stable(&[1.5, -0.5]) && !is_stable(&[-1.0]) && !is_stable(&[f64::NAN]));
}

#[test]
fn impossible_predictors_are_refused() {
    for design in [predictor, half_whitening] {
        let parameter = |lags: &[f64], order| design(lags, order).unwrap_err().parameter;
        assert_eq!(parameter(&[1.0; 64], 33), "order");
        assert_eq!(parameter(&[1.0, 0.5], 2), "order");
        assert_eq!(parameter(&[], 0), "order");
        for lags in [[-1.0, 0.0], [0.0, 1.0], [1.0, 9.0], [1.0, f64::NAN], [f64::INFINITY, 1.0]] {
            assert_eq!(parameter(&lags, 1), "autocorrelation");
        }
    }
}

#[test]
fn a_realisation_has_its_process_s_lags() {
    let average = Process::moving_average(&[3.0, 3.0]).unwrap();
    for process in [Process::autoregressive(&[2.0, -1.2, 0.8]).unwrap(), average] {
        let samples = realisation(&process, [1 << 15, 1], 6);
        for (lag, expected) in process.lags(5).into_iter().enumerate() {
            assert_near(estimated_lag(&samples, lag), expected / process.variance(), 0.03);
        }
    }
}

#[test]
fn an_image_is_separable_and_stationary_from_its_edge() {
    // Each row is so short that a start from rest would show.
    let samples = realisation(&ar1(0.7), [3, 40_000], 7);
    let column = |x: usize| samples[x..].iter().step_by(3).copied().collect::<Vec<_>>();
    for (from, to, down) in [(0, 0, 0), (2, 2, 0), (0, 1, 0), (1, 1, 1), (0, 2, 1)] {
        let expected = libm::pow(0.7, (to - from + down) as f64);
        assert_near(dot(&column(from), &column(to)[down..]) / 4e4, expected, 0.04);
    }
    let small = |seed| realisation(&ar1(0.7), [3, 3], seed);
    assert!(small(1) == small(1) && small(1) != small(2));
    assert!(realisation(&ar1(0.7), [0, 3], 1).is_empty());
}
