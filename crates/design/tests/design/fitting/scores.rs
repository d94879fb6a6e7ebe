use std::f64::consts::PI;

use banksmith_design::Process;
use banksmith_design::paraunitary::fit::{ideal_variances, klt_variances, scores};

use super::{Scores, ar4, assert_near};
use crate::common::{noise, seeded};

#[test]
fn the_bounds_of_an_ar4_process() {
    assert_near(ar4().variance(), 2.668785, 1e-6);
    let klt = Scores {
        variances: [6.26828, 2.33735, 1.16019, 0.90932],
        gain_db: 1.2903,
        partial_sums: [0.58718, 0.80614, 0.91482, 1.0],
        wiener: [0.64403, 1.38933],
        dmt: 18194.4,
    };
    klt.check(&klt_variances(&ar4(), 4), 1e-3, 2e-4);
    let ideal = Scores {
        variances: [8.37667, 1.58545, 0.43625, 0.27677],
        gain_db: 3.7504,
        partial_sums: [0.78469, 0.93321, 0.97407, 1.0],
        wiener: [0.50677, 1.12372],
        dmt: 7670.0,
    };
    ideal.check(&ideal_variances(&ar4(), 4), 1e-3, 2e-4);
}

#[test]
fn the_power_of_a_symbol_in_unit_noise() {
    for (bits, power) in [(0, 0.0), (2, 183.8197), (3, 778.3544), (4, 3161.9178), (5, 12706.6751)] {
        assert_near(scores::dmt_power(&[1.0], &[bits], 1e-9), power, 1e-6 * power);
    }
}

#[test]
fn the_ideal_bands_of_a_sharp_ar1_process_are_its_integrals() {
    for (pole, channels) in [(0.999_f64, 8), (-0.999, 5), (0.999_999, 32)] {
        let process = Process::autoregressive(&[1.0, -pole]).unwrap();
        let ratio = (1.0 + pole.abs()) / (1.0 - pole.abs());
        let above = |band: usize| {
            let (sin, cos) = (PI / 2.0 * band as f64 / channels as f64).sin_cos();
            2.0 / PI * cos.atan2(ratio * sin) * process.variance() * channels as f64
        };
        for (band, variance) in ideal_variances(&process, channels).into_iter().enumerate() {
            assert_near(variance / (above(band) - above(band + 1)), 1.0, 1e-6);
        }
    }
}

#[test]
fn the_ideal_bands_of_line_spectra_hold_all_the_power_and_beat_the_klt() {
    let hiss = noise(&mut seeded(1), 3000);
    let pulses = |n: f64| (-((n % 61.0 - 30.0) / 3.0).powi(2)).exp();
    let tones = |n: f64| (0.3 * n).sin() + 0.01 * (2.1 * n).sin();
    let mut processes =
        vec![Process::moving_average(&[1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0]).unwrap()];
    for (signal, level) in [(&pulses as &dyn Fn(f64) -> f64, 1e-4), (&tones, 1e-4)] {
        let samples: Vec<f64> =
            (0..).zip(&hiss).map(|(n, e)| signal(n.into()) + level * e).collect();
        processes.extend(Process::of_signal(&samples, 32));
    }
    for process in processes {
        let (ideal, klt) = (ideal_variances(&process, 8), klt_variances(&process, 8));
        assert_near(ideal.iter().sum::<f64>() / 8.0 / process.variance(), 1.0, 1e-5);
        assert!(ideal.is_sorted_by(|a, b| a >= b) && ideal[7] > 0.0);
        assert!(scores::coding_gain_db(&ideal) > scores::coding_gain_db(&klt));
    }
}
