//! The recursive DFT bank of Dehghani, Aravind and Prabhu (2003): M complex channels from one
//! prototype `A(z) / B(z^D)`.
//!
//! The window `A` has only M taps, so every polyphase part is a constant over `B`, and synthesis
//! needs no poles. A beat is D samples, and gives one band-pass result of each channel.

mod bank;
mod exchange;
mod formulas;
mod limits;
mod peaks;
mod prototype;
mod quantise;
mod request;
mod search;
mod transfers;

use banksmith_design::Refusal;

pub use bank::{Dft, Section};
pub use formulas::{complexity_ratio, per_branch_multiplies, shared_multiplies, substitute_poles};
pub use limits::{HIGHEST_ATTENUATION_DB, HIGHEST_FRAME_RATIO_DB, prototype};
pub use prototype::{Figures, Prototype};
pub use request::{CHANNELS, Form, NARROWEST_PASSBAND, ORDERS, RIPPLES_DB, Request};

/// A bank with short dyadic numbers. Against its [`prototype`], they cost at most 0.15 dB of
/// attenuation and a fifth more ripple.
pub fn design(request: &Request) -> Result<Dft, Refusal> {
    quantise::bank(request, &prototype(request)?).ok_or_else(|| {
        Refusal::new(
            "order",
            "this prototype is too sensitive to be built from short coefficients",
            "lower the order, or allow more ripple",
        )
    })
}
