//! Separation by two dictionaries.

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
