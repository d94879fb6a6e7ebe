//! Orthonormal filters as functions of their lattice's angles.
//!
//! A filter grows from an impulse. Each stage adds a zero at both ends and turns every pair of
//! neighbouring taps by its angle, so a last angle of zero only pads the filter.

use banksmith_math::Fixed;
use nalgebra::{DMatrix, DVector};

/// The sine and cosine of each stage's angle.
pub struct Rotations(Vec<(f64, f64)>);

impl Rotations {
    pub fn new(angles: &DVector<f64>) -> Self {
        Self(angles.iter().map(|&angle| libm::sincos(angle)).collect())
    }

    pub fn taps(&self) -> DVector<f64> {
        let mut taps = self.impulse();
        for (stage, &turn) in self.0.iter().enumerate() {
            rotate(taps.as_mut_slice(), stage, turn);
        }
        taps
    }

    /// The derivative of the taps by each angle, in columns.
    pub fn jacobian(&self) -> DMatrix<f64> {
        self.differentiate(|_, _| ())
    }

    /// The second derivatives by the angles of a weighted sum of the taps.
    pub fn hessian(&self, weights: &DVector<f64>) -> DMatrix<f64> {
        let stages = self.0.len();
        // Column k gives the derivative of the sum by angle k from the taps after stage k.
        let mut sensitivities = DMatrix::zeros(2 * stages, stages);
        let mut pulled_back = weights.clone();
        for (stage, &(sin, cos)) in self.0.iter().enumerate().rev() {
            let mut sensitivity = pulled_back.clone();
            rotate(sensitivity.as_mut_slice(), stage, (-1.0, 0.0));
            sensitivities.set_column(stage, &sensitivity);
            rotate(pulled_back.as_mut_slice(), stage, (-sin, cos));
        }
        let mut hessian = DMatrix::zeros(stages, stages);
        self.differentiate(|stage, derivatives| {
            for earlier in 0..=stage {
                let entry = sensitivities.column(stage).dot(&derivatives.column(earlier));
                (hessian[(stage, earlier)], hessian[(earlier, stage)]) = (entry, entry);
            }
        });
        hessian
    }

    /// Carries the derivatives through the stages, and shows them to `visit` after each.
    fn differentiate(&self, mut visit: impl FnMut(usize, &DMatrix<f64>)) -> DMatrix<f64> {
        let mut taps = self.impulse();
        let length = taps.len();
        let mut derivatives = DMatrix::zeros(length, self.0.len());
        for (stage, &(sin, cos)) in self.0.iter().enumerate() {
            derivatives.set_column(stage, &taps);
            let mut columns = derivatives.as_mut_slice().chunks_exact_mut(length);
            columns.by_ref().take(stage).for_each(|column| rotate(column, stage, (sin, cos)));
            // The derivative of a rotation is the rotation by a quarter turn more.
            columns.take(1).for_each(|column| rotate(column, stage, (cos, -sin)));
            rotate(taps.as_mut_slice(), stage, (sin, cos));
            visit(stage, &derivatives);
        }
        derivatives
    }

    fn impulse(&self) -> DVector<f64> {
        DVector::from_fn(2 * self.0.len(), |n, _| f64::from(n + 1 == self.0.len()))
    }
}

fn rotate(taps: &mut [f64], stage: usize, (sin, cos): (f64, f64)) {
    let middle = taps.len() / 2;
    for [a, b] in taps[middle - 1 - stage..=middle + stage].as_chunks_mut().0 {
        (*a, *b) = (cos * *a - sin * *b, sin * *a + cos * *b);
    }
}

/// The angles of an orthogonal filter whose first tap is not zero. Each stage that is undone
/// magnifies the filter's errors, hence the precision.
pub fn angles(mut taps: Vec<Fixed>) -> DVector<f64> {
    let mut angles = Vec::new();
    while taps.len() > 2 {
        let norm = Fixed::dot(&taps[..2], &taps[..2]).sqrt();
        let (sin, cos) = (-(&taps[0] / &norm), &taps[1] / &norm);
        angles.push(libm::atan2(sin.to_f64(), cos.to_f64()));
        for [a, b] in taps.as_chunks_mut().0 {
            (*a, *b) = (&cos * a + &sin * b, &cos * b - &sin * a);
        }
        taps.pop();
        taps.remove(0);
    }
    angles.push(libm::atan2(taps[1].to_f64(), taps[0].to_f64()));
    angles.reverse();
    angles.into()
}
