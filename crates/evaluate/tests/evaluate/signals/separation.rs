//! Separation by two dictionaries.

use std::f64::consts::PI;

use banksmith_design::vector::{add_scaled, dot};
use banksmith_evaluate::signals::{coherence, separate, snr_db};
use banksmith_evaluate::{Band, Plane, Transform};

use super::{Cosines, periodic, signal, sum};

/// A transform with samples of 8 unsigned bits, and whole coefficients.
struct Bytes<'a>(&'a dyn Transform);

fn rounded(plane: &Plane, [least, most]: [f64; 2]) -> Plane {
    Plane { values: plane.values.iter().map(|x| x.round().clamp(least, most)).collect(), ..*plane }
}

impl Transform for Bytes<'_> {
    fn bands(&self) -> &[Band] {
        self.0.bands()
    }

    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]> {
        self.0.sizes(size)
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        let bands = self.0.analyse(&rounded(samples, [0.0, 255.0]));
        bands.iter().map(|band| rounded(band, [-2048.0, 2047.0])).collect()
    }

    fn synthesise(&self, bands: &[Plane], size: [usize; 2]) -> Plane {
        rounded(&self.0.synthesise(bands, size), [0.0, 255.0])
    }
}

#[test]
fn clicks_and_a_tone_come_apart_in_doubles_and_in_bytes() {
    let tone = signal(256, |n| 50.0 * libm::sin(1.3 * n));
    let clicks = signal(256, |n| if n % 70.0 == 30.0 { 190.0 } else { 60.0 });
    let (mixture, cosines) = (rounded(&sum(&clicks, 1.0, &tone), [0.0, 255.0]), Cosines::new(32));
    for name in ["haar", "bior2.2"] {
        let octaves = periodic(name, 3);
        let pairs: [[&dyn Transform; 2]; 2] =
            [[&octaves, &cosines], [&Bytes(&octaves), &Bytes(&cosines)]];
        for transforms in pairs {
            let [first, second] = separate(transforms, &mixture, [1.0; 2], 30).unwrap();
            assert!(snr_db(&mixture, &sum(&first, 1.0, &second)) > 250.0);
            assert!(snr_db(&tone, &second) > 15.0, "{name}");
        }
    }
}

/// An orthonormal basis, as one band.
struct Basis(Vec<Vec<f64>>, Vec<Band>);

impl Basis {
    /// 27 levels at the rate 6/7, with ideal filters: a DCT-IV, and another on each band of it.
    fn rational(length: usize) -> Self {
        let cosine = |k: usize, size: usize| {
            let (scale, pace) = ((2.0 / size as f64).sqrt(), PI * (k as f64 + 0.5) / size as f64);
            signal(size, |n| scale * libm::cos(pace * (n + 0.5))).values
        };
        let spectrum = Self((0..length).map(|k| cosine(k, length)).collect(), Vec::new());
        let edge =
            |level| (length as f64 * libm::pow(6.0 / 7.0, f64::from(level))).round() as usize;
        let edges: Vec<usize> = (0..=27).map(edge).chain([0]).collect();
        let mut wavelets = Vec::new();
        for band in edges.windows(2) {
            let (first, size) = (band[1], band[0] - band[1]);
            let wavelet = |k| spectrum.combined(&[vec![0.0; first], cosine(k, size)].concat());
            wavelets.extend((0..size).map(wavelet));
        }
        Self(wavelets, Cosines::new(2).1[..1].to_vec())
    }

    fn combined(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.0.len()];
        let terms = self.0.iter().zip(coefficients).filter(|(_, factor)| **factor != 0.0);
        terms.for_each(|(row, &factor)| add_scaled(&mut sum, factor, row));
        sum
    }
}

impl Transform for Basis {
    fn bands(&self) -> &[Band] {
        &self.1
    }

    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]> {
        vec![size]
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        vec![Plane::signal(self.0.iter().map(|row| dot(row, &samples.values)).collect())]
    }

    fn synthesise(&self, bands: &[Plane], _: [usize; 2]) -> Plane {
        Plane::signal(self.combined(&bands[0].values))
    }
}

/// Nguyen's table 5.1, which states no length. The result depends on it: 512 samples give far less.
#[test]
fn a_chirp_is_freed_from_a_tone() {
    let chirp = signal(256, |n| libm::cos(PI * n * n / 512.0));
    let tone = signal(256, |n| libm::cos(0.045 * PI * n));
    let (haar, rational) = (periodic("haar", 3), Basis::rational(256));
    let mut last = 0.0;
    for (sir_db, published) in [(-13.0, 9.28), (-8.0, 10.6), (-3.0, 12.01), (2.0, 12.8)] {
        let mixture = sum(&chirp, libm::exp10(-sir_db / 20.0), &tone);
        let [found, _] = separate([&haar, &rational], &mixture, [1.0, 2.5], 100).unwrap();
        let snr = snr_db(&chirp, &found);
        assert!(snr > last && (snr - published).abs() < 1.5, "{sir_db}: {snr}");
        last = snr;
    }
}

#[test]
fn coherence_falls_as_the_quality_factors_part() {
    assert_eq!([coherence(1.5, 7.5), coherence(7.5, 1.5), coherence(2.0, 2.0)], [0.5, 0.5, 1.0]);
}

#[test]
fn a_constant_stays_whole_and_bad_requests_are_refused() {
    let (haar, constant) = (periodic("haar", 2), signal(32, |_| 5.0));
    let run = |weights, iterations| separate([&haar, &haar], &constant, weights, iterations);
    assert_eq!(run([1.0; 2], 3).unwrap()[0], constant);
    for weights in [[0.0, 1.0], [-1.0; 2], [1.0, f64::NAN], [f64::INFINITY; 2]] {
        assert_eq!(run(weights, 3).unwrap_err().parameter, "weights");
    }
    assert_eq!(run([1.0; 2], usize::MAX).unwrap_err().fix, "use 1000");
}
