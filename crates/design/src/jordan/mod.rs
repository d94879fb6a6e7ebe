//! Biorthogonal FIR banks with a given Jordan structure (Reddy, thesis, chapter 3).
//!
//! A polyphase matrix of order `l` has `M·l` zeros. Its inverse is FIR if, as a polynomial in the
//! delay, it has them all at zero ("finite") or at infinity. The sizes of their Jordan blocks fix
//! the rest: with `f` the largest finite block and `i` the largest infinite one, the round trip
//! takes `M·f + M - 1` samples, and synthesis has `M·(f + i - l + 1)` taps.
//!
//! Band `k` passes `kπ/M` to `(k + 1)π/M`. All analysis filters have the same energy, and the
//! determinant's one term is ±1.

mod cascade;
mod cost;
mod descent;
mod design;
mod fit;
mod layout;
mod search;
mod shorten;
mod start;
mod structure;
mod vector;

use crate::{Bank, Progress, Refusal};
use structure::Structure;

/// A bank with these finite and infinite blocks. Without them, synthesis has as many taps as
/// analysis, and the round trip takes one sample less than that.
pub fn general(
    channels: usize,
    taps: usize,
    blocks: Option<[&[usize]; 2]>,
    progress: Progress,
) -> Result<Bank, Refusal> {
    search::run(&Structure::general(channels, taps, blocks)?, progress)?.bank()
}

/// A bank whose even bands are exactly symmetric and whose odd bands are exactly antisymmetric, on
/// both sides. The blocks are the finite ones, which the infinite ones mirror. Without them, there
/// is one for every two channels, which for an even number gives both sides the same length.
pub fn linear_phase(
    channels: usize,
    taps: usize,
    blocks: Option<&[usize]>,
    progress: Progress,
) -> Result<Bank, Refusal> {
    search::run(&Structure::linear_phase(channels, taps, blocks)?, progress)?.bank()
}

/// The bank of [`linear_phase`], and one near it with short dyadic analysis taps that is exactly
/// symmetric and reconstructs exactly. Its synthesis taps are dyadic but for one common factor.
///
/// In every band, the squared differences of the analysis taps sum to at most `deviation` times
/// the band's energy. There is no such bank if the design is too large, or its taps would not fit
/// a double.
pub fn shortened_linear_phase(
    channels: usize,
    taps: usize,
    blocks: Option<&[usize]>,
    deviation: f64,
    progress: Progress,
) -> Result<(Bank, Option<Bank>), Refusal> {
    let structure = Structure::linear_phase(channels, taps, blocks)?;
    let design = search::run(&structure, &|done| progress(done / 2.0))?;
    let banks = (design.bank()?, shorten::within(&design, deviation));
    progress(1.0);
    Ok(banks)
}

/// A unimodular bank, whose round trip takes `channels - 1` samples. The blocks are all infinite.
/// Without them, synthesis has as many taps as analysis.
pub fn low_delay(
    channels: usize,
    taps: usize,
    blocks: Option<&[usize]>,
    progress: Progress,
) -> Result<Bank, Refusal> {
    search::run(&Structure::low_delay(channels, taps, blocks)?, progress)?.bank()
}
