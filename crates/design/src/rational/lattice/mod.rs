//! Orthogonal banks: a dyadic lattice with one dependent section.
//!
//! Any lattice is orthogonal, and it has a vanishing moment if its angles add up to -π/4. So all
//! sections but one take short coefficients, and the last is whatever closes that sum: a ratio of
//! integers, which a scale factor makes dyadic too (Murugesan and Tay 2014).

mod beam;
mod candidates;
mod design;
mod direction;
mod nearest;
mod node;
mod relaxation;
mod remainder;
mod target;

use crate::{Bank, Lattice, Refusal};
use beam::Limits;
use target::Target;

/// The bound on the second sum rule if the request gives none. Murugesan and Tay's designs reach
/// 2.9e-3 to 5.8e-3.
pub const DEFAULT_RESIDUAL: f64 = 3e-3;

/// How near to its bank a lattice must stay, and how long its words may grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// The vanishing moments to keep: 1, which is exact, or 2, the second of which is approximate.
    pub moments: usize,
    /// Bounds the sum of squared differences between the low-passes, both at a DC gain of √2.
    pub deviation: f64,
    /// With two moments, bounds `|Σ (-1)^n n h[n]|` for the low-pass at unit energy.
    pub residual: Option<f64>,
    /// Bounds the sum of the fraction bits of all sections and the gain.
    pub fraction_bits: u32,
}

/// A dyadic lattice, and what it achieves.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    /// Its DC gain is within 10% of √2, and its bands have the signs of the bank's.
    pub lattice: Lattice,
    /// As [`Lattice::signed_digits`] counts them.
    pub digits: usize,
    /// As in [`Request::deviation`].
    pub deviation: f64,
    /// As in [`Request::residual`], even if that was not bounded.
    pub residual: f64,
}

/// The lattice with the fewest signed digits found near an orthogonal bank of up to 40 taps. Ties
/// go to the fewest fraction bits, and then to the least deviation.
pub fn search(bank: &Bank, request: &Request) -> Result<Found, Refusal> {
    let target = Target::of(bank)?;
    check_moments(request.moments, target.sections())?;
    let limits = Limits {
        deviation: request.deviation,
        residual: match request.moments {
            1 => f64::INFINITY,
            _ => request.residual.unwrap_or(DEFAULT_RESIDUAL),
        },
        fraction_bits: request.fraction_bits,
    };
    let design = beam::cheapest(&target, limits)
        .ok_or_else(|| nearest::refusal(&target, limits, request.residual.is_some()))?;
    Ok(Found {
        lattice: design.lattice(target.signs),
        digits: design.digits as usize,
        deviation: design.deviation,
        residual: design.residual,
    })
}

fn check_moments(moments: usize, sections: usize) -> Result<(), Refusal> {
    let nearest = moments.clamp(1, sections.min(2));
    if moments == nearest {
        return Ok(());
    }
    let cause = match sections {
        1 => format!("a lattice of two taps has 1 vanishing moment, not {moments}"),
        _ => format!("a rational lattice keeps 1 or 2 vanishing moments, not {moments}"),
    };
    Err(Refusal::new("vanishing_moments", cause, format!("use vanishing_moments = {nearest}")))
}
