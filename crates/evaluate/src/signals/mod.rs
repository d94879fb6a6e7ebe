//! Denoising, peak picking, sparsity, separation and best bases, for signals and images.

mod cosines;
mod cost;
mod denoise;
mod noise;
mod packets;
mod peaks;
mod separate;
mod sparsity;

use banksmith_design::Refusal;

use crate::{Plane, Transform};
pub use cosines::{BestBlocks, best_local_cosines};
pub use cost::Cost;
pub use denoise::{Denoised, Rule, Shrink, denoise, shrink, thresholds};
pub use noise::{noise_deviation, snr_db, with_noise};
pub use packets::{BestBasis, best_packets, count_bases};
pub use peaks::{Peak, peaks};
pub use separate::{coherence, separate};
pub use sparsity::{Sparsity, sparsity};

/// With fewer, there is nothing to estimate from.
const LEAST_SAMPLES: usize = 16;

/// Sums of squares of larger samples could overflow.
const LARGEST_SAMPLE: f64 = 1e100;

fn check_values(values: &[f64]) -> Result<(), Refusal> {
    if values.len() < LEAST_SAMPLES {
        let cause = format!("{} samples are too few to judge by", values.len());
        return Err(Refusal::new("input", cause, format!("give at least {LEAST_SAMPLES}")));
    }
    match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST_SAMPLE) {
        Some(n) => Err(Refusal::new(
            "input",
            format!("sample {n} is {:e}", values[n]),
            format!("give numbers within ±{LARGEST_SAMPLE:e}"),
        )),
        None => Ok(()),
    }
}

fn check_plane(Plane { width, height, values }: &Plane) -> Result<(), Refusal> {
    if width.checked_mul(*height) != Some(values.len()) {
        let cause = format!("{} samples do not make {height} rows of {width}", values.len());
        return Err(Refusal::new("input", cause, "give whole rows of one width"));
    }
    check_values(values)
}

fn check_input(transform: &dyn Transform, samples: &Plane) -> Result<(), Refusal> {
    check_plane(samples)?;
    let splits_columns = transform.bands().iter().flat_map(|band| &band.path).any(|&at| at > 1);
    if splits_columns && samples.height == 1 {
        return Err(Refusal::new(
            "dimensions",
            "the transform is for images, and the input is one row",
            "give an image, or use a transform of one dimension",
        ));
    }
    Ok(())
}

/// The bands that make up each band of values: one alone, or a real part and its imaginary part.
fn groups(transform: &dyn Transform) -> Vec<Vec<usize>> {
    let bands = transform.bands();
    let leads = |&index: &usize| bands.iter().all(|band| band.imaginary != Some(index));
    let group = |index: usize| [index].into_iter().chain(bands[index].imaginary).collect();
    (0..bands.len()).filter(leads).map(group).collect()
}

/// The magnitudes of a group's values, with each part times its band's `scale`.
fn magnitudes(bands: &[Plane], group: &[usize], scale: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut squares = Vec::new();
    for &index in group {
        let (Some(band), scale) = (bands.get(index), scale(index)) else { continue };
        squares.resize(squares.len().max(band.values.len()), 0.0);
        for (square, value) in squares.iter_mut().zip(&band.values) {
            *square += (scale * value) * (scale * value);
        }
    }
    squares.into_iter().map(f64::sqrt).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The energy about the mean.
fn variation(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean) * (value - mean)).sum()
}
