//! Denoising, separation and best bases, and the transforms that they are tried on.

mod bases;
mod denoising;
mod octaves;
mod separation;

use banksmith_cosine::{Bell, LocalCosine};
use banksmith_design::boundary::{Bounded, Rule as Boundary};
use banksmith_design::wavelet;
use banksmith_evaluate::signals::with_noise;
use banksmith_evaluate::{Band, Ideal, Plane, Transform};

fn ideal(name: &str, boundary: Boundary, levels: usize, dimensions: usize) -> Ideal {
    Ideal::new(Bounded::new(&wavelet(name).unwrap(), boundary).unwrap(), levels, dimensions)
}

fn periodic(name: &str, levels: usize) -> Ideal {
    ideal(name, Boundary::Periodization, levels, 1)
}

fn signal(length: usize, at: impl Fn(f64) -> f64) -> Plane {
    Plane::signal((0..length).map(|n| at(n as f64)).collect())
}

fn sum(a: &Plane, factor: f64, b: &Plane) -> Plane {
    Plane { values: a.values.iter().zip(&b.values).map(|(a, b)| a + factor * b).collect(), ..*a }
}

/// Of deviation 1.
fn noise(length: usize, seed: u64) -> Plane {
    let carrier = signal(length, |n| 1.0 - 2.0 * (n % 2.0));
    sum(&with_noise(&carrier, 0.0, seed), -1.0, &carrier)
}

fn ecg() -> Plane {
    let text = include_str!("../../../../../examples/signals/ecg.csv");
    Plane::signal(text.lines().map(|line| line.parse().unwrap()).collect())
}

/// Local cosines, as a transform of high quality factor whose bands have no paths.
struct Cosines(LocalCosine, Vec<Band>);

impl Cosines {
    fn new(block: usize) -> Self {
        let band = |k: usize| Band {
            name: k.to_string(),
            path: Vec::new(),
            weight: 1.0,
            noise_gain: 1.0,
            is_lowest: k == 0,
            imaginary: None,
        };
        Self(LocalCosine::new(block, Bell::Sine).unwrap(), (0..block).map(band).collect())
    }
}

impl Transform for Cosines {
    fn bands(&self) -> &[Band] {
        &self.1
    }

    fn sizes(&self, [width, _]: [usize; 2]) -> Vec<[usize; 2]> {
        vec![[width / self.1.len(), 1]; self.1.len()]
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        self.0.analyse(&samples.values).into_iter().map(Plane::signal).collect()
    }

    fn synthesise(&self, bands: &[Plane], _: [usize; 2]) -> Plane {
        let bands: Vec<_> = bands.iter().map(|band| band.values.clone()).collect();
        Plane::signal(self.0.synthesise(&bands))
    }
}
