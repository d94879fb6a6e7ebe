//! The matrix form of Richards' step, which takes a lossless matrix apart into orthogonal blocks.

use super::Matrix;

/// A matrix counts as lossless if what should cancel does so to this many bits.
const LOSSLESS_BITS: usize = 30;

/// Which square roots of `I - K Kᵀ` and `I - Kᵀ K` the blocks hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    Symmetric,
    /// Lower triangular, which makes the blocks of a single input plain chains of rotations.
    Triangular,
}

/// A lossless matrix with `p` outputs and `m` inputs, as a cascade with a delay after each block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LosslessLattice {
    /// From the input inward. Each is orthogonal and takes `[u; s]` to `[y; f]`, where `s` is the
    /// delayed answer to `f`. Its first `p` rows and `m` columns are the reflection `K`.
    pub blocks: Vec<Matrix>,
    /// The constant that answers the last block, whose columns are orthonormal.
    pub end: Matrix,
}

impl LosslessLattice {
    /// The lattice of `N D^-1`, where both have equally many coefficients, `p × m` and `m × m`.
    /// `None` unless that is lossless and every reflection is a strict contraction, which proves
    /// it stable.
    pub fn new(numerator: &[Matrix], denominator: &[Matrix], roots: Roots) -> Option<Self> {
        let (p, m) = numerator.first()?.shape();
        let fits = |(n, d): (&Matrix, &Matrix)| n.shape() == (p, m) && d.shape() == (m, m);
        if numerator.len() != denominator.len() || !numerator.iter().zip(denominator).all(fits) {
            return None;
        }
        let complement = |k: &Matrix| &Matrix::identity(k.shape().0) - &(k * &k.transposed());
        let root = |k: &Matrix| match roots {
            Roots::Symmetric => complement(k).symmetric_root(),
            Roots::Triangular => complement(k).triangular_root(),
        };
        let (mut above, mut below) = (numerator.to_vec(), denominator.to_vec());
        let mut blocks = Vec::new();
        loop {
            let monic = below[0].inverse()?;
            above.iter_mut().chain(&mut below).for_each(|term| *term = &*term * &monic);
            let (k, kt) = (above[0].clone(), above[0].transposed());
            if above.len() == 1 {
                return complement(&kt).is_within(LOSSLESS_BITS).then_some(Self { blocks, end: k });
            }
            let (outer, inner) = (root(&k)?, root(&kt)?);
            let (from_outer, from_inner) = (outer.inverse()?, inner.inverse()?);
            let step = |(n, d): (&Matrix, &Matrix)| {
                (&from_outer * &(n - &(&k * d)), &from_inner * &(d - &(&kt * n)))
            };
            (above, below) = above.iter().zip(&below).map(step).unzip();
            above.remove(0);
            below.pop().filter(|top| top.is_within(LOSSLESS_BITS))?;

            let corner = &(&from_outer * &k) * &inner;
            blocks.push(Matrix::from_fn((p + m, m + p), |row, column| {
                match (row.checked_sub(p), column.checked_sub(m)) {
                    (None, None) => k.rows()[row][column].clone(),
                    (None, Some(s)) => outer.rows()[row][s].clone(),
                    (Some(f), None) => inner.rows()[column][f].clone(),
                    (Some(f), Some(s)) => -corner.rows()[s][f].clone(),
                }
            }));
        }
    }
}
