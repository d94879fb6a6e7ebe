//! The limits that lengths and vanishing moments set on each other.

use std::ops::RangeInclusive;

use crate::Refusal;

/// Refuses a length that is odd or out of range, and more moments than it can have.
pub fn check_size(
    taps: usize,
    moments: usize,
    lengths: RangeInclusive<usize>,
) -> Result<(), Refusal> {
    let (shortest, longest) = lengths.into_inner();
    let nearest = taps.clamp(shortest, longest).next_multiple_of(2);
    if taps != nearest {
        let cause = if (shortest..longest).contains(&taps) {
            format!("an orthogonal filter has an even number of taps, not {taps}")
        } else {
            format!("this method designs filters of {shortest} to {longest} taps, not {taps}")
        };
        let fix = match nearest / 2 {
            most if moments > most => format!("use taps = {nearest} and moments = {most}"),
            _ => format!("use taps = {nearest}"),
        };
        return Err(Refusal::new("taps", cause, fix));
    }
    let most = taps / 2;
    if moments > most {
        let cause = format!("{taps} taps allow at most {most} vanishing moments, not {moments}");
        let mut fix = format!("use moments = {most}");
        if moments <= longest / 2 {
            fix += &format!(", or taps = {}", 2 * moments);
        }
        return Err(Refusal::new("moments", cause, fix));
    }
    Ok(())
}

/// The refusal for an iteration that failed. It names the most moments, below those asked for, at
/// which the iteration `succeeds`.
pub fn not_converged(moments: usize, succeeds: impl Fn(usize) -> bool) -> Refusal {
    let most = (1..moments).rev().find(|&fewer| succeeds(fewer)).unwrap_or(1);
    let cause = format!("the solver does not converge for {moments} vanishing moments");
    Refusal::new("moments", cause, format!("use moments = {most}"))
}
