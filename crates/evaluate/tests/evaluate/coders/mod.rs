//! The coders, on a photograph, an electrocardiogram and noise.

mod edges;
mod figures;
mod quality;
mod streams;

use banksmith_design::boundary::{Bounded, Rule};
use banksmith_design::wavelet;
use banksmith_evaluate::coders::{Coder, psnr};
use banksmith_evaluate::{Ideal, Plane, Transform};

const CODERS: [Coder; 3] = [Coder::Spiht, Coder::RateDistortion, Coder::BlockTree];

fn ideal(name: &str, rule: Rule, levels: usize, dimensions: usize) -> Ideal {
    Ideal::new(Bounded::new(&wavelet(name).unwrap(), rule).unwrap(), levels, dimensions)
}

/// The middle of the photograph, which has 512 x 512 pixels.
fn camera(width: usize, height: usize) -> Plane {
    let file = include_bytes!("../../../../../examples/signals/camera.pgm");
    let rows = file[file.len() - 512 * 512..].chunks(512).skip(256 - height / 2).take(height);
    let pixels = rows.flat_map(|row| &row[256 - width / 2..][..width]);
    Plane { width, height, values: pixels.map(|&pixel| pixel.into()).collect() }
}

/// What a stream of at most this rate decodes to.
fn coded(coder: Coder, transform: &dyn Transform, samples: &Plane, rate: f64) -> Plane {
    let stream = coder.encode(transform, samples, rate).unwrap();
    assert!(8.0 * stream.len() as f64 <= rate * samples.values.len() as f64, "{coder:?} at {rate}");
    coder.decode(transform, &stream).unwrap()
}

fn decibels(coder: Coder, transform: &dyn Transform, samples: &Plane, rate: f64) -> f64 {
    psnr(samples, &coded(coder, transform, samples, rate), 255.0)
}
