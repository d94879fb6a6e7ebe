//! Banks that split a signal at the rates p0/q and p1/q (Nguyen 2014).
//!
//! Band 0 is the low one. A band of rate p/q is its input upsampled by p, filtered and decimated by
//! q. Frequencies are in cycles per sample at that upsampled rate, where the low-pass ideally ends
//! at 1/2q and the high-pass begins at 1/2 - 1/2q.

pub mod direct;
mod filters;
pub mod lifting;
mod limit;
mod measures;
mod split;

pub use filters::Filters;
pub use split::{Split, alias_free_slots};
