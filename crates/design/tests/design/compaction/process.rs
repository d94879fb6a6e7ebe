use std::f64::consts::PI;

use banksmith_design::Process;
use banksmith_math::convolve;

use super::{ar1, ar4, assert_all_near, assert_near, ecg, ma1, tones};
use crate::common::{noise, seeded};

#[test]
fn models_have_their_known_lags() {
    assert_all_near(&ar1(0.5).lags(4), &[4.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0], 1e-15);
    assert_all_near(&ma1(0.3).lags(4), &[1.0, 0.3, 0.0, 0.0], 1e-15);
    assert_near(ar4().variance(), 2.668785, 1e-6);
    assert_near(Process::autoregressive(&[-2.0, 1.0]).unwrap().variance(), 1.0 / 3.0, 1e-15);
}

#[test]
fn the_lags_are_the_transform_of_the_spectrum() {
    for process in [ar4(), ma1(-0.4)] {
        for (lag, value) in process.lags(12).into_iter().enumerate() {
            let omegas = (0..256).map(|n| PI * (f64::from(n) + 0.5) / 256.0);
            let sum: f64 = omegas.map(|w| process.spectrum(w) * (w * lag as f64).cos()).sum();
            assert_near(sum / 256.0, value, 1e-12);
        }
    }
}

#[test]
fn given_lags_continue_as_their_model_does() {
    for model in [ar4(), ecg()] {
        let copy = Process::from_autocorrelation(model.known_lags()).unwrap();
        assert_all_near(&copy.lags(100), &model.lags(100), 1e-9 * model.variance());
    }
}

#[test]
fn burgs_estimate_finds_a_model_behind_an_offset() {
    let mut state = 0.0;
    let step = |sample: f64| {
        state = 0.8 * state + sample;
        state + 100.0
    };
    let samples: Vec<f64> = noise(&mut seeded(3), 20_000).into_iter().map(step).collect();
    let lags = Process::of_signal(&samples, 4).unwrap().lags(8);
    assert_all_near(&lags.iter().map(|lag| 3.0 * lag).collect::<Vec<_>>(), &ar1(0.8).lags(8), 0.1);
}

#[test]
fn predictable_signals_keep_bounded_lags_and_positive_variances() {
    let signal = |sample: fn(f64) -> f64| {
        Process::of_signal(&(0..1000).map(f64::from).map(sample).collect::<Vec<_>>(), 32).unwrap()
    };
    let differences = (0..8).fold(vec![1.0], |taps, _| convolve::<f64>(&taps, &[0.5, -0.5]));
    for process in [tones(), signal(|n| n), signal(|n| n % 2.0), signal(|n| (n / 200.0).sin())] {
        assert!(process.lags(1024).iter().all(|lag| lag.abs() <= process.variance()));
        assert!(process.variance_after(&differences) > 0.0);
    }
    let expected = |n| 0.5 * (0.3 * f64::from(n)).cos() + 0.125 * (1.9 * f64::from(n)).cos();
    assert_all_near(&tones().lags(16), &(0..16).map(expected).collect::<Vec<_>>(), 0.02);
}

#[test]
fn what_is_no_process_is_refused() {
    for values in [&[][..], &[0.0], &[f64::NAN], &[1.0, f64::NAN], &[1.0, f64::INFINITY]] {
        assert_eq!(Process::autoregressive(values).unwrap_err().parameter, "ar");
        assert_eq!(Process::moving_average(values).unwrap_err().parameter, "ma");
        assert_eq!(Process::from_autocorrelation(values).unwrap_err().parameter, "autocorrelation");
        assert!(Process::of_signal(values, 4).is_none());
    }
    assert!(Process::autoregressive(&[1.0, -2.5, 0.9]).is_err());
    assert!(Process::of_signal(&[0.1; 50], 4).is_none());
    let fix = Process::from_autocorrelation(&[1.0, 0.9, 0.0]).unwrap_err().fix;
    assert!(fix.contains("lag 2 must lie between 0.620000 and 1.000000"), "{fix}");
}
