//! The choice of zeros whose phase is nearest to linear in the mean square.
//!
//! Mirroring a factor negates the non-linear part of its phase, so the task is to find the shortest
//! sum of vectors with signs. That is done exactly, by meeting in the middle: each sum over one half
//! of the vectors looks for its nearest neighbour among the sums over the other half.

use banksmith_math::Fixed;
use nalgebra::{DMatrix, DMatrixView, DVector};

use super::neighbours::{Neighbour, Tree};

/// No zero lies so near the unit circle that later terms of its series would show in a double.
const HARMONICS: usize = 160;

/// Whether to mirror each factor. The search is quickest if those nearest the circle come last.
pub fn most_linear(factors: &[Vec<Fixed>]) -> Vec<bool> {
    if factors.len() < 2 {
        return vec![false; factors.len()];
    }
    let series = factors.iter().flat_map(|factor| sine_series(factor));
    // An orthogonal change of basis after which vector k has only k + 1 coordinates.
    let triangle = DMatrix::from_iterator(HARMONICS, factors.len(), series).qr().r();
    let half = factors.len() / 2;
    let (far, near) = (triangle.view((0, 0), (half, half)), triangle.columns_range(half..));
    let tree = Tree::new((0..1 << half).map(|negated| signed_sum(far, negated)).collect());

    let (mut shortest, mut best) = (f64::INFINITY, 0_u64);
    // Negating every vector keeps the length, so the last one stays as it is.
    for negated in 0..1 << (near.ncols() - 1) {
        let sum = signed_sum(near, negated);
        let (shared, own) = sum.split_at(half);
        let floor: f64 = own.iter().map(|term| term * term).sum();
        if let Some(Neighbour { index, squared_distance }) = tree.nearest(shared, shortest - floor)
        {
            // A distance is a difference, so the neighbour's signs count negated.
            let far_negated = (1 << half) - 1 - index as u64;
            (shortest, best) = (floor + squared_distance, negated << half | far_negated);
        }
    }
    (0..factors.len()).map(|index| best >> index & 1 == 1).collect()
}

/// The sum of the columns, with a bit in `negated` for each that is subtracted.
fn signed_sum(vectors: DMatrixView<f64>, negated: u64) -> Vec<f64> {
    let signs =
        (0..vectors.ncols()).map(|index| if negated >> index & 1 == 1 { -1.0 } else { 1.0 });
    (vectors * DVector::from_iterator(vectors.ncols(), signs)).data.into()
}

/// The non-linear phase of a monic factor with roots w is Σ sin(nω) Σ wⁿ/n. Newton's identities
/// give those sums of powers.
fn sine_series(factor: &[Fixed]) -> impl Iterator<Item = f64> {
    let degree = factor.len() - 1;
    let sum = -factor[degree - 1].to_f64();
    let product = if degree == 2 { factor[0].to_f64() } else { 0.0 };
    let next = move |&(before, now): &(f64, f64)| Some((now, sum * now - product * before));
    let powers = std::iter::successors(Some((degree as f64, sum)), next);
    powers.zip(1..=HARMONICS).map(|((_, power), n)| power / n as f64)
}
