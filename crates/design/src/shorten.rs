//! What the searches for short coefficients in banks of many bands share.

use crate::{Process, Refusal};

/// Tolerances shrink by 2^(1/4) a step, so this many reach below 2^-24.
const STEPS: i32 = 96;

/// The worst band's error power over its wanted power: on white noise, which makes it a sum of squared
/// differences between taps, or on the source if that is worse.
pub fn deviation(filters: &[Vec<f64>], wanted: &[Vec<f64>], source: Option<&Process>) -> f64 {
    let energy = |taps: &[f64]| taps.iter().map(|tap| tap * tap).sum::<f64>();
    let band = |(own, wanted): (&Vec<f64>, &Vec<f64>)| {
        let miss = |n: usize| own.get(n).unwrap_or(&0.0) - wanted.get(n).unwrap_or(&0.0);
        let misses: Vec<f64> = (0..own.len().max(wanted.len())).map(miss).collect();
        let coloured =
            source.map(|source| source.variance_after(&misses) / source.variance_after(wanted));
        (energy(&misses) / energy(wanted)).max(coloured.unwrap_or(0.0))
    };
    filters.iter().zip(wanted).map(band).fold(0.0, f64::max)
}

/// What `attempt` gives at the coarsest tolerance that keeps its deviation within `allowed`.
pub fn coarsest<T>(allowed: f64, attempt: impl Fn(f64) -> (T, f64)) -> Result<T, Refusal> {
    let (mut step, mut least) = (0, f64::INFINITY);
    while step <= STEPS {
        let (found, deviation) = attempt(libm::exp2(-1.0 - f64::from(step) / 4.0));
        if deviation <= allowed {
            return Ok(found);
        }
        least = least.min(deviation);
        // A deviation falls with the square of the tolerance, but not evenly.
        step += if deviation > 16.0 * allowed { 4 } else { 1 };
    }
    Err(Refusal::new(
        "deviation",
        format!("no short coefficients come within a deviation of {allowed}"),
        format!("allow {:.0e} or more, or set coefficients.method = \"accurate\"", 2.0 * least),
    ))
}

/// The fewest signed powers of two, taken greedily, that come within `tolerance`.
pub fn few_digits(value: f64, tolerance: f64) -> f64 {
    let mut sum = 0.0;
    while (value - sum).abs() > tolerance {
        let rest: f64 = value - sum;
        sum += libm::scalbn(1.0, libm::ilogb(rest * 4.0 / 3.0)).copysign(rest);
    }
    sum
}
