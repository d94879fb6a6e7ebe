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

/// Makes the stopband's peak and the round trip's error equal, and both least. A group's error is a
/// sum of magnitudes, so each residual is weighted by the reciprocal of its own, times a price that
/// rises while that error is above the peak (after Lawson 1961).
pub fn near(mut descent: Descent) -> DVector<f64> {
    const STEPS_PER_ORDER: usize = 4;
    let Descent { stopband, conditions, .. } = descent;
    let groups = conditions.groups();
    let worst = |half: &DVector<f64>| stopband.peak(half).max(conditions.round_trip_error(half));
    let weights = DVector::repeat(conditions.count(), 1e-2);
    descent.settle(&Cost { order: 1, weights, stiff: false }, 10, 1e-2);
    let mut best = (worst(&descent.half), descent.half.clone());
    let rate = stopband.level(&descent.half, 1) / stopband.peak(&descent.half);
    let mut prices = vec![0.1 * rate / groups.len() as f64; groups.len()];
    for order in (1..=HIGHEST_ORDER).flat_map(|order| [order; STEPS_PER_ORDER]) {
        let (peak, errors) = (stopband.peak(&descent.half), conditions.errors(&descent.half));
        let mut weights = conditions.residuals(&descent.half);
        for ((group, price), error) in groups.iter().zip(&mut prices).zip(errors) {
            // The error is cheap to lower, so it aims a little below the peak.
            *price *= libm::pow((error / (0.95 * peak)).clamp(0.25, 4.0), 0.7);
            let slight = 0.05 * peak / group.rows.len() as f64;
            let rows = &mut weights.as_mut_slice()[group.rows.clone()];
            rows.iter_mut().for_each(|row| *row = *price / (row.abs() + slight));
            // Energy counts once where lags count twice, and it alone keeps the taps from shrinking.
            rows[0] = (rows[0] / 2.0).max(100.0 * peak * peak);
        }
        descent.step(&Cost { order, weights, stiff: false });
        let reached = worst(&descent.half);
        if reached < best.0 {
            best = (reached, descent.half.clone());
        }
    }
    best.1
}
