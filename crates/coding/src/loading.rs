//! The best uniform quantisers of a Gaussian of deviation 1 (after Max 1960).
//!
//! They are mid-tread and saturate as two's complement does: `b` bits hold the indices from
//! `-2^(b-1)` to `2^(b-1) - 1`.

use std::f64::consts::{SQRT_2, TAU};

/// Up to here the error is summed over the thresholds. Beyond, an integral is as good.
const MOST_SUMMED_BITS: u32 = 6;

/// No quantiser of up to 64 bits is best with levels beyond so many deviations.
const WIDEST: f64 = 16.0;

/// Each takes a third off the bracket of the best step.
const NARROWINGS: usize = 48;

/// The step of least squared error. No bits need no step, and are given that of one bit.
pub fn loading(bits: u32) -> f64 {
    let bits = bits.clamp(1, 64);
    let (mut low, mut high) = (0.0, WIDEST / levels_below_zero(bits));
    for _ in 0..NARROWINGS {
        let third = (high - low) / 3.0;
        if squared_error(bits, low + third) <= squared_error(bits, high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    (low + high) / 2.0
}

/// The mean squared error at that step, overload included.
pub fn distortion(bits: u32) -> f64 {
    if bits == 0 { 1.0 } else { squared_error(bits.min(64), loading(bits)) }
}

fn levels_below_zero(bits: u32) -> f64 {
    (1_u64 << (bits - 1)) as f64
}

fn squared_error(bits: u32, step: f64) -> f64 {
    let below = levels_below_zero(bits);
    let side = |levels: f64| {
        if bits <= MOST_SUMMED_BITS {
            // Each further level saves twice the step times the mean excess over its threshold.
            let excess = |threshold: f64| density(threshold) - threshold * tail(threshold);
            let excesses = (0..levels as u32).map(|level| excess((f64::from(level) + 0.5) * step));
            return 0.5 - 2.0 * step * excesses.sum::<f64>();
        }
        let last = levels * step;
        let overload = (1.0 + last * last) * tail(last) - last * density(last);
        step * step / 12.0 * (0.5 - tail(last)) + overload
    };
    side(below) + side(below - 1.0)
}

fn density(x: f64) -> f64 {
    libm::exp(-x * x / 2.0) / TAU.sqrt()
}

fn tail(x: f64) -> f64 {
    libm::erfc(x / SQRT_2) / 2.0
}
