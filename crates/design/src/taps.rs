//! Between analysis filters and their polyphase matrices, in doubles.

use nalgebra::DMatrix;

/// The filters of a matrix from lanes to bands, which is given by rising delay.
pub fn filters_of(matrices: &[DMatrix<f64>]) -> Vec<Vec<f64>> {
    let (bands, lanes) = matrices[0].shape();
    let tap = |band, n: usize| matrices[n / lanes][(band, lanes - 1 - n % lanes)];
    (0..bands).map(|band| (0..lanes * matrices.len()).map(|n| tap(band, n)).collect()).collect()
}

/// The reverse, for beats of so many lanes.
pub fn matrices_of(filters: &[Vec<f64>], lanes: usize) -> Vec<DMatrix<f64>> {
    let beats = filters.iter().map(|taps| taps.len().div_ceil(lanes)).max().unwrap_or(0);
    let matrix = |delay: usize| {
        DMatrix::from_fn(filters.len(), lanes, |band, lane| {
            filters[band].get(lanes * delay + lanes - 1 - lane).copied().unwrap_or(0.0)
        })
    };
    (0..beats).map(matrix).collect()
}
