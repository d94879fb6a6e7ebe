//! The choice of zeros whose group delay varies least in the passband.

use banksmith_math::Fixed;

const INTERVALS: usize = 256;

/// A bit for each factor to mirror. Every choice is tried, in the order of a Gray code.
pub fn flattest_delay(factors: &[Vec<Fixed>], passband_edge: f64) -> u32 {
    let delays: Vec<_> = factors.iter().map(|factor| excess_delay(factor, passband_edge)).collect();
    let mut total: Vec<f64> =
        (0..=INTERVALS).map(|point| delays.iter().map(|delay| delay[point]).sum()).collect();
    let (mut least, mut best, mut mirrored) = (spread(&total), 0, 0);
    // Mirroring every factor leaves the spread as it is, so the last one stays.
    for count in 1..1_u32 << factors.len().saturating_sub(1) {
        let index = count.trailing_zeros() as usize;
        mirrored ^= 1 << index;
        let change = if mirrored >> index & 1 == 1 { -2.0 } else { 2.0 };
        for (total, delay) in total.iter_mut().zip(&delays[index]) {
            *total += change * delay;
        }
        let spread = spread(&total);
        if spread < least {
            (least, best) = (spread, mirrored);
        }
    }
    best
}

/// The group delay across the passband, less that of a symmetric filter. Mirroring negates it.
fn excess_delay(factor: &[Fixed], passband_edge: f64) -> Vec<f64> {
    let taps: Vec<f64> = factor.iter().map(Fixed::to_f64).collect();
    let centre = (taps.len() - 1) as f64 / 2.0;
    let at = |point: usize| {
        let frequency = passband_edge * point as f64 / INTERVALS as f64;
        let (mut moment, mut power) = (0.0, 0.0);
        for (m, first) in taps.iter().enumerate() {
            for (n, second) in taps.iter().enumerate() {
                let term = first * second * libm::cos((m as f64 - n as f64) * frequency);
                moment += (m as f64 - centre) * term;
                power += term;
            }
        }
        moment / power
    };
    (0..=INTERVALS).map(at).collect()
}

fn spread(values: &[f64]) -> f64 {
    let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
    let (low, high) = values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    high - low
}
