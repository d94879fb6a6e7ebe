//! Orthogonal banks of any number of bands, as cascades of degree-one stages (Vaidyanathan 1993).

mod factor;
pub mod fit;
mod givens;
mod householder;
mod shorten;

use nalgebra::{DMatrix, DVector};

use crate::Bank;
pub use householder::{Householder, Stage};

/// The analysis polyphase matrix `mixing · V_n(z) ⋯ V_1(z)` from lanes to bands, where
/// `V(z) = I + (1/z - 1) v vᵀ`. Lanes are in time order, so the last holds a beat's newest sample.
#[derive(Clone, Debug)]
pub struct Paraunitary {
    vectors: Vec<DVector<f64>>,
    mixing: DMatrix<f64>,
}

impl Paraunitary {
    /// The vectors come in the order in which the input meets them, and none is zero. They are
    /// scaled to unit length. `mixing` is orthogonal.
    pub fn new(vectors: Vec<DVector<f64>>, mixing: DMatrix<f64>) -> Self {
        // A stored cascade must come back with the same bits.
        let unit = |vector: DVector<f64>| {
            if (vector.norm() - 1.0).abs() < 1e-14 { vector } else { vector.normalize() }
        };
        Self { vectors: vectors.into_iter().map(unit).collect(), mixing }
    }

    pub fn channels(&self) -> usize {
        self.mixing.nrows()
    }

    pub fn vectors(&self) -> &[DVector<f64>] {
        &self.vectors
    }

    pub fn mixing(&self) -> &DMatrix<f64> {
        &self.mixing
    }

    /// The polyphase matrix, by rising delay.
    pub fn matrices(&self) -> Vec<DMatrix<f64>> {
        let size = self.channels();
        let mut matrices = vec![self.mixing.clone()];
        for vector in self.vectors.iter().rev() {
            matrices.push(DMatrix::zeros(size, size));
            let mut older = DVector::zeros(size);
            for matrix in &mut matrices {
                let along = &*matrix * vector;
                matrix.ger(1.0, &(older - &along), vector, 1.0);
                older = along;
            }
        }
        matrices
    }

    /// The taps of each analysis filter. Synthesis takes them reversed.
    pub fn filters(&self) -> Vec<Vec<f64>> {
        crate::filters_of(&self.matrices())
    }

    pub fn bank(&self) -> Bank {
        Bank::time_reversed(&self.filters(), self.channels(), |_| 1.0)
    }
}
