//! How few coefficients hold a signal (Hurley and Rickard 2009).

use super::{groups, magnitudes};
use crate::{Plane, Transform};

/// Both measures grow with sparsity, and ignore the signal's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sparsity {
    /// From 0 for equal magnitudes towards 1 for a single one. White Gaussian noise has 0.414.
    pub gini: f64,
    /// Minus the mean magnitude over the cube root of the mean cube: from -1 towards 0. White Gaussian
    /// noise has -0.683.
    pub pq_mean: f64,
}

/// Of all coefficients, each times its band's weight (Nguyen 2014). A complex one counts once.
pub fn sparsity(transform: &dyn Transform, bands: &[Plane]) -> Sparsity {
    let weighted = |group: &Vec<usize>| magnitudes(bands, group, |at| transform.bands()[at].weight);
    let mut magnitudes: Vec<f64> = groups(transform).iter().flat_map(weighted).collect();
    magnitudes.sort_unstable_by(f64::total_cmp);
    let (count, total) = (magnitudes.len() as f64, magnitudes.iter().sum::<f64>());
    if total == 0.0 {
        return Sparsity { gini: 0.0, pq_mean: -1.0 };
    }
    let (mut lorenz_area, mut cubes) = (0.0, 0.0);
    for (rank, magnitude) in magnitudes.iter().enumerate() {
        let share = magnitude / total;
        lorenz_area += share * (count - rank as f64 - 0.5) / count;
        cubes += share * share * share;
    }
    Sparsity { gini: 1.0 - 2.0 * lorenz_area, pq_mean: -1.0 / (count * libm::cbrt(cubes / count)) }
}
