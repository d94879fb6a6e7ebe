//! Cascades of plane rotations, after Givens (1958).

use nalgebra::DMatrix;

use crate::Refusal;
use crate::paraunitary::Paraunitary;
use crate::paraunitary::fit::limits::{MOST_TAPS, check_channels};

impl Paraunitary {
    /// The cascade `R_n Λ ⋯ R_1 Λ R_0`, where `Λ` delays the last lane by a beat.
    ///
    /// Each `R` has an angle in radians for each pair of lanes, in the order (0, 1), (0, 2), …,
    /// (1, 2), … in which the input meets them. It turns the pair `(a, b)` into
    /// `(a cos + b sin, b cos - a sin)`.
    pub fn from_givens(channels: usize, stages: &[Vec<f64>]) -> Result<Self, Refusal> {
        check_channels(channels)?;
        let pairs: Vec<_> =
            (0..channels).flat_map(|a| (a + 1..channels).map(move |b| (a, b))).collect();
        let most = MOST_TAPS / channels;
        if !(1..=most).contains(&stages.len()) {
            return Err(Refusal::new(
                "angles",
                format!("a cascade of {channels} channels cannot have {} stages", stages.len()),
                format!("give 1 to {most} lists of angles"),
            ));
        }
        // Moving the rotations past the delays turns each into a stage along their last row.
        let (mut product, mut vectors) = (DMatrix::<f64>::identity(channels, channels), Vec::new());
        for (stage, angles) in stages.iter().enumerate() {
            let finite = angles.iter().filter(|angle| angle.is_finite()).count();
            if finite != pairs.len() || finite != angles.len() {
                return Err(Refusal::new(
                    "angles",
                    format!("stage {stage} does not have one finite angle for each pair of lanes"),
                    format!("give each stage {} of them for {channels} channels", pairs.len()),
                ));
            }
            if stage > 0 {
                vectors.push(product.row(channels - 1).transpose());
            }
            for (&(a, b), &angle) in pairs.iter().zip(angles) {
                let (sin, cos) = libm::sincos(angle);
                for lane in product.as_mut_slice().chunks_exact_mut(channels) {
                    (lane[a], lane[b]) =
                        (lane[a] * cos + lane[b] * sin, lane[b] * cos - lane[a] * sin);
                }
            }
        }
        Ok(Self::new(vectors, product))
    }
}
