//! Steps, bits and gains.

use std::f64::consts::TAU;

use banksmith_coding::{MOST_BITS, allocate, distortion, loading, wiener_gain};

use crate::{assert_near, white};

/// The error of a saturating quantiser, by the midpoint rule.
fn integrated_error(bits: u32, step: f64) -> f64 {
    let (half, width) = (f64::from(1 << (bits - 1)), step / f64::from(1 << (12 - bits)));
    let term = |n: i32| {
        let x = (f64::from(n) + 0.5) * width;
        let error = x - step * (x / step).round().clamp(-half, half - 1.0);
        error * error * libm::exp(-x * x / 2.0) / TAU.sqrt() * width
    };
    let reach = (6.0 / width) as i32;
    (-reach..reach).map(term).sum()
}

#[test]
fn no_other_step_does_better() {
    for bits in [1, 2, 4, 6, 7] {
        let [below, at, above] =
            [0.98, 1.0, 1.02].map(|it| integrated_error(bits, it * loading(bits)));
        assert!(at < below && at < above, "{bits}");
        assert_near(at / distortion(bits), 1.0, 1e-3);
    }
    for bits in 8..64 {
        assert!((0.5..0.55).contains(&(loading(bits + 1) / loading(bits))), "{bits}");
    }
    assert_eq!([loading(0), loading(u32::MAX)], [loading(1), loading(64)]);
}

#[test]
fn no_allocation_within_the_budget_has_less_noise() {
    let distortions: Vec<f64> = (0..=MOST_BITS).map(distortion).collect();
    let rates = [[0.25, 0.25, 0.5], [1.0 / 3.0; 3], [0.13, 0.31, 0.56]];
    for (draw, rates) in white(240, 8).chunks(4).zip(rates.iter().cycle()) {
        let variances = [0, 1, 2].map(|band| libm::exp(2.0 * draw[band]));
        let budget = (8.0 * draw[3].abs()).round().min(12.0) / 4.0;
        let noise = |bits: &[u32]| {
            let (mut spent, mut noise) = (0.0, 0.0);
            for band in 0..3 {
                spent += rates[band] * f64::from(bits[band]);
                noise += rates[band] * variances[band] * distortions[bits[band] as usize];
            }
            if spent <= budget + 1e-12 { noise } else { f64::INFINITY }
        };
        let all = (0..1000).map(|n| noise(&[n / 100, n / 10 % 10, n % 10]));
        let least = all.fold(f64::INFINITY, f64::min);
        assert!(noise(&allocate(&variances, rates, budget)) <= least * (1.0 + 1e-12));
    }
}

#[test]
fn allocation_copes_with_extremes() {
    assert_eq!(allocate(&[1.0, 0.0, 1e-9], &[0.25, 0.25, 0.5], f64::INFINITY), [24, 0, 24]);
    assert_eq!(allocate(&[f64::NAN, -1.0, f64::INFINITY], &[1.0; 3], 5.0), [0, 0, 5]);
    for budget in [0.0, -1.0, f64::NAN] {
        assert_eq!(allocate(&[1.0, 2.0], &[0.5; 2], budget), [0, 0]);
    }
    assert!(allocate(&[], &[], 1.0).is_empty());
    let alike = allocate(&[1.0; 100], &[0.01; 100], 4.3);
    assert!(alike.iter().sum::<u32>() == 430 && alike.iter().all(|bits| (4..=5).contains(bits)));
}

#[test]
fn a_wiener_gain_is_the_signal_s_share_of_the_power() {
    assert_eq!([wiener_gain(3.0, 1.0), wiener_gain(2.0, 0.0)], [0.75, 1.0]);
    assert_eq!([wiener_gain(0.0, 0.0), wiener_gain(-1.0, 1.0)], [0.0, 0.0]);
}
