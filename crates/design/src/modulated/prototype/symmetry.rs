//! A symmetric filter as the first half of its taps, the central one included.

use nalgebra::DVector;

/// Which tap of the half a tap of the filter equals.
pub fn folded(tap: usize, taps: usize) -> usize {
    tap.min(taps - 1 - tap)
}

pub fn unfolded(half: &DVector<f64>, taps: usize) -> Vec<f64> {
    (0..taps).map(|tap| half[folded(tap, taps)]).collect()
}

pub fn at_unit_energy(half: &DVector<f64>, taps: usize) -> DVector<f64> {
    half / unfolded(half, taps).iter().map(|tap| tap * tap).sum::<f64>().sqrt()
}
