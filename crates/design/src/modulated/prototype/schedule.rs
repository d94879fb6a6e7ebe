//! The costs that a descent passes through. The stopband's norm rises from least squares to nearly
//! the peak, which is Pólya's algorithm (1913).

use nalgebra::DVector;

use super::descent::{Cost, Descent};

/// A round trip with no more error than this counts as exact.
pub const EXACT: f64 = 5e-13;

/// The 128-norm leaves ripples that are equal to a few tenths of a decibel.
const HIGHEST_ORDER: u32 = 7;

/// Beyond this, the penalty on rounding errors rivals the deepest stopband.
const HEAVIEST: f64 = 1e18;

/// Exact conditions have many poor local minima. Tightening them slowly from a filter that only
/// nearly reconstructs leads past those.
pub fn exact(mut descent: Descent) -> DVector<f64> {
    let mut weight = 1.0;
    for order in 1..=HIGHEST_ORDER {
        let (most_steps, least_saving) = if order == 1 { (30, 1e-2) } else { (8, 3e-3) };
        loop {
            let weights = DVector::repeat(descent.conditions.count(), weight);
            descent.settle(&Cost { order, weights, stiff: true }, most_steps, least_saving);
            if descent.conditions.round_trip_error(&descent.half) <= EXACT || weight >= HEAVIEST {
                break;
            }
            weight *= 10.0;
        }
    }
    descent.half
}

/// Makes the stopband's peak and the round trip's error equal, and both least. That error is a sum
/// of magnitudes, so each lag is weighted by the reciprocal of its own, times a price that rises
/// while the error is the greater of the two.
pub fn near(mut descent: Descent) -> DVector<f64> {
    const STEPS_PER_ORDER: usize = 4;
    let Descent { stopband, conditions, .. } = descent;
    let measure = |half: &DVector<f64>| (stopband.peak(half), conditions.round_trip_error(half));
    let weights = DVector::repeat(conditions.count(), 1e-2);
    descent.settle(&Cost { order: 1, weights, stiff: false }, 10, 1e-2);
    let (mut peak, mut error) = measure(&descent.half);
    let mut best = (peak.max(error), descent.half.clone());
    let mut price = 0.1 * stopband.level(&descent.half, 1) / peak;
    for order in (1..=HIGHEST_ORDER).flat_map(|order| [order; STEPS_PER_ORDER]) {
        // The error is cheap to lower, so it aims a little below the peak.
        price *= libm::pow((error / (0.95 * peak)).clamp(0.25, 4.0), 0.7);
        let slight = 0.05 * peak / conditions.count() as f64;
        let mut weights =
            conditions.residuals(&descent.half).map(|lag| price / (lag.abs() + slight));
        weights[0] = weights.amax().max(100.0 * peak * peak);
        descent.step(&Cost { order, weights, stiff: false });
        (peak, error) = measure(&descent.half);
        if peak.max(error) < best.0 {
            best = (peak.max(error), descent.half.clone());
        }
    }
    best.1
}
