//! Orthogonal banks that come from spectral factors or from an optimiser.
//!
//! Every low-pass has unit energy, and its taps are doubles.

mod elimination;
mod maximally_flat;
mod request;
mod selective;
mod symmetric;

use banksmith_math::{Fixed, from_f64};

use crate::Bank;
pub use maximally_flat::{Solver, daublet, lasylet, symmlet};
pub use selective::{Selective, selective};
pub use symmetric::almost_symmetric;

/// What these designers are made of, for those of other crates.
pub mod parts {
    pub use super::elimination::solve;
    pub use super::request::check_size;
    pub use super::symmetric::descent::{Candidate, SumRules};
    pub use super::symmetric::rotations::{Rotations, angles};
    pub use super::symmetric::spectral_starts;
    pub use super::{mirror, normalised_bank};
    pub use crate::wavelets::daubechies::{product, spectral_factors};
}

/// A round-trip error beyond this is a solver's failure, and not rounding.
const ROUNDING: f64 = 1e-14;

/// The bank of an analysis low-pass, if that is orthogonal at some scale.
pub fn normalised_bank(taps: &[Fixed]) -> Option<Bank> {
    let norm = Fixed::dot(taps, taps).sqrt();
    let taps = taps.iter().map(|tap| from_f64((tap / &norm).to_f64())).collect::<Option<_>>()?;
    Bank::orthogonal(taps).ok().filter(|bank| bank.round_trip().error < ROUNDING)
}

/// The factors, with the zeros of the chosen ones mirrored in the unit circle. Mirroring all of
/// them would only reverse the filter, so the choice is taken relative to the first.
pub fn mirror<T: Clone>(factors: &[Vec<T>], is_chosen: impl Fn(usize) -> bool) -> Vec<Vec<T>> {
    let mut factors = factors.to_vec();
    for (index, factor) in factors.iter_mut().enumerate() {
        if is_chosen(index) != is_chosen(0) {
            factor.reverse();
        }
    }
    factors
}
