//! The multiplierless four-tap filter of Lewis and Knowles (1992).

use banksmith_math::Rational;

use super::{reversed, scaled, whole};
use crate::wavelets::daubechies::extremal_phase;
use crate::{Bank, Refusal};

/// Daubechies' four taps, scaled to a sum of 1 and rounded to 32nds. Both vanishing moments survive
/// and aliasing cancels, but the bank has a gain of 129/128 and reconstructs only to 1/129.
pub fn lewis_knowles() -> Result<Bank, Refusal> {
    let ideal = extremal_phase(2).expect("the one root of a line is found");
    let (sum, steps) = (ideal.iter().sum::<Rational>(), whole(32));
    let analysis: Vec<_> = ideal.iter().map(|tap| (tap / &sum * &steps).round() / &steps).collect();
    let synthesis = scaled(&reversed(&analysis), &whole(2));
    Ok(Bank::from_unscaled_low_passes(analysis, synthesis).expect("1/129 is within tolerance"))
}
