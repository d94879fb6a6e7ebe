//! The filters of 2K taps and K vanishing moments (Daubechies 1988), by the methods and under the
//! names of Hatano (1998). They share one magnitude response and differ in phase.

mod neighbours;
mod newton;
mod phase;

use banksmith_math::Fixed;

use super::request::not_converged;
use super::{mirror, normalised_bank};
use crate::wavelets::daubechies::{factors, product};
use crate::{Bank, Refusal};

const MOST_MOMENTS: usize = 70;

/// A way to compute a Daublet. All give the same taps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    /// Spectral factorisation, from the roots of the half-band filter.
    #[default]
    Roots,
    /// Newton's method on half of the taps, which give the others through the sum rules.
    NewtonTaps,
    /// Newton's method on the factor that is left without the zeros at the Nyquist frequency.
    NewtonFactor,
}

/// The filter of extremal phase with 1 to 70 vanishing moments, which PyWavelets calls `db`.
pub fn daublet(moments: usize, solver: Solver) -> Result<Bank, Refusal> {
    design(moments, |moments| match solver {
        Solver::Roots => Some(product(moments, factors(moments)?)),
        Solver::NewtonTaps => newton::on_taps(moments),
        Solver::NewtonFactor => Some(product(moments, vec![newton::on_factor(moments)?])),
    })
}

/// The filter with 1 to 70 vanishing moments whose phase is nearest to linear in the mean square,
/// of all choices of zeros. The zeros farthest from the unit circle are those of the Daublet.
pub fn symmlet(moments: usize) -> Result<Bank, Refusal> {
    design(moments, |moments| {
        let factors = factors(moments)?;
        let mirrored = phase::most_linear(&factors);
        Some(product(moments, mirror(&factors, |index| mirrored[index])))
    })
}

/// The filter with 1 to 70 vanishing moments whose zeros lie outside and inside the unit circle by
/// turns. It needs no search, and is nearly as symmetric as the Symmlet.
pub fn lasylet(moments: usize) -> Result<Bank, Refusal> {
    design(moments, |moments| {
        Some(product(moments, mirror(&factors(moments)?, |index| index % 2 == 1)))
    })
}

fn design(moments: usize, low_pass: impl Fn(usize) -> Option<Vec<Fixed>>) -> Result<Bank, Refusal> {
    let nearest = moments.clamp(1, MOST_MOMENTS);
    if moments != nearest {
        let cause = format!("this family has 1 to {MOST_MOMENTS} vanishing moments, not {moments}");
        return Err(Refusal::new("moments", cause, format!("use moments = {nearest}")));
    }
    let bank = |moments| normalised_bank(&low_pass(moments)?);
    bank(moments).ok_or_else(|| not_converged(moments, |fewer| bank(fewer).is_some()))
}
