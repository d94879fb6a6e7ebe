//! The sizes of paraunitary banks that are designed and factored.

use crate::Refusal;

pub const MOST_CHANNELS: usize = 32;
pub const MOST_TAPS: usize = 1024;
/// A sweep of the greedy fit costs the square of the degree, or its cube in random order.
const MOST_FITTED_STAGES: usize = 64;

pub fn check_channels(channels: usize) -> Result<(), Refusal> {
    if (2..=MOST_CHANNELS).contains(&channels) {
        return Ok(());
    }
    Err(Refusal::new(
        "channels",
        format!("a paraunitary bank cannot have {channels} channels"),
        format!("ask for 2 to {MOST_CHANNELS}"),
    ))
}

pub fn check_degree(channels: usize, degree: usize) -> Result<(), Refusal> {
    let most = MOST_FITTED_STAGES.min(MOST_TAPS / channels - 1);
    if degree <= most {
        return Ok(());
    }
    Err(Refusal::new(
        "degree",
        format!("a degree of {degree} is too high to fit with {channels} channels"),
        format!("ask for at most {most}"),
    ))
}
