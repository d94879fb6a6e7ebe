//! Finds the bound to loosen when the search has failed, and a value at which it succeeds.

use super::beam::{Limits, is_within_reach};
use super::target::Target;
use crate::Refusal;

/// The fraction bits of Haar's lattice, with its gain of 3/4. No lattice has fewer.
const FEWEST_BITS: u32 = 2;

/// The values offered have two significant digits, and run from 1.0e-16 to 1.0e2.
const RUNGS: usize = 18 * 90 + 1;

fn rung(index: usize) -> f64 {
    let (digits, exponent) = (10 + index % 90, (index / 90) as i32 - 17);
    format!("{digits}e{exponent}").parse().expect("this is a number")
}

/// The least value above `failed` that bisection finds to work, if the very loosest does.
fn loosened(failed: f64, works: impl Fn(f64) -> bool) -> Option<f64> {
    let mut low = (0..RUNGS).take_while(|&index| rung(index) <= failed).count();
    let mut high = RUNGS - 1;
    works(rung(high)).then_some(())?;
    while low < high {
        let middle = low.midpoint(high);
        if works(rung(middle)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Some(rung(high))
}

/// Why nothing meets `limits`. A residual that the user did not state is loosened last.
pub fn refusal(target: &Target, limits: Limits, residual_is_stated: bool) -> Refusal {
    let Limits { deviation, residual, fraction_bits } = limits;
    let works = |deviation, residual| {
        is_within_reach(target, Limits { deviation, residual, fraction_bits })
    };
    let least_deviation = |residual| loosened(deviation, |deviation| works(deviation, residual));
    let least_residual = |deviation| loosened(residual, |residual| works(deviation, residual));

    let nothing = format!("no lattice of at most {fraction_bits} fraction bits was found");
    let too_near = format!("{nothing} within a deviation of {deviation:e}");
    let too_smooth = format!("{too_near} and a residual of {residual:e}");
    if residual_is_stated
        && residual != f64::INFINITY
        && let Some(residual) = least_residual(deviation)
    {
        return Refusal::new("residual", too_smooth, format!("use residual = {residual:e}"));
    }
    if let Some(deviation) = least_deviation(residual) {
        let cause = if residual.is_finite() { too_smooth } else { too_near };
        return Refusal::new("deviation", cause, format!("use deviation = {deviation:e}"));
    }
    if let Some(residual) = least_residual(deviation) {
        return Refusal::new("residual", too_smooth, format!("use residual = {residual:e}"));
    }
    if let Some(deviation) = least_deviation(rung(RUNGS - 1))
        && let Some(residual) = least_residual(deviation)
    {
        let fix = format!("use deviation = {deviation:e} and residual = {residual:e}");
        return Refusal::new("deviation", too_smooth, fix);
    }
    let fix = format!(
        "allow at least {} fraction bits",
        FEWEST_BITS.max(fraction_bits.saturating_add(1))
    );
    Refusal::new("fraction_bits", nothing, fix)
}
