//! What the variances of an orthonormal bank's bands are worth, in whatever order they come. The
//! principal-component bank is the best by all of these (Akkarakaran and Vaidyanathan 2001).

use std::f64::consts::SQRT_2;

/// The ratio of their arithmetic to their geometric mean, in decibels.
pub fn coding_gain_db(variances: &[f64]) -> f64 {
    let count = variances.len() as f64;
    let mean = variances.iter().sum::<f64>() / count;
    10.0 * variances.iter().map(|variance| libm::log10(mean / variance)).sum::<f64>() / count
}

/// The share of the power that the strongest band holds, the two strongest, and so on.
pub fn partial_sums(variances: &[f64]) -> Vec<f64> {
    let (total, sorted) = (variances.iter().sum::<f64>(), falling(variances));
    (1..=sorted.len()).map(|count| sorted[..count].iter().sum::<f64>() / total).collect()
}

/// The mean square error left by the best gain in each band, in white noise of this variance.
pub fn wiener_error(variances: &[f64], noise: f64) -> f64 {
    let errors = variances.iter().map(|variance| 1.0 / (1.0 / variance + 1.0 / noise));
    errors.sum::<f64>() / variances.len() as f64
}

/// The power that a multitone transmitter needs to send PAM symbols of so many bits through bands
/// with these noise variances. The noisiest band gets the fewest bits.
pub fn dmt_power(variances: &[f64], bits: &[u32], error_probability: f64) -> f64 {
    let mut bits = bits.to_vec();
    bits.sort_unstable();
    let power = |(variance, bits): (f64, u32)| {
        let levels = libm::exp2(f64::from(bits));
        let margin = inverse_tail(error_probability / (2.0 - 2.0 / levels));
        variance * (levels * levels - 1.0) / 3.0 * margin * margin
    };
    falling(variances).into_iter().zip(bits).map(power).sum()
}

fn falling(variances: &[f64]) -> Vec<f64> {
    let mut sorted = variances.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    sorted
}

/// The level, if above 0, that a standard Gaussian exceeds with this probability.
fn inverse_tail(probability: f64) -> f64 {
    let (mut low, mut high) = (0.0, 40.0);
    for _ in 0..64 {
        let middle = f64::midpoint(low, high);
        if libm::erfc(middle / SQRT_2) / 2.0 > probability {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
