//! White noise: adding it, and measuring it with and without the clean signal.

use std::f64::consts::TAU;

use banksmith_design::vector::{add_scaled, dot};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::variation;
use crate::{Band, Plane, Transform};

/// The median magnitude of Gaussian noise of deviation 1.
const MEDIAN_MAGNITUDE: f64 = 0.674_489_750_196_081_7;

/// The deviation of the samples' white noise, from the median magnitude in the finest detail band
/// (Donoho and Johnstone 1994). It is 0 if there are no details.
///
/// Where that band is narrow, the next ones join it until they hold a fifth of all coefficients.
pub fn noise_deviation(transform: &dyn Transform, bands: &[Plane]) -> f64 {
    let mut details: Vec<_> = transform.bands().iter().zip(bands).collect();
    details.retain(|(band, _)| !band.is_lowest && band.noise_gain > 0.0);
    // Without paths, the finest bands are the largest, and of those the last.
    details.sort_by_key(|(band, plane)| (lower_edges(band), plane.values.len()));
    let enough = bands.iter().map(|band| band.values.len()).sum::<usize>() / 5;
    let mut magnitudes = Vec::new();
    for (band, plane) in details.into_iter().rev() {
        magnitudes.extend(plane.values.iter().map(|value| value.abs() / band.noise_gain));
        if magnitudes.len() > enough {
            break;
        }
    }
    if magnitudes.is_empty() {
        return 0.0;
    }
    let middles = [(magnitudes.len() - 1) / 2, magnitudes.len() / 2];
    let [below, above] = middles.map(|n| *magnitudes.select_nth_unstable_by(n, f64::total_cmp).1);
    below.midpoint(above) / MEDIAN_MAGNITUDE
}

/// Where a band begins in frequency, summed over both axes, with 2³² for half a cycle per sample.
fn lower_edges(band: &Band) -> u64 {
    let along = |axis: u8| {
        // Each high-pass mirrors the spectrum, so that a path is the Gray code of its rank.
        let (mut edge, mut is_upper) = (0, 0);
        for (child, place) in band.path.iter().zip((0..32).rev()) {
            is_upper ^= u64::from(child >> axis & 1);
            edge |= is_upper << place;
        }
        edge
    };
    along(0) + along(1)
}

/// Adds white Gaussian noise that lies exactly `snr_db` below the samples' variance.
pub fn with_noise(samples: &Plane, snr_db: f64, seed: u64) -> Plane {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    // Box and Muller (1958).
    let gaussian = |_| {
        let radius = (-2.0 * libm::log(1.0 - random.random::<f64>())).sqrt();
        radius * libm::cos(TAU * random.random::<f64>())
    };
    let noise: Vec<f64> = samples.values.iter().map(gaussian).collect();
    let energy = variation(&samples.values) * libm::exp10(-snr_db / 10.0);
    let mut noisy = samples.clone();
    add_scaled(&mut noisy.values, (energy / dot(&noise, &noise)).sqrt(), &noise);
    noisy
}

/// The clean samples' variance over the mean squared difference. It is infinite if they agree.
pub fn snr_db(clean: &Plane, other: &Plane) -> f64 {
    let error: f64 = clean.values.iter().zip(&other.values).map(|(a, b)| (a - b) * (a - b)).sum();
    if error == 0.0 { f64::INFINITY } else { 10.0 * libm::log10(variation(&clean.values) / error) }
}
