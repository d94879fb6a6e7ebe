use std::f64::consts::PI;
use std::sync::Mutex;

use banksmith_design::modulated::prototype::{Request, channeliser};
use rand::Rng;

use super::{attenuation_db, correlation, decibels_down, kaiser_length, request};
use crate::common::seeded;

/// A prototype that keeps every promise.
fn checked(request: &Request) -> Vec<f64> {
    let taps = channeliser(request, &|_| ()).unwrap();
    let Request { channels, stopband_db, rolloff, .. } = *request;
    let reached = attenuation_db(&taps, (1.0 + rolloff) * PI / channels as f64);
    assert!(reached >= stopband_db, "{request:?} reaches {reached}");
    assert!((taps.iter().sum::<f64>() - 1.0).abs() < 1e-14);
    let lags = (channels..taps.len()).step_by(channels).map(|lag| correlation(&taps, &taps, lag));
    let error = 2.0 * lags.map(f64::abs).sum::<f64>() / correlation(&taps, &taps, 0);
    assert!(decibels_down(error) >= stopband_db, "{request:?} errs by {error}");
    taps
}

#[test]
fn sixteen_channels_are_about_as_short_as_a_kaiser_window_that_does_not_reconstruct() {
    let request = request(16, 70.0, 0.5);
    let length = checked(&request).len();
    assert!(length as f64 <= 1.1 * kaiser_length(&request, 16), "{length}");
}

#[test]
fn a_bank_decimated_by_half_its_channels_returns_an_impulse() {
    let taps = checked(&request(6, 60.0, 0.5));
    let (length, gain) = (taps.len(), 2.0 * correlation(&taps, &taps, 0));
    for lane in 0..3 {
        let mut output = vec![0.0; 2 * length];
        for channel in 0..6 {
            for time in (lane..length).step_by(3) {
                for (n, tap) in taps.iter().enumerate() {
                    let turns =
                        f64::from(channel) * ((time + n) as f64 - (length - 1) as f64) / 6.0;
                    output[time + n] += taps[time] * tap * (2.0 * PI * turns).cos() / gain;
                }
            }
        }
        output[length - 1] -= 1.0;
        assert!(decibels_down(correlation(&output, &output, 0).sqrt()) > 60.0);
    }
}

#[test]
fn the_limits_of_attenuation_are_met() {
    for stopband_db in [20.0, 120.0] {
        checked(&request(3, stopband_db, 1.0));
    }
}

#[test]
fn a_stopband_of_one_frequency_takes_two_taps() {
    for stopband_db in [20.0, 70.0, 120.0] {
        assert_eq!(checked(&request(2, stopband_db, 1.0)), [0.5, 0.5]);
    }
}

#[test]
fn a_given_length_is_kept() {
    for taps in [40, 41, 150, 151] {
        assert_eq!(checked(&Request { taps: Some(taps), ..request(4, 50.0, 0.8) }).len(), taps);
    }
}

#[test]
fn progress_rises_to_one() {
    let shares = Mutex::new(Vec::new());
    channeliser(&request(4, 40.0, 0.5), &|share| shares.lock().unwrap().push(share)).unwrap();
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted() && shares[0] == 0.0 && shares.ends_with(&[1.0]), "{shares:?}");
}

#[test]
fn random_requests_are_met_in_about_kaisers_length() {
    let mut rng = seeded(2);
    for _ in 0..8 {
        let channels = rng.random_range(2..=7);
        let request = request(channels, rng.random_range(30.0..90.0), rng.random_range(0.4..1.0));
        let length = checked(&request).len();
        assert!(length as f64 <= 1.15 * kaiser_length(&request, channels), "{request:?}: {length}");
    }
}

#[test]
fn a_length_far_from_the_estimate_is_found() {
    checked(&request(2, 20.0, 0.03));
}
