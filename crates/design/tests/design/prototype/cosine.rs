use std::f64::consts::PI;

use banksmith_design::modulated::prototype::{Request, cosine};
use rand::Rng;

use super::{attenuation_db, correlation, decibels_down, kaiser_length, request};
use crate::common::seeded;

fn bank(prototype: &[f64], channels: usize) -> Vec<Vec<f64>> {
    let centre = (prototype.len() - 1) as f64 / 2.0;
    let tap = |k: usize, n: usize| {
        let frequency = (2 * k + 1) as f64 * PI / (2 * channels) as f64;
        let phase = if k.is_multiple_of(2) { PI / 4.0 } else { -PI / 4.0 };
        2.0 * prototype[n] * (frequency * (n as f64 - centre) + phase).cos()
    };
    (0..channels).map(|k| (0..prototype.len()).map(|n| tap(k, n)).collect()).collect()
}

/// The root of the energy of what an impulse comes back with besides itself, on the worst lane.
fn round_trip_error(prototype: &[f64], channels: usize) -> f64 {
    let (bank, length) = (bank(prototype, channels), prototype.len());
    let error = |lane: usize| {
        let mut output = vec![0.0; 2 * length];
        for filter in &bank {
            for time in (lane..length).step_by(channels) {
                for (n, tap) in filter.iter().rev().enumerate() {
                    output[time + n] += filter[time] * tap;
                }
            }
        }
        output[length - 1] -= 1.0;
        correlation(&output, &output, 0).sqrt()
    };
    (0..channels).map(error).fold(0.0, f64::max)
}

/// The length and the round trip's error of a prototype that keeps every other promise.
fn checked(request: &Request) -> (usize, f64) {
    let taps = cosine(request, &|_| ()).unwrap();
    let period = 2 * request.channels;
    let reached = attenuation_db(&taps, (1.0 + request.rolloff) * PI / period as f64);
    assert!(reached >= request.stopband_db, "{request:?} reaches {reached}");
    assert_eq!(taps.len() % period, 0);
    assert!((correlation(&taps, &taps, 0) - 0.5).abs() < 1e-14);
    (taps.len(), round_trip_error(&taps, request.channels))
}

#[test]
fn eight_channels_reconstruct_exactly() {
    let request = request(8, 60.0, 1.0);
    let (length, error) = checked(&request);
    assert!(error < 1e-12, "{error}");
    // The window only nearly reconstructs. Exactness takes half of the freedom of the taps.
    assert!(length as f64 <= 1.6 * kaiser_length(&request, 16), "{length}");
}

#[test]
fn filters_are_orthonormal_to_each_other_and_their_shifts() {
    let bank = bank(&cosine(&request(4, 45.0, 0.7), &|_| ()).unwrap(), 4);
    for (k, a) in bank.iter().enumerate() {
        for (l, b) in bank.iter().enumerate() {
            for lag in (0..a.len()).step_by(4) {
                assert!((correlation(a, b, lag) - f64::from(k == l && lag == 0)).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn exactness_reaches_100_db() {
    for channels in [2, 4] {
        let (length, error) = checked(&request(channels, 100.0, 1.0));
        assert!(error < 1e-12 && length <= 26 * channels, "{length} taps, {error}");
    }
}

#[test]
fn odd_channels_never_take_more_taps_for_less_attenuation() {
    let lengths = [30.0, 35.0, 50.0].map(|stopband_db| checked(&request(3, stopband_db, 1.0)).0);
    assert!(lengths.is_sorted(), "{lengths:?}");
}

#[test]
fn beyond_exactness_the_error_is_as_far_down_as_the_stopband() {
    for request in [
        request(3, 80.0, 1.0),
        request(15, 50.0, 1.0),
        request(5, 40.0, 0.5),
        request(4, 120.0, 1.0),
    ] {
        let (length, error) = checked(&request);
        assert!(decibels_down(error) > request.stopband_db, "{request:?}: {error}");
        let period = 2 * request.channels;
        assert!((length - period) as f64 <= 1.1 * kaiser_length(&request, period), "{length}");
    }
}

#[test]
fn a_given_length_is_kept() {
    for taps in [24, 160] {
        let (length, error) = checked(&Request { taps: Some(taps), ..request(2, 40.0, 1.0) });
        assert!(length == taps && error < 1e-12, "{length} taps, {error}");
    }
}

#[test]
fn random_even_banks_are_exact() {
    let mut rng = seeded(1);
    for _ in 0..5 {
        let channels = 2 * rng.random_range(1..=3);
        let request = request(channels, rng.random_range(20.0..55.0), rng.random_range(0.5..1.0));
        assert!(checked(&request).1 < 1e-12, "{request:?}");
    }
}
